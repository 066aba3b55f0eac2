//! A survey's shape as tables, which is how `docs/reference.md` is made.

use lithowave_engine::{Catalog, Survey};
use lithowave_host::{POSITION_KEYS, describe_shape};
use lithowave_sdk::{Key, Kind, Shape};

const PREFACE: &str = "\
# Survey reference

Every key of a survey, as `lithowave schema --markdown` prints it; [Surveys](survey.md) explains
them. A key in bold is required. `a.b` is a key `b` within `a`, or within each item of `a`; a map
that comes twice in a table is spelled out the first time. An entry such as \"a material\" is a map
with `type` and that type's keys, or just the name of a type that needs none.

For completion and checks as you type, save `lithowave schema` as `lithowave.schema.json`, and start
a survey with the line `# yaml-language-server: $schema=lithowave.schema.json`.";

pub fn reference(catalog: &Catalog) -> String {
    let mut blocks = vec![PREFACE.into(), "## Sections".into(), table(inner_keys(&Survey::SHAPE))];
    blocks.extend(["## Positions".into(), table(POSITION_KEYS)]);
    for kind in Kind::ALL {
        blocks.push(format!("## {kind:?} types"));
        for each in catalog.types(kind) {
            blocks.extend([format!("### `{}`", each.name()), format!("{}.", each.summary())]);
            blocks.extend((!each.keys().is_empty()).then(|| table(each.keys())));
        }
    }
    blocks.join("\n\n")
}

fn table(keys: &[Key]) -> String {
    let mut rows = vec!["| Key | Value | Meaning |\n|---|---|---|".to_owned()];
    for (path, key) in nested_keys(keys) {
        let name = if key.is_required() { format!("**`{path}`**") } else { format!("`{path}`") };
        let cells = [name, describe_shape(key.shape()), key.help().into()];
        rows.push(format!("| {} |", cells.map(|cell| cell.replace('|', "\\|")).join(" | ")));
    }
    rows.join("\n")
}

/// Some keys and those within them, each with its dotted path. Keys that several share are given
/// within the first, and a vector's components not at all.
pub fn nested_keys(keys: &[Key]) -> Vec<(String, Key)> {
    let mut found = Vec::new();
    collect("", keys, &mut Vec::new(), &mut found);
    found
}

fn collect(prefix: &str, keys: &[Key], seen: &mut Vec<String>, found: &mut Vec<(String, Key)>) {
    for key in keys {
        let (path, inner) = (format!("{prefix}{}", key.name()), inner_keys(key.shape()));
        found.push((path.clone(), *key));
        let are_components =
            inner.len() > 1 && inner.iter().all(|each| each.help() == inner[0].help());
        let spelled = format!("{inner:?}");
        if !are_components && !seen.contains(&spelled) {
            seen.push(spelled);
            collect(&format!("{path}."), inner, seen, found);
        }
    }
}

fn inner_keys(shape: &Shape) -> &'static [Key] {
    match shape {
        Shape::Map(keys) | Shape::Typed(_, keys) => keys.as_slice(),
        Shape::List(inner) | Shape::Named(inner) => inner_keys(inner),
        // Only the first of them that takes a map ever gets one.
        Shape::Either(shapes) => {
            shapes.iter().map(inner_keys).find(|keys| !keys.is_empty()).unwrap_or_default()
        }
        _ => &[],
    }
}
