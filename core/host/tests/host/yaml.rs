//! YAML.

use lithowave_host::{read_yaml, set_key};
use lithowave_sdk::{Node, Result};

use crate::{as_saved, mutants, saved, spelt};

const CLEAN: &str = "\
# A remark
source: &shot
  name: Sør
  force: {x: -1500, z: 2.5e9}
again: [*shot, 0.5]
";

fn read(bytes: impl AsRef<[u8]>) -> Result<Node> {
    read_yaml(saved(bytes.as_ref()).path())
}

#[test]
fn every_spelling_gives_the_same_tree() {
    let typed = [
        ("2.5e9", "2.5D+09"),
        ("2.5e9", "25.d8"),
        ("-1500", "\u{2212}1500"),
        ("  force: {x: ", "\u{a0}\u{a0}force:\u{a0}{x:\u{a0}"),
    ];
    let mut files = as_saved(CLEAN);
    files.extend(typed.map(|(clean, typed)| CLEAN.replace(clean, typed).into()));
    files.push([b"# Gr\xF6\xDFe \x93\xFA\x96\x7B\n", CLEAN.as_bytes()].concat());
    let shot = "{name: 'Sør', force: {x: -1500, z: 2500000000}}";
    for file in files {
        assert_eq!(
            spelt(&read(file).unwrap()),
            format!("{{source: {shot}, again: [{shot}, 0.5]}}")
        );
    }
}

#[test]
fn quotes_keep_text_from_being_a_number() {
    let tree = read("é: [3d1, '3d1', \"1,5\", nan, inf, 3d, 010]").unwrap();
    assert_eq!(spelt(&tree), "{é: [30, '3d1', '1,5', 'nan', 'inf', '3d', 10]}");
}

#[test]
fn what_is_ambiguous_is_refused_with_its_cause() {
    let cases: [(&[u8], _); 11] = [
        (b"a: 1\nb: .nan", ":2:4: expected a finite number, found NaN"),
        (b"b: [-.inf]", ":1:5: expected a finite number, found -inf"),
        (b"b: 1e999", ":1:4: expected a finite number"),
        (b"b: 0,5", ":1:4: `0,5` has a comma; write a decimal point"),
        (b"b: {x: 1,5, z: 2}", ":1:10: `5` stands alone after a comma"),
        (b"b: {x:1, z: 2}", ":1:5: `x:1` needs a space after its colon"),
        ("b: \u{201c}a.csv\u{201d}".as_bytes(), "has curly quotes"),
        (b"a: 1\nname: S\xF8r", ":2:7: this value is not UTF-8 text"),
        (b"S\xF8r: 1", ":1:1: this key is not UTF-8 text"),
        (b"a:\n\tb: 1", "tab"),
        (b"a: 1\nb: \0 2", ":2: this line has a NUL"),
    ];
    for (text, message) in cases {
        let error = read(text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn endless_nesting_and_repetition_are_refused() {
    assert!(read("[".repeat(100_000)).is_err() && read("- ".repeat(100_000)).is_err());
    let level = |n: usize| format!("a{}: &a{0} [{}]\n", n + 1, format!("*a{n}, ").repeat(9));
    assert!(read(format!("a0: &a0 1\n{}", (0..12).map(level).collect::<String>())).is_err());
    let deep = format!("{}a=1", "a.".repeat(50_000));
    assert!(set_key(&mut read("").unwrap(), &deep).is_err());
}

#[test]
fn mutated_yaml_is_refused_or_has_finite_numbers() {
    let splices: Vec<_> =
        "|:|,|&a |*|[|}|\n|\t|'|!|? |<<: |e999|.nan|\u{a0}".split('|').map(str::as_bytes).collect();
    let trees: Vec<_> = mutants(CLEAN, &splices, 4000).filter_map(|text| read(text).ok()).collect();
    for tree in trees.iter().map(spelt) {
        assert!(
            !tree.contains(" NaN") && !tree.contains(" inf") && !tree.contains(" -inf"),
            "{tree}"
        );
    }
    assert!((400..3600).contains(&trees.len()), "{}", trees.len());
}
