//! `lithowave::sdk`: a plugin with a type of every kind, compiled into the program.

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};

use lithowave::sdk::*;
use lithowave::{Cpu, Plan, Survey, run_to_folder, standard_plugins};

use crate::{assert_near, keeps};

keeps! {
    Error: Clone, Debug, PartialEq, std::error::Error, Send, Sync;
    Place: Clone, Debug, Display, PartialEq;
    Node: Clone, Debug;
    Kind: Copy, Debug, Display, Eq;
    Dimension: Copy, Debug, Eq;
    Side: Copy, Debug, Default, Eq;
    Sense: Copy, Debug, Eq;
    Properties: Copy, Debug, Default, PartialEq;
    Stiffness: Copy, Debug, Default, PartialEq;
    Tap: Copy, Debug, Default, PartialEq;
    Layer: Copy, Debug, Default, PartialEq;
    Station: Copy, Debug, PartialEq;
    Bounds: Copy, Debug, PartialEq;
    Band: Copy, Debug, PartialEq;
    Component: Clone, Debug, PartialEq;
    Gather: Copy, Debug;
    Key: Copy, Debug;
    Shape: Copy, Debug;
    Setting: Clone, Send, Sync;
    Emitter: Clone, Send, Sync;
    Drive: Clone, Send, Sync;
    Plugin: Clone;
    PluginType: Copy;
    f64: Horizon;
}

plugin!("frozen", materials: [All], sources: [All], wavelets: [All], boundaries: [All], receivers: [All], horizons: [All], formats: [All]);

/// It serves as every kind.
struct All;

impl Configure for All {
    const NAME: &'static str = "all";
    const SUMMARY: &'static str = "One of every kind";
    const KEYS: &'static [Key] = &[];
    const DEFAULT_FOR: DefaultFor = DefaultFor::Nothing;

    fn configure(_: &Node, context: &Context) -> Result<Self> {
        assert_eq!(context.dimension(), context.setting().dimension);
        Ok(Self)
    }
}

impl Material for All {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        for (&Site { position: _, depth: _, region: _ }, out) in sites.iter().zip(properties) {
            *out = Properties::isotropic(2600.0, 1450.0, 2150.0);
        }
        Ok(())
    }

    fn detail(&self) -> f64 {
        f64::INFINITY
    }

    fn interfaces(&self) -> Vec<Interface> {
        vec![Interface::Plane { axis: 0, at: 450.0 }, Interface::Horizon(AnyHorizon::new(-200.0))]
    }
}

impl Wavelet for All {
    fn value(&self, time: f64) -> f64 {
        (10.0 * time - 4.0) * (-(10.0 * time - 4.0).powi(2)).exp()
    }

    fn onset(&self) -> f64 {
        0.0
    }

    fn band(&self) -> Band {
        Band { low: 0.1, dominant: 2.25, high: 9.0 }
    }
}

impl Profile for All {
    fn value(&self, _: Point) -> f64 {
        0.5
    }

    fn reach(&self) -> Bounds {
        Bounds { low: [0.0, 0.0, -1.0], high: [2.0, 0.0, 0.0] }
    }

    fn detail(&self) -> f64 {
        3.0
    }
}

impl Source for All {
    fn emitters(&self, position: Point) -> Result<Vec<Emitter>> {
        Ok(vec![Emitter::force(position, [0.0, 0.0, 2e6], AnyWavelet::new(All))])
    }

    fn position(&self) -> Option<Point> {
        Some([200.0, 0.0, -120.0])
    }
}

impl Boundary for All {
    fn reflection(&self, face: &Face) -> Reflection {
        let Face { centre: _, normal: _, normal_impedance: _, tangential_impedance: _ } = face;
        Reflection { normal: Reflection::RIGID.normal, tangential: Reflection::FREE.tangential }
    }

    fn drives(&self) -> Vec<Drive> {
        Vec::new()
    }

    fn treatment(&self) -> Treatment {
        Treatment::Plain
    }
}

impl Receiver for All {
    fn components(&self) -> Vec<Component> {
        let plain = Component::new("up", "m/s", Side::Solid).described("Velocity");
        vec![plain.sensing(Sense::Up).with_time_derivative(0).with_space_derivative(0)]
    }

    fn taps(&self, _: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        let Station { number: _, label: _, position, surface: _, is_live: _ } = stations[station];
        Ok(vec![Tap {
            position,
            velocity: [0.0, 0.0, 1.0],
            stress: [0.0; 6],
            gradient: [[0.0; 3]; 3],
        }])
    }

