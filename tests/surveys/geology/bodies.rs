//! Bodies and voids, given as shapes or found in samples.

use lithowave_sdk::{Configure, Context, Key, Node, Properties, Site, plugin};

use super::cylinder::{Cylinder, Explosion, Medium};
use super::*;

plugin!("geology", materials: [Boulder]);

/// One geophone is in front of the body, one beside it and one in its shadow.
const FULL_SPACE: &str = "
domain: {x: [-420, 400], z: [-290, 310]}
model: {type: boulder}
boundaries: {top: pml}
time: {duration: 0.9, sample_interval: 0.004}
sources: [{type: explosion, moment: 3e9, position: {x: -330, z: 120}, wavelet: {type: ricker, frequency: 7, delay: 0.2}}]
receivers: [{name: a, type: geophone, points: [{x: -260, z: -170}, {x: 70, z: 240}, {x: 310, z: -90}]}]
";

const RADIUS: f64 = 130.0;
const HOST: Medium = Medium { vp: 2700.0, vs: 1450.0, rho: 2250.0 };
const BOULDER: Medium = Medium { vp: 4400.0, vs: 2550.0, rho: 2700.0 };
const BRINE: Medium = Medium { vp: 1560.0, vs: 0.0, rho: 1090.0 };

/// A round body about the origin, of which the plugin tells nothing but samples.
struct Boulder;

impl Configure for Boulder {
    const NAME: &str = "boulder";
    const SUMMARY: &str = "";
    const KEYS: &[Key] = &[];

    fn configure(_: &Node, _: &Context) -> Result<Self> {
        Ok(Self)
    }
}

impl lithowave_sdk::Material for Boulder {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        for (Site { position: [x, _, z], .. }, out) in sites.iter().zip(properties) {
            let Medium { vp, vs, rho } = if x.hypot(*z) < RADIUS { BOULDER } else { HOST };
            *out = Properties::isotropic(vp, vs, rho);
        }
        Ok(())
    }

    fn detail(&self) -> f64 {
        RADIUS
    }
}

fn keys(medium: Option<Medium>) -> String {
    medium.map_or("type: void".into(), |Medium { vp, vs, rho }| {
        format!("type: isotropic, vp: {vp}, vs: {vs}, rho: {rho}")
    })
}

/// An override of the model by round bodies in the host rock.
fn polygons(inside: Option<Medium>, centres: &[[f64; 2]]) -> String {
    let body = |&centre| format!("{{polygon: {}, {}}}", circle(centre, RADIUS), keys(inside));
    let bodies = centres.iter().map(body).collect::<Vec<_>>().join(", ");
    format!("model={{type: regions, background: {{{}}}, bodies: [{bodies}]}}", keys(Some(HOST)))
}

fn series(inside: Option<Medium>) -> [Vec<Vec<f64>>; 3] {
    let source = Explosion { position: [-330.0, 120.0], moment: 3e9, frequency: 7.0, delay: 0.2 };
    let cylinder = Cylinder { radius: RADIUS, outside: HOST, inside };
    [[-260.0, -170.0], [70.0, 240.0], [310.0, -90.0]]
        .map(|at| cylinder.traces(&source, at, 0.004, 226))
}

#[test]
fn a_solid_a_fluid_and_a_void_scatter_as_the_series_says() {
    for inside in [Some(BOULDER), Some(BRINE), None] {
        let (body, exact) = (polygons(inside, &[[0.0; 2]]), series(inside));
        for accuracy in [0.01, 0.002] {
            let found = model(FULL_SPACE, &[&body, &format!("solver.accuracy={accuracy}")], 2);
            assert_all_close(&found, &exact, accuracy);
        }
    }
}

#[test]
fn a_body_is_found_in_a_plugins_samples() {
    assert_all_close(&model(FULL_SPACE, &[], 2), &series(Some(BOULDER)), 0.01);
}

#[test]
fn a_body_is_found_in_a_grids_staircase() {
    let (files, [columns, rows]) = (Files::new(), [415, 305]);
    let layout = format!(
        "{{shape: {{x: {columns}, z: {rows}}}, fastest: x, origin: {{x: -423, z: 313.5}}, spacing: {{x: 2, z: 2}}}}"
    );
    for inside in [BOULDER, BRINE] {
        let grid = |name: &str, value: fn(Medium) -> f64| {
            let sample = |k: u32| {
                let (x, z) = (2.0 * f64::from(k % columns), 2.0 * f64::from(k / columns));
                value(if (x - 423.0).hypot(313.5 - z) < RADIUS { inside } else { HOST }) as f32
            };
            let bytes: Vec<_> =
                (0..columns * rows).map(sample).flat_map(f32::to_le_bytes).collect();
            format!("{name}: {}", files.write(&format!("{name}.bin"), bytes))
        };
        let grids = [grid("vp", |m| m.vp), grid("vs", |m| m.vs), grid("rho", |m| m.rho)].join(", ");
        let gridded =
            format!("model={{type: gridded, {grids}, layout: {layout}, interpolation: nearest}}");
        assert_all_close(&model(FULL_SPACE, &[&gridded], 2), &series(Some(inside)), 0.01);
    }
}

/// The top is so far up that nothing comes back from it in time.
#[test]
fn a_voids_wall_is_free_whatever_the_top_is() {
    let (void, exact) = (polygons(None, &[[0.0; 2]]), series(None));
    for top in ["boundaries.top=absorbing", "boundaries.top=rigid"] {
        let found = model(FULL_SPACE, &[&void, top, "domain.z=[-290, 1400]"], 2);
        assert_all_close(&found, &exact, 0.01);
    }
}

#[test]
fn a_void_is_no_place_for_a_source_or_a_receiver() {
    let void = polygons(None, &[[0.0; 2]]);
    for (change, cause) in [
        ("sources.0.position={x: 30, z: -20}", "at {x: 30, z: -20} lies inside a void"),
        ("receivers.0.points.1={x: 0, z: 125}", "2 of `a` at {x: 0, z: 125} lies inside a void"),
    ] {
        let message = refusal(FULL_SPACE, &[&void, change]);
        assert!(message.contains(cause), "{message}");
    }
}

/// In a row of bodies 820 m apart, it does not matter where the box starts. The second box's sides
/// cut the body in two.
#[test]
fn a_periodic_box_may_start_anywhere() {
    let row = ["boundaries.sides=periodic", "receivers.0.points=[{x: -260, z: -170}]"];
    let traces = |changes: &[&str]| model(FULL_SPACE, &[&row, changes].concat(), 2);
    let whole = polygons(Some(BOULDER), &[[0.0; 2]]);
    let expected = traces(&[&whole, "solver.accuracy=0.001"]);
    assert_all_close(&traces(&[&whole]), &expected, 0.01);
    let halves = polygons(Some(BOULDER), &[[0.0; 2], [-820.0, 0.0]]);
    assert_all_close(&traces(&[&halves, "domain.x=[-780, 40]"]), &expected, 0.01);
}
