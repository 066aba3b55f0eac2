//! The `bodies` of `regions`.

use lithowave_host::{Catalog, Sandbox};
use lithowave_sdk::{
    AnyMaterial, Body, Configure, Context, Key, Kind, Material, Node, Point, Properties, Result,
    Shape, Site,
};
use tempfile::TempDir;

use crate::{assert_refused, entry, plane, volume};

/// A user's own material of that name, from before there were bodies.
struct OwnVoid(AnyMaterial);

impl Configure for OwnVoid {
    const NAME: &str = "void";
    const SUMMARY: &str = "Whatever it holds";
    const KEYS: &[Key] = &[Key::required("of", Shape::typed(Kind::Material, &[]), "A material")];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        context.material(node.require("of")?).map(Self)
    }
}

impl Material for OwnVoid {
    fn sample(&self, sites: &[Site], properties: &mut [Properties]) -> Result<()> {
        self.0.sample(sites, properties)
    }

    fn detail(&self) -> f64 {
        f64::INFINITY
    }
}

lithowave_sdk::plugin!("own", materials: [OwnVoid]);

const VOID: &str = "type: void";

fn rock(rho: u32) -> String {
    format!("type: isotropic, vp: 3000, vs: 1500, rho: {rho}")
}

/// A body that spans two ranges, listed clockwise.
fn block([left, right]: [i32; 2], [low, high]: [i32; 2], inside: &str) -> String {
    let corners = [[left, low], [left, high], [right, high], [right, low]];
    format!("{{polygon: {corners:?}, {inside}}}")
}

/// The keys of `regions`, on one line.
fn over_rock(rho: u32, bodies: &[String]) -> String {
    format!("type: regions, background: {{{}}}, bodies: [{}]", rock(rho), bodies.join(", "))
}

fn build(sandbox: &Sandbox, keys: &str) -> Result<AnyMaterial> {
    sandbox.material(&format!("{{{keys}}}"))
}

fn density(model: &AnyMaterial, point: Point) -> f64 {
    volume().sample(model, point).unwrap().density
}

/// Each body's volume, negated for a void.
fn volumes(model: &AnyMaterial) -> Vec<f64> {
    let signed = |body: &Body| if body.is_void() { -body.volume() } else { body.volume() };
    model.bodies().unwrap().iter().map(signed).collect()
}

fn with_file(mut sandbox: Sandbox, name: &str, content: &str) -> (Sandbox, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    sandbox.folder = folder.path().into();
    (sandbox, folder)
}

#[test]
fn later_bodies_cover_earlier_ones_and_boxes_and_samples_see_through_voids() {
    let bodies = [
        block([100, 500], [-300, 40], &rock(2200)),
        block([400, 700], [-200, -100], &rock(2300)),
        block([50, 450], [-160, -150], VOID),
    ];
    let boxes = format!("boxes: [{{x: [600, 900], {}}}]", rock(2100));
    let model = build(&plane(), &format!("{}, {boxes}", over_rock(2000, &bodies))).unwrap();
    let found = [70.0, 100.0, 420.0, 700.0, 701.0].map(|x| density(&model, [x, 0.0, -155.0]));
    assert_eq!(found, [2000.0, 2200.0, 2300.0, 2300.0, 2100.0]);
    assert_eq!(volumes(&model), [136_000.0, 30_000.0, -4000.0]);
    assert_eq!(model.interfaces().unwrap().len(), 2);
}

#[test]
fn a_body_that_ends_on_the_domains_edge_goes_on() {
    let bodies =
        [block([0, 500], [-900, -600], &rock(2200)), block([-50, 500], [-300, -200], &rock(2300))];
    let model = build(&plane(), &over_rock(2000, &bodies)).unwrap();
    let points = [[-80, 0, -700], [-80, 0, -990], [-80, 0, -500], [510, 0, -990], [-80, 0, -250]];
    let found = points.map(|point| density(&model, point.map(f64::from)));
    assert_eq!(found, [2200.0, 2200.0, 2000.0, 2000.0, 2000.0]);
}

#[test]
fn a_polygon_is_a_file_or_a_list_of_positions() {
    let csv = "z;x\n-0,25;1\n-0,25;1,5\n-0,75;1\n-0,25;1\n";
    let (sandbox, _folder) = with_file(plane(), "salt.csv", csv);
    let positions = "[{x: 1000, depth: 250}, {x: 1500, z: -250}, [1000, -750]]";
    for polygon in ["{file: salt.csv, units: km}", positions] {
        let body = format!("{{polygon: {polygon}, {VOID}}}");
        let bodies = build(&sandbox, &over_rock(2000, &[body])).unwrap().bodies().unwrap();
        assert_eq!(bodies[0].points(), [[1e3, 0., -250.], [1.5e3, 0., -250.], [1e3, 0., -750.]]);
        let segments: Vec<_> = bodies[0].facets().iter().map(|&[a, b, _]| [a, b]).collect();
        assert_eq!(segments, [[1, 0], [2, 1], [0, 2]]);
    }
    assert_eq!(sandbox.journal.warnings(), []);
}

