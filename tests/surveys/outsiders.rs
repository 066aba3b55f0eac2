//! The parts of the SDK that the standard plugins do not use, and plugins that misbehave.

use lithowave_engine::Error;
use lithowave_sdk::*;
use lithowave_solver::{
    Backend, BackendError, Coefficients, Field, Precision, Problem, Shot, Stage, Stepper,
};

use crate::{
    Cpu, Modeller, Plan, assert_close, derivative, integral, load, model, refusal, ricker, sampled,
};

plugin!("outsiders", materials: [Gradient], boundaries: [Dashpot], receivers: [Gauge]);

/// Rock that varies along both axes, or goes wrong in the way that `fault` names.
struct Gradient(String);

impl Configure for Gradient {
    const NAME: &str = "gradient";
    const SUMMARY: &str = "";
    const KEYS: &[Key] = &[Key::optional("fault", Shape::Text, "")];

    fn configure(node: &Node, _: &Context) -> Result<Self> {
        Ok(Self(node.optional("fault", Node::text)?.unwrap_or_default().into()))
    }
}

impl Material for Gradient {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        for (site, out) in sites.iter().zip(properties) {
            let vs = 1400.0 + site.depth + 0.3 * site.position[0];
            match &*self.0 {
                "panic" => panic!("out of rock"),
                "silence" => {}
                "soft" if site.depth > 500.0 => *out = Properties::isotropic(vs, 1.2 * vs, 2100.0),
                _ => *out = Properties::isotropic(1.8 * vs, vs, 2100.0 + 0.5 * site.depth),
            }
        }
        Ok(())
    }

    fn detail(&self) -> f64 {
        100.0
    }
}

struct Dashpot(f64);

impl Configure for Dashpot {
    const NAME: &str = "dashpot";
    const SUMMARY: &str = "";
    const KEYS: &[Key] = &[Key::required("impedance", Shape::Number, "")];

    fn configure(node: &Node, _: &Context) -> Result<Self> {
        node.require("impedance")?.number().map(Self)
    }
}

impl Boundary for Dashpot {
    fn reflection(&self, face: &Face) -> Reflection {
        let of = |z: f64| (z - self.0) / (z + self.0);
        Reflection { normal: of(face.normal_impedance), tangential: of(face.tangential_impedance) }
    }
}

/// Records uz, az, ∂vx/∂z, and the wave that goes up, Z vz − σzz.
struct Gauge;

impl Configure for Gauge {
    const NAME: &str = "gauge";
    const SUMMARY: &str = "";
    const KEYS: &[Key] = &[];

    fn configure(_: &Node, _: &Context) -> Result<Self> {
        Ok(Self)
    }
}

impl Receiver for Gauge {
    fn components(&self) -> Vec<Component> {
        let component =
            |(name, order)| Component::new(name, "", Side::Both).with_time_derivative(order);
        [("uz", -1), ("az", 1), ("shear", 0), ("up", 0)].map(component).into()
    }

    fn taps(&self, component: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        let mut tap = Tap { position: stations[station].position, ..Tap::default() };
        match component {
            0 | 1 => tap.velocity[2] = 1.0,
            2 => tap.gradient[0][2] = 1.0,
            _ => (tap.velocity[2], tap.stress[2]) = (ZP, -1.0),
        }
        Ok(vec![tap])
    }
}

const ZP: f64 = 3100.0 * 2400.0;

const COLUMN: &str = "
domain: {x: [0, 60], z: [-900, 0]}
model: {type: isotropic, vp: 3100, vs: 1700, rho: 2400}
boundaries:
  sides: periodic
  top: {type: velocity, velocity: {x: 0.3, z: -0.7}, wavelet: {type: ricker, frequency: 8, delay: 0.15}}
  bottom: {type: dashpot, impedance: 2e6}
time: {duration: 0.7, sample_interval: 0.004}
receivers: [{name: a, type: gauge, position: {x: 17, depth: 610}}]
solver: {accuracy: 0.0003}
";