    fn stations(&self) -> Vec<Point> {
        vec![[700.0, 0.0, -90.0]]
    }
}

impl Horizon for All {
    fn height(&self, _: f64, _: f64) -> Result<f64> {
        Ok(20.0)
    }

    fn level(&self) -> Option<f64> {
        Some(20.0)
    }

    fn extremes(&self, over: &Bounds) -> Result<[Point; 2]> {
        Ok([[over.low[0], 0.0, 20.0]; 2])
    }
}

impl Format for All {
    fn files(&self, group: &str, _: &[Component]) -> Vec<String> {
        vec![format!("{group}.txt")]
    }

    fn open(&self, paths: &[PathBuf], _: &[Component]) -> Result<AnyWriter> {
        Ok(AnyWriter::new(Counts(paths[0].clone(), String::new())))
    }

    fn check(&self, _: &Station, _: &[Station]) -> Result<()> {
        Ok(())
    }
}

struct Counts(PathBuf, String);

impl Writer for Counts {
    fn write(&mut self, gather: &Gather) -> Result<()> {
        self.1 += &format!(
            "{} {} {}",
            gather.source().number,
            gather.stations().len(),
            gather.trace(0, 0).len()
        );
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        std::fs::write(&self.0, &self.1).map_err(Error::new)
    }
}

fn survey() -> Survey {
    let yaml = "
domain: {x: [0, 900], z: [-400, surface], topography: {type: all}}
model: {type: all}
boundaries: {bottom: {type: all}}
time: {duration: 0.9, sample_interval: 0.02}
sources: [{type: all}]
receivers: [{name: one, type: all, format: {type: all}}]
solver: {accuracy: 0.1}";
    let mut catalog = standard_plugins().unwrap();
    catalog.add(plugin()).unwrap();
    Survey::parse(yaml, Path::new("."), catalog).unwrap()
}

#[test]
fn a_plugin_of_every_kind_runs() {
    let (survey, folder) = (survey(), tempfile::tempdir().unwrap());
    run_to_folder(&Plan::new(&survey).unwrap(), &Cpu::default(), folder.path()).unwrap();
    assert_eq!(std::fs::read_to_string(folder.path().join("one.txt")).unwrap(), "1 1 46");

    const EXTRA: Capability<u32> = Capability::essential("extra");
    let offering = plugin().offering(EXTRA, &7);
    assert_eq!(offering.capability(EXTRA), Ok(Some(&7)));
    assert_eq!(offering.capability(Capability::<u32>::optional("other")), Ok(None));
    assert!(offering.essential_capabilities().eq(["extra"]) && !offering.version().is_empty());
    for (each, kind) in offering.types().iter().zip(Kind::ALL) {
        assert_eq!((each.kind(), each.name(), each.summary()), (kind, All::NAME, All::SUMMARY));
        assert!(each.keys().is_empty() && each.default_for() == DefaultFor::Nothing);
    }
}

