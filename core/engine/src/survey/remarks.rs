//! Warnings in a form that outlasts the survey's file, which may be moved or laid out anew.

use lithowave_sdk::{Error, Node, Place, Value};
use serde::{Deserialize, Serialize};

use super::Survey;

/// A warning, with the key that it points to in place of a line and a column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Remark {
    key: String,
    message: String,
}

impl Survey {
    /// The warnings so far, without the first `skipped`.
    pub(crate) fn remarks(&self, skipped: usize) -> Vec<Remark> {
        let remark = |warning: &Error| {
            let found = find(&self.tree, "", &|_, place| warning.place() == Some(place));
            Remark {
                key: found.map(|(key, _)| key).unwrap_or_default(),
                message: warning.message().into(),
            }
        };
        self.warnings()[skipped..].iter().map(remark).collect()
    }

    /// Gives a warning again that was given for this survey in another process.
    pub(crate) fn repeat(&self, remark: &Remark) {
        if self.warnings().iter().all(|given| given.message() != remark.message) {
            let found = find(&self.tree, "", &|key, _| key == remark.key);
            let place = found.map_or(&self.tree.place, |(_, place)| place);
            self.journal.warn(place.error(&remark.message));
        }
    }
}

/// The key, such as `/sources/0`, and the place of the first node that `is_wanted`.
fn find<'n>(
    node: &'n Node,
    key: &str,
    is_wanted: &dyn Fn(&str, &Place) -> bool,
) -> Option<(String, &'n Place)> {
    let below =
        |name: &dyn std::fmt::Display, node| find(node, &format!("{key}/{name}"), is_wanted);
    match &node.value {
        _ if is_wanted(key, &node.place) => Some((key.to_owned(), &node.place)),
        Value::List(items) => items.iter().enumerate().find_map(|(n, item)| below(&n, item)),
        Value::Map(entries) => entries.iter().find_map(|entry| below(&entry.key, &entry.node)),
        _ => None,
    }
}
