//! `run.json`: what was run, with what, and how long it took.

use std::time::Duration;

use lithowave_sdk::{Node, Value};
use serde_json::{Value as Json, json};

use crate::{ErrorEstimate, LayerSummary, Plan, Survey};

pub const FILE_NAME: &str = "run.json";

/// Goes up only if a key changes its meaning or goes away; adding one leaves it alone.
const FORMAT_VERSION: u32 = 1;

pub struct Timings {
    pub set_up: Duration,
    /// One for each shot.
    pub stepping: Vec<Duration>,
    pub total: Duration,
}

/// The file's text.
pub fn record(
    plan: &Plan,
    backend: &str,
    files: &[String],
    timings: &Timings,
    estimates: &[ErrorEstimate],
) -> String {
    let (survey, summary) = (plan.survey(), plan.summary());
    let plugins = survey.catalog.plugins().iter().map(|loaded| {
        let library = loaded.library.as_ref().map(|path| path.to_string_lossy());
        json!({"name": loaded.plugin.name(), "version": loaded.plugin.version(), "library": library})
    });
    let layer = |layer: &LayerSummary| json!({"side": layer.side, "thickness": layer.thickness, "matched": layer.is_matched});
    let record = json!({
        "format_version": FORMAT_VERSION,
        "lithowave": env!("CARGO_PKG_VERSION"),
        "backend": backend,
        "plugins": plugins.collect::<Json>(),
        "survey": resolved(survey),
        "inputs": survey.journal.inputs().iter().map(|path| path.to_string_lossy()).collect::<Json>(),
        "numerics": {
            "accuracy": summary.accuracy,
            "elements": summary.elements,
            "layer_elements": summary.layer_elements,
            "layers": summary.layers.iter().map(layer).collect::<Json>(),
            "mechanisms": summary.mechanisms,
            "greatest_move": summary.greatest_move,
            "order": summary.order,
            "precision": summary.precision.to_string(),
            "integrator": summary.integrator,
            "flux": summary.flux.0,
            "penalty": summary.flux.1,
            "time_step": summary.time_step,
            "steps": summary.steps,
            "points_per_wavelength": summary.points_per_wavelength,
        },
        "shots": survey.shots(),
        "error_estimate": estimates.iter().map(|e| (&e.group, json!(e.differences))).collect::<Json>(),
        "files": files.iter().filter(|&name| name != FILE_NAME).cloned().collect::<Json>(),
        "warnings": survey.warnings().iter().map(ToString::to_string).collect::<Json>(),
        "seconds": {
            "set_up": timings.set_up.as_secs_f64(),
            "stepping": timings.stepping.iter().map(Duration::as_secs_f64).collect::<Json>(),
            "total": timings.total.as_secs_f64(),
        },
    });
    format!("{record:#}\n")
}

/// The survey after its overrides, with every side's boundary spelled out.
fn resolved(survey: &Survey) -> Json {
    let mut tree = to_json(&survey.tree);
    tree["boundaries"] =
        survey.boundaries.iter().map(|rule| (&rule.name, to_json(&rule.entry))).collect();
    tree
}

fn to_json(node: &Node) -> Json {
    match &node.value {
        Value::Empty => Json::Null,
        Value::Flag(flag) => json!(flag),
        Value::Number(number) => json!(number),
        Value::Text(text) => json!(text.as_str()),
        Value::List(items) => items.iter().map(to_json).collect(),
        Value::Map(entries) => {
            entries.iter().map(|entry| (entry.key.as_str(), to_json(&entry.node))).collect()
        }
    }
}
