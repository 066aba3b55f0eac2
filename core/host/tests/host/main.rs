//! YAML and CSV as people type them and programs save them, and mutated at random.

mod tables;
mod yaml;

use std::io::Write;

use lithowave_sdk::{Node, Value};
use tempfile::NamedTempFile;

fn saved(bytes: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    file
}

/// A tree without its places.
fn spelt(node: &Node) -> String {
    match &node.value {
        Value::List(items) => {
            format!("[{}]", items.iter().map(spelt).collect::<Vec<_>>().join(", "))
        }
        Value::Map(entries) => {
            let entries =
                entries.iter().map(|entry| format!("{}: {}", entry.key, spelt(&entry.node)));
            format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
        }
        Value::Number(number) => number.to_string(),
        Value::Text(text) => format!("'{text}'"),
        other => format!("{other:?}"),
    }
}

/// A text in each encoding and with each kind of line end.
fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for (mark, line_end) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r")] {
        let text = format!("{mark}{}", text.replace('\n', line_end));
        files.extend(
            [u16::to_le_bytes, u16::to_be_bytes]
                .map(|order| text.encode_utf16().flat_map(order).collect()),
        );
        files.push(text.into());
    }
    files.push([text, "\x1A"].concat().into());
    files
}

/// Copies of a text, each with a few of the splices in place of some of its bytes.
fn mutants(text: &str, splices: &[&[u8]], count: usize) -> impl Iterator<Item = Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(53);
    (0..count).map(move |_| {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len() - 3);
            bytes.splice(
                at..at + random.usize(..3),
                random.choice(splices).unwrap().iter().copied(),
            );
        }
        bytes
    })
}