#[test]
fn a_dashpot_and_every_kind_of_tap_match_plane_waves() {
    let (w, r) = (ricker(8.0, 0.15), (ZP - 2e6) / (ZP + 2e6));
    let up = move |t: f64| -0.7 * r * w(t - 1190.0 / 3100.0);
    let vz = move |t: f64| -0.7 * w(t - 610.0 / 3100.0) + up(t) - up(t - 1220.0 / 3100.0);
    let rs = (1700.0 * 2400.0 - 2e6) / (1700.0 * 2400.0 + 2e6);
    let shear = derivative(
        move |t| 0.3 / 1700.0 * (w(t - 610.0 / 1700.0) - rs * w(t - 1190.0 / 1700.0)),
        1e-5,
    );
    let exact: [&dyn Fn(f64) -> f64; 4] =
        [&|t| integral(-0.1, t, 4000, vz), &derivative(vz, 1e-5), &shear, &|t| 2.0 * ZP * up(t)];
    for (trace, exact) in model(COLUMN, &[], 4).remove(0).into_iter().zip(exact) {
        assert_close(&[trace], &[sampled(0.004, 176, exact)], 0.003);
    }
}

#[test]
fn a_plugins_faults_are_reported_at_its_entry() {
    let cases = [
        (
            "model={type: gradient, fault: panic}",
            "out of rock (type `gradient` of the plugin `outsiders`)",
        ),
        ("model={type: gradient, fault: silence}", "the density is not a positive number"),
        ("model={type: gradient, fault: soft}", "non-physical material at {x: "),
        ("boundaries.bottom={type: dashpot, impedance: -1e5}", "would create energy"),
    ];
    for (assignment, cause) in cases {
        let message = refusal(COLUMN, &[assignment]);
        assert!(
            message.starts_with(&format!("--set {assignment}: ")) && message.contains(cause),
            "{message}"
        );
    }
}

/// A backend that takes steps twice as long as it is told.
struct Hasty;

struct HastyStepper<'p>(Box<dyn Stepper + 'p>);

type Done<T> = std::result::Result<T, BackendError>;

impl Backend for Hasty {
    fn describe(&self) -> String {
        String::new()
    }

    fn stepper<'p>(
        &self,
        problem: &'p Problem,
        precision: Precision,
    ) -> Done<Box<dyn Stepper + 'p>> {
        Ok(Box::new(HastyStepper(Cpu::default().stepper(problem, precision)?)))
    }
}

impl Stepper for HastyStepper<'_> {
    fn start(&mut self, shot: &Shot) -> Done<()> {
        let mut shot = shot.clone();
        shot.clock.step *= 2.0;
        self.0.start(&shot)
    }

    fn run(&mut self, stage: Stage, step: usize) -> Done<()> {
        self.0.run(stage, step)
    }

    fn record(&mut self, step: usize) -> Done<()> {
        self.0.record(step)
    }

    fn peak(&mut self) -> Done<(usize, f64)> {
        self.0.peak()
    }

    fn recordings(&mut self) -> Done<Vec<Vec<f64>>> {
        self.0.recordings()
    }

    fn field(&mut self, field: Field) -> Done<Vec<Coefficients>> {
        self.0.field(field)
    }

    fn set_field(&mut self, field: Field, values: &[Coefficients]) -> Done<()> {
        self.0.set_field(field, values)
    }
}

#[test]
fn a_run_that_blows_up_stops_with_time_and_place_and_leaves_no_file() {
    let (survey, folder) =
        (load(COLUMN, &["receivers.0.type=geophone"]).unwrap(), tempfile::tempdir().unwrap());
    let plan = Plan::new(&survey).unwrap();
    assert!(Modeller::new(&plan, &Cpu::default()).unwrap().shot(0, &mut ()).is_ok());
    let outcome = lithowave_engine::run_to_folder(&plan, &Hasty, folder.path());
    let Err(Error::Run(message)) = outcome else { panic!("{outcome:?}") };
    assert!(
        message.starts_with("shot 1: the wavefield grew without bound by t = ")
            && message.contains(" s near {x: ")
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