#[test]
fn objects_behind_the_abi() -> Result<()> {
    let (point, place): (Point, _) = ([5.0, 0.0, -7.0], Place::file("a.yaml").at(3, 4));
    let (material, mut found) = (AnyMaterial::new(All), [Properties::default()]);
    material.sample(&[Site { position: point, depth: 7.0, region: 0 }], &mut found)?;
    let Properties { density, stiffness: Stiffness(rows), qp: _, qs: _, reference_frequency: _ } =
        found[0];
    let turned = Stiffness::isotropic(rows[0][1], rows[4][4]).rotated([
        [0.0, 1.0, 0.0],
        [-1.0, 0.0, 0.0],
        [0.0, 0.0, 1.0],
    ]);
    assert_near(turned.0[0][0], 2150.0 * 2600.0 * 2600.0);
    assert!(!turned.is_fluid(Dimension::Two) && turned.fault(Dimension::Three).is_none());
    assert!(Properties::elastic(-density, turned).fault(Dimension::Two).is_some());
    assert!(material.detail()?.is_infinite() && material.interfaces()?.len() == 2);

    let (wavelet, profile) = (AnyWavelet::new(All), AnyProfile::new(All));
    assert_eq!(
        (wavelet.values(&[0.4])?, wavelet.onset()?, wavelet.band()?.high),
        (vec![0.0], 0.0, 9.0)
    );
    assert_eq!((profile.values(&[point])?, profile.detail()?), (vec![0.5], 3.0));
    assert!(!profile.reach()?.covers(point) && profile.reach()?.map_points(2).count() == 3);
    let (vector, tensor): (Vector, Tensor) = ([2.0; 3], [3.0; 6]);
    let spread = Emitter::moment(point, tensor, wavelet.clone()).spread(profile.clone());
    let Emitter { position, force: _, moment, wavelet: _, delay: _, side: _, .. } = &spread;
    assert!(spread.profile().is_some() && (*position, *moment) == (point, tensor));
    let shaped = Drive::new(vector, [0.0; 3], wavelet).shaped(profile);
    let Drive { velocity, traction: _, wavelet: _, delay: _, .. } = &shaped;
    assert!(shaped.profile().is_some() && *velocity == vector);
    assert!(
        AnySource::new(All).position()?.is_some()
            && AnySource::new(All).emitters(point)?.len() == 1
    );

    let (boundary, horizon) = (AnyBoundary::new(All), AnyHorizon::new(All));
    let face = Face {
        centre: point,
        normal: [0.0, 0.0, 1.0],
        normal_impedance: 5e6,
        tangential_impedance: 3e6,
    };
    assert!(boundary.reflection(&face)? != Reflection::OPEN && boundary.drives()?.is_empty());
    assert_eq!(boundary.treatment()?, Treatment::Plain);
    assert_eq!(Some(horizon.height(1.0, 2.0)?), horizon.level()?);
    assert_eq!(horizon.extremes(&Profile::reach(&All))?[1][2], 20.0);

    let (receiver, format, stations) =
        (AnyReceiver::new(All), AnyFormat::new(All), [Station::new(1, point, 0.0)]);
    let components = receiver.components()?;
    let up @ Component { sense: _, time_derivative: _, space_derivative: _, side: _, .. } =
        &components[0];
    assert_eq!([up.name(), up.unit(), up.meaning()], ["up", "m/s", "Velocity"]);
    assert_eq!(receiver.taps(0, &stations, 0)?.len(), receiver.stations()?.len());
    assert_eq!(format.files("a", &components)?, ["a.txt"]);
    format.check(&stations[0], &stations)?;
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = format.open(&[file.path().to_str().unwrap()], &components)?;
    writer.write(&Gather::new(stations[0], &stations, &[0.5, 0.25], 2))?;
    writer.finish()?;

    let error = Error::new("wrong").or_at(&place);
    assert!(
        error == place.error("wrong")
            && error.message() == "wrong"
            && error.place() == Some(&place)
    );
    assert_eq!(
        (place.path(), place.line(), place.column()),
        (Path::new("a.yaml"), Some(3), Some(4))
    );
    Ok(())
}

#[test]
fn nodes_and_keys() -> Result<()> {
    let text = "{n: 3, on: true, word: b, list: [1], v: {x: 2}, t: {xz: 5}}";
    let node = lithowave_host::parse_yaml(text, &Place::file("a.yaml"))?;
    let n = node.require("n")?;
    assert_eq!(
        [n.number()?, n.positive()?, n.non_negative()?, n.number_that(|n| n > 2.0, "more")?],
        [3.0; 4]
    );
    assert_eq!((n.count()?, node.optional("on", Node::flag)?), (3, Some(true)));
    let (key, word) = node.one_of(&["word", "phrase"])?.unwrap();
    assert_eq!((key, word.text()?, word.choice(&[("a", 1), ("b", 2)])?), ("word", "b", 2));
    assert_eq!(node.get("list").unwrap().items()?.len(), 1);
    assert_eq!(node.require("v")?.vector(Dimension::Two)?[0], 2.0);
    assert_eq!(node.require("t")?.tensor(Dimension::Two)?[4], 5.0);
    let Entry { key, place: _, node: Node { value: _, place } } = &node.entries()?[0];
    assert!(
        key.as_str() == "n"
            && n.error("no").place() == Some(place)
            && n.expected("text").message().contains("text")
    );

    const INNER: &[Key] =
        &[Key::optional("v", Shape::VECTOR, ""), Key::optional("t", Shape::TENSOR, "")];
    const SHAPES: &[Shape] = &[
        Shape::word("none"),
        Shape::map(INNER),
        Shape::WAVELET,
        Shape::typed(Kind::Source, INNER),
    ];
    let key = Key::required("k", Shape::either(SHAPES), "A key");
    assert!(
        key.is_required()
            && [key.name(), key.help()] == ["k", "A key"]
            && matches!(key.shape(), Shape::Either(_))
    );
    assert_eq!(nearest_name("ricekr", &["ricker", "gaussian"]), Some("ricker"));

    let survey = survey();
    let setting @ Setting {
        dimension,
        domain: _,
        surface: _,
        sampling,
        crs: _,
        regions: _,
        model: _,
    } = survey.setting();
    assert_eq!(*sampling, Sampling { interval: 0.02, count: 46 });
    assert_near(sampling.duration(), 0.9);
    assert_eq!(setting.material_at([5.0, 0.0, -7.0])?.density, 2150.0);
    assert_eq!(
        (setting.is_fluid_at([5.0, 0.0, -7.0])?, setting.seafloor(5.0, 0.0)?),
        (false, None)
    );
    assert_eq!(Dimension::AXIS_NAMES[dimension.axes()[1]], "z");
    assert_eq!(Dimension::TENSOR_NAMES[dimension.tensor_components()[0]], "xx");
    assert!(dimension.describe([5.0, 0.0, -7.0]).contains("z: -7") && memory_limit(1) > 0.0);
    Ok(())
}

