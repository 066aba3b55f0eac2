//! The `delay` of a wavelet.

use lithowave_sdk::{Context, Node, Result};

/// The time of a wavelet's own zero, which comes `lead` seconds after its start. Without `delay`
/// it starts no earlier than the record does.
pub fn read_delay(node: &Node, lead: f64, context: &Context) -> Result<f64> {
    let Some(given) = node.get("delay") else { return Ok(lead.max(0.0)) };
    let (delay, sampling) = (given.number()?, context.setting().sampling);
    if delay - lead > sampling.duration() {
        context.warn(given, "the wavelet starts after the record ends: `delay` is in seconds");
    }
    Ok(delay)
}