#[test]
fn a_surface_holds_any_material_and_its_faults_are_placed_in_its_file() {
    let open = "v 100 100 -100\nv 400 100 -100\nv 100 500 -100\nv 100 100 -600\nf 1 2 3\nf 1 2 4\nf 2 3 4\n";
    let layers =
        format!("type: layered, layers: [{{{}}}, {{top: -200, {}}}]", rock(2100), rock(2200));
    let keys = over_rock(2000, &[format!("{{surface: {{file: salt.obj}}, {layers}}}")]);

    let (sandbox, _folder) = with_file(volume(), "salt.obj", &format!("{open}f 1 3 4\n"));
    let model = build(&sandbox, &keys).unwrap();
    let found = [-50.0, -150.0, -250.0, -590.0].map(|z| density(&model, [120.0, 120.0, z]));
    assert_eq!((found, volumes(&model)), ([2000.0, 2100.0, 2200.0, 2000.0], vec![1e7]));

    let (sandbox, _folder) = with_file(volume(), "salt.obj", open);
    let error = build(&sandbox, &keys).err().unwrap().to_string();
    assert!(error.contains("salt.obj:5: the surface has a hole"), "{error}");
}

#[test]
fn depths_given_for_z_get_a_warning() {
    let sandbox = plane();
    build(&sandbox, &over_rock(2000, &[block([100, 500], [200, 300], VOID)])).unwrap();
    assert!(sandbox.journal.warnings()[0].message().contains("outside the domain; check"));
}

#[test]
fn bad_bodies_are_refused() {
    let keys = |body: &str| format!("background: {{{}}}; bodies:; - {body}", rock(2000));
    let polygon = |corners: &str| keys(&format!("{VOID};   polygon:;   - {corners}"));
    let cases = [
        (&*polygon("[0, 0];   - [8, -4];   - [8, 0];   - [0, -12]"), 8, "itself at {x: 6, z: -3}"),
        (&polygon("[0, 0];   - [8, -4];   - [0, 0]"), 6, "3 distinct corners, and this has 2"),
        (&polygon("[0, 0, -5]"), 6, "expected [x, z]"),
        (&keys("void"), 4, "a void needs a shape"),
        (&keys(&format!("{{{}}}", rock(2100))), 4, "a body needs a `polygon`"),
        (&keys("{surface: {file: a.obj}, type: void}"), 4, "a body needs a `polygon`"),
        ("background: void", 2, "list it in the `bodies`"),
    ];
    assert_refused(&plane(), "regions", &cases);
    assert_refused(&volume(), "regions", &[(&polygon("[0, 0]"), 6, "needs a closed `surface`")]);
}

#[test]
fn nested_voids_pass_up_only_from_within_their_part() {
    let cave = |z| over_rock(2100, &[block([200, 300], z, VOID)]);
    let in_layer =
        |z| format!("type: layered, layers: [{{{}}}, {{top: -100, {}}}]", rock(2000), cave(z));
    let in_body = |z| over_rock(2000, &[block([100, 500], [-400, -100], &cave(z))]);
    let with_box = |material: String, background: String| {
        format!("type: regions, boxes: [{{{material}}}], background: {{{background}}}")
    };
    let in_box = |z| with_box(format!("z: [-400, -100], {}", cave(z)), rock(2000));
    let under_box = |z| with_box(format!("z: [-100, 0], {}", rock(2000)), cave(z));
    let nestings: [&dyn Fn([i32; 2]) -> String; 4] = [&in_layer, &in_body, &in_box, &under_box];
    for nesting in nestings {
        let within = build(&plane(), &nesting([-150, -120])).unwrap();
        assert_eq!(volumes(&within).last(), Some(&-3000.0));
        let error = build(&plane(), &nesting([-150, -80])).err().unwrap();
        assert!(error.message().contains("a void reaches beyond the part"), "{error}");
    }
}

#[test]
fn a_nested_body_may_leave_its_part_unless_it_would_fill_a_void() {
    let salt = block(
        [100, 500],
        [-400, -100],
        &over_rock(2100, &[block([400, 700], [-300, -200], &rock(2200))]),
    );
    let with_tunnel =
        |x| build(&plane(), &over_rock(2000, &[block(x, [-260, -250], VOID), salt.clone()]));
    let model = with_tunnel([800, 820]).unwrap();
    assert_eq!(volumes(&model), [-200.0, 120_000.0, 30_000.0]);
    assert_eq!([450.0, 600.0].map(|x| density(&model, [x, 0.0, -280.0])), [2200.0, 2000.0]);
    assert!(with_tunnel([600, 620]).err().unwrap().message().contains("a body beside a void"));
}

#[test]
fn a_users_void_wins_in_either_order_of_loading() {
    let standard = lithowave_materials::plugin;
    for plugins in [[standard(), plugin()], [plugin(), standard()]] {
        let sandbox = Sandbox { catalog: Catalog::of(plugins).unwrap(), ..plane() };
        let own = format!("{VOID}\nof: {{{}}}", rock(1300));
        assert!(sandbox.material(&own).is_ok() && sandbox.material(&entry("void", "")).is_err());
        let body = block([100, 500], [-300, -200], &own.replace('\n', ", "));
        let model = build(&sandbox, &over_rock(2000, &[body])).unwrap();
        assert_eq!((density(&model, [200.0, 0.0, -250.0]), volumes(&model)), (1300.0, vec![4e4]));
    }
}
