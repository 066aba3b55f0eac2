//! `check --export-model` shows the material that the solver has.

use crate::*;

/// The bytes of one of a VTK file's appended arrays.
fn array<'a>(file: &'a [u8], name: &str) -> &'a [u8] {
    let start = file.windows(2).position(|pair| pair == b"\n_").unwrap();
    let header = str::from_utf8(&file[..start]).unwrap();
    let declared = header.split_once(&format!("Name=\"{name}\"")).unwrap().1;
    let offset = declared.split_once("offset=\"").unwrap().1.split('"').next().unwrap();
    let data = &file[start + 2 + offset.parse::<usize>().unwrap()..];
    let (length, values) = data.split_first_chunk().unwrap();
    &values[..u64::from_ne_bytes(*length) as usize]
}

#[test]
fn each_node_has_the_model_s_value_beside_it() {
    let project = Project::new(SURVEY);
    let rows = "0,1500,0,1000\n100,1500,0,1000\n100,2400,1200,2000\n300,3200,1600,2400";
    project.write("sea.csv", format!("depth,vp,vs,rho\n{rows}\n"));
    let check = |name| {
        let model = ["--set", "model={type: layered, file: sea.csv}", "--set", "mesh.size=50"];
        project.call(&[&["check", "survey.yaml", "--export-model", name], &model[..]].concat())
    };
    check("sea.csv").assert_says(2, &["must end in .vtu"]);
    check("nowhere/model.vtu").assert_says(1, &["cannot write to nowhere/model.vtu"]);
    check("model.vtu").assert_says(0, &["wrote      model.vtu"]);

    let file = fs::read(project.path("model.vtu")).unwrap();
    let coordinates = array(&file, "Points").as_chunks().0.iter().copied().map(f64::from_ne_bytes);
    let coordinates: Vec<_> = coordinates.collect();
    let fields = ["vp", "vs", "rho", "absorbing"].map(|name| array(&file, name).as_chunks().0);
    let mut seen = [0; 3];
    for (node, &[x, _, z]) in coordinates.as_chunks().0.iter().enumerate() {
        let [vp, vs, rho, absorbing] = fields.map(|f| f64::from(f32::from_ne_bytes(f[node])));
        if x < -1.0 {
            assert_eq!(absorbing, 1.0);
            seen[0] += 1;
        } else if (1.0..599.0).contains(&x) && z > -99.0 {
            assert_eq!([vp, vs, rho, absorbing], [1500.0, 0.0, 1000.0, 0.0]);
            seen[1] += 1;
        } else if (1.0..599.0).contains(&x) && (-299.0..-101.0).contains(&z) {
            // Each gives the depth at which it was sampled, which is within a fifth of an element.
            for below in [(vp - 2400.0) / 4.0, (vs - 1200.0) / 2.0, (rho - 2000.0) / 2.0] {
                assert!((below + 100.0 + z).abs() < 10.0, "{vp}, {vs}, {rho} at z = {z}");
            }
            seen[2] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}
