//! What a survey's author meant by YAML that is valid, but reads as something else.

use lithowave_sdk::{Entry, Node, Result, Value};

use crate::text::{NOT_UTF_8, is_garbled, read_number};

const DECIMAL_COMMA: &str = "write a decimal point, and nothing between thousands";

/// Spaces that come with text from a web page or a word processor.
const HARD_SPACES: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];

/// Takes a value without quotes for a number if only YAML's stricter spelling kept it from being one.
pub fn mend_plain(node: &mut Node) -> Result<()> {
    let Value::Text(text) = &node.value else { return Ok(()) };
    if let Some(number) = read_number(text) {
        node.value = Value::Number(number);
    } else if text.contains(',') && read_number(&text.replace([',', '.'], "")).is_some() {
        return Err(node.error(format!("`{text}` has a comma; {DECIMAL_COMMA}")));
    } else if text.starts_with(['\u{201c}', '\u{201e}', '\u{2018}']) {
        return Err(node.error(format!("{text} has curly quotes; type straight ones")));
    }
    Ok(())
}

/// Refuses a value that YAML allows, and no survey can use.
pub fn check_scalar(node: &Node) -> Result<()> {
    match &node.value {
        Value::Number(number) if !number.is_finite() => Err(node.expected("a finite number")),
        Value::Text(text) if is_garbled(text) => Err(node.error(format!("this value {NOT_UTF_8}"))),
        _ => Ok(()),
    }
}

/// Refuses a key that is really part of a value: `{x: 1,5}` has the key `5`, and `{x:1}` has `x:1`.
pub fn check_key(Entry { key, place, node }: &Entry) -> Result<()> {
    let cause = match node.value {
        _ if is_garbled(key) => format!("this key {NOT_UTF_8}"),
        Value::Empty if read_number(key).is_some() => {
            format!("`{key}` stands alone after a comma; in a number, {DECIMAL_COMMA}")
        }
        Value::Empty if key.contains(':') => format!("`{key}` needs a space after its colon"),
        _ => return Ok(()),
    };
    Err(place.error(cause))
}

/// The text with ordinary spaces for hard ones in its indentation and after its punctuation.
/// Within a name they stay.
pub fn soften_spaces(text: &str) -> String {
    let mut last = '\n';
    let soften = |c: char| {
        last = if HARD_SPACES.contains(&c) && "\n :,-".contains(last) { ' ' } else { c };
        last
    };
    text.chars().map(soften).collect()
}