/// A host that refuses everything.
struct Refusing;

impl Host for Refusing {
    fn build(&self, _: Kind, node: &Node) -> Result<Instance> {
        Err(node.error("no"))
    }

    fn position(&self, node: &Node) -> Result<Point> {
        Err(node.error("no"))
    }

    fn horizon(&self, node: &Node) -> Result<AnyHorizon> {
        Err(node.error("no"))
    }

    fn file(&self, node: &Node) -> Result<String> {
        Err(node.error("no"))
    }

    fn text(&self, node: &Node) -> Result<Node> {
        Err(node.error("no"))
    }

    fn table(&self, node: &Node, _: &[&str], _: Header) -> Result<Vec<Node>> {
        Err(node.error("no"))
    }

    fn warn(&self, warning: Error) {
        assert_eq!(warning.message(), "mind");
    }
}

#[test]
fn contexts() {
    let context = Context::new(survey().setting().clone(), Refusing);
    let node = Node { value: Value::Empty, place: Place::file("a.yaml") };
    assert!(context.material(&node).is_err() && context.source(&node).is_err());
    assert!(context.wavelet(&node).is_err() && context.build(Kind::Format, &node).is_err());
    assert!(context.position(&node).is_err() && context.horizon(&node).is_err());
    assert!(context.file(&node).is_err() && context.text(&node).is_err());
    assert!(context.table(&node, &["x"], Header::Optional).is_err());
    context.warn(&node, "mind");
    context.warn_at(&node.place, "mind");
    let built = plugin().types()[0].build(&node, &context).unwrap();
    assert!(AnyMaterial::try_from(built).is_ok());
}

/// Every variant of every enum, in patterns that must stay irrefutable.
const _: fn(Value, Shape, Instance, Interface, Treatment) =
    |value, shape, instance, interface, treatment| {
        let (Value::Empty
        | Value::Flag(_)
        | Value::Number(_)
        | Value::Text(_)
        | Value::List(_)
        | Value::Map(_)) = value;
        let (Shape::Number
        | Shape::Flag
        | Shape::Text
        | Shape::Path
        | Shape::Word(_)
        | Shape::Position
        | Shape::Horizon
        | Shape::List(_)
        | Shape::Map(_)
        | Shape::Named(_)
        | Shape::Either(_)
        | Shape::Typed(_, _)) = shape;
        let (Instance::Material(_)
        | Instance::Source(_)
        | Instance::Wavelet(_)
        | Instance::Boundary(_)
        | Instance::Receiver(_)
        | Instance::Horizon(_)
        | Instance::Format(_)) = instance;
        let (Interface::Plane { axis: _, at: _ } | Interface::Horizon(_)) = interface;
        let (Treatment::Plain
        | Treatment::Periodic
        | Treatment::Layer(Layer { matched: _, thickness: _, reflection: _ })) = treatment;
    };

const _: fn(Kind, DefaultFor, Sense, Side, Header, Dimension) =
    |kind, default, sense, side, header, dimension| {
        let (Kind::Material
        | Kind::Source
        | Kind::Wavelet
        | Kind::Boundary
        | Kind::Receiver
        | Kind::Horizon
        | Kind::Format) = kind;
        let (DefaultFor::Nothing
        | DefaultFor::Top
        | DefaultFor::OpenSides
        | DefaultFor::Horizons
        | DefaultFor::Traces) = default;
        let (Sense::Other | Sense::Pressure | Sense::East | Sense::North | Sense::Up) = sense;
        let (Side::Both | Side::Fluid | Side::Solid) = side;
        let (Header::Required | Header::Optional) = header;
        let (Dimension::Two | Dimension::Three) = dimension;
    };
