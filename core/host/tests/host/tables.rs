//! CSV and its kin.

use lithowave_host::{Sandbox, context};
use lithowave_sdk::{Bounds, Header, Node, Place, Result, Value};

use crate::{as_saved, mutants, saved, spelt};

const CLEAN: &str = "name,x,depth\nA,1250.25,15\nB,-950,0.125\n";

fn read(bytes: impl AsRef<[u8]>, header: Header) -> Result<Vec<Node>> {
    let table = saved(bytes.as_ref());
    let Sandbox { catalog, setting, folder, journal, .. } =
        Sandbox::new([], Bounds { low: [0.0; 3], high: [9.0; 3] })?;
    let file = Node {
        value: Value::Text(table.path().to_string_lossy().into()),
        place: Place::file("survey.yaml"),
    };
    context(&catalog, setting, &folder, &journal).table(&file, &["x", "depth"], header)
}

#[track_caller]
fn assert_clean(bytes: impl AsRef<[u8]>, header: Header) {
    let rows: Vec<_> = read(&bytes, header).unwrap().iter().map(spelt).collect();
    let text = bytes.as_ref().escape_ascii();
    assert_eq!(rows, ["{x: 1250.25, depth: 15}", "{x: -950, depth: 0.125}"], "{text}");
}

#[test]
fn every_spelling_gives_the_same_rows() {
    as_saved(CLEAN).iter().for_each(|file| assert_clean(file, Header::Required));
    for table in [
        "sep=;\nx (east) and depth;2024\n\n X ;Name;DEPTH;\n1.250,25;\"a;b\";1,5D1\n;;;\n\u{2212}950;;0,125;\n",
        "x\tdepth\n1\u{a0}250,25\t15\n-950\t0,125\n",
        "x,depth\n\"1,250.25\",15.\n-9.5d2,.125\n",
        "x,depth\n\"1250,25\",15\n-950,\"0,125\"\n",
        "X (m),Depth [m],time (ms)\n1250.25,15,\n-950,0.125,\n",
        "name,x,depth\n,m,(m)\nA,1250.25,15\nB,-950,0.125\n",
        "# x,depth\n1250.25,15\n# a remark\n-950,0.125\n",
        "# x, depth\nx,depth\n1250.25,15\n-950,0.125\n",
        "Stations along x\n     x   depth\n 1'250.25  15\n  -950   0.125\n",
        "```csv\nx,depth\n1250.25,15\n-950,0.125\n```\n",
    ] {
        assert_clean(table, Header::Required);
    }
    for table in
        ["1250.25 15\n-950 0.125", "A title\n1250,25;15\n-950;0,125", "1250,25\t15\n-950\t0,125"]
    {
        assert_clean(table, Header::Optional);
    }
}

#[test]
fn a_code_page_does_harm_only_where_it_is_read() {
    let table = b"Relev\xE9\nlieu;x;depth;\xB0C\nOrl\xE9ans;1250,25;15;3\n# \xE0 voir\nK\xF6ln;-950;0,125;4\n";
    assert_clean(table, Header::Required);
    for (table, header) in
        [(&b"x,depth\xA0(m)\n1,2\n"[..], Header::Required), (b"\x96950,2\n3,4\n", Header::Optional)]
    {
        let error = read(table, header).unwrap_err().to_string();
        assert!(error.contains(":1: ") && error.contains("is not UTF-8 text"), "{error}");
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    let cases: [(&[u8], _); 13] = [
        (b"name,x,depth\nA,1,2\nTotal,1,2\n", ":3: `Total` marks a row that sums up"),
        (b"x;depth\n1.250;15\n", ":2: `1.250` under `x` could be thousands"),
        (b"x,depth\n\"1,250\",15\n", ":2: `1,250` under `x` could be thousands"),
        (b"x\tdepth\n1.250\t15\n950\t0,5\n", ":2: `1.250` under `x` could be thousands"),
        (b"x;depth\n12.50,25;15\n", ":2: `12.50,25` under `x` is not a number"),
        (b"x,depth\n1250,25,15\n", "with decimal commas, put semicolons"),
        (b"x,depth\n,15\n", ":2: the cell under `x` is empty"),
        (b"x (km),depth\n1.25,15\n", ":1: `x (km)` states no SI unit"),
        (b"x,depth\nkm,m\n1.25,15\n", ":2: `km` under `x` is not a number"),
        (b"name,x,depth\nA,-,-\nB,1,2\n", ":2: `-` under `x` is not a number"),
        (b"x,X,depth\n1,2,3\n", ":1: two columns are called `x`"),
        (b"x;depth\n1\xA0250;15\n", "is not UTF-8 text"),
        (b"PK\x03\x04\x14\0", "this is a spreadsheet"),
    ];
    for (table, message) in cases {
        let error = read(table, Header::Required).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn numbers_survive_any_dialect_to_the_last_bit() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..500 {
        let values: [f64; 2] =
            std::array::from_fn(|_| (random.f64() - 0.5) * 10f64.powi(random.i32(-9..9)));
        let (gap, mark) =
            random.choice([(",", "."), (";", ","), ("\t", ","), ("  ", ".")]).unwrap();
        let cells = values.map(|value| match random.u8(..3) {
            0 => value.to_string(),
            1 => format!("{value:E}"),
            _ => format!("{value:e}").replace('e', "D"),
        });
        let table =
            format!("X{gap}Depth\n\n{}\n", cells.map(|cell| cell.replace('.', mark)).join(gap));
        let rows = read(random.choice(as_saved(&table)).unwrap(), Header::Required).unwrap();
        assert_eq!(
            ["x", "depth"].map(|name| rows[0].require(name).unwrap().number().unwrap()),
            values
        );
    }
}

#[test]
fn a_mutated_table_is_refused_or_has_finite_numbers_on_its_lines() {
    let splices: [&[u8]; 12] =
        [b"", b",", b";", b"\t", b"\"", b"\n", b"\r", b"#", b"(", b".", b"e999", b"\xE9"];
    let mut accepted = 0;
    for (table, header) in
        mutants(CLEAN, &splices, 4000).zip([Header::Required, Header::Optional].into_iter().cycle())
    {
        let lines = 1..=table.split(|byte| b"\r\n".contains(byte)).count() as u32;
        match read(&table, header) {
            Ok(rows) => {
                accepted += 1;
                assert!(rows.iter().all(|row| lines.contains(&row.place.line().unwrap())));
                assert!(
                    rows.iter()
                        .flat_map(|row| row.entries().unwrap())
                        .all(|e| e.node.number().is_ok())
                );
            }
            Err(error) => assert!(!error.message().contains("panicked"), "{error}"),
        }
    }
    assert!((200..3600).contains(&accepted), "{accepted}");
}
