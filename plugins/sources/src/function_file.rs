//! The time function in the file that a SPECFEM source names on its last line.

use lithowave_sdk::{AnyWavelet, Context, Header, Key, Node, Place, Result, Shape, Value};

use crate::recorded::{Recorded, column, even_times};

pub const INTERVAL: Key = Key::optional(
    "interval",
    Shape::Number,
    "SPECFEM's DT: the step in a time function's file of amplitudes alone, s",
);

/// Reads the file called `name` at `place`, for the source's `entry`.
pub fn read(name: &str, place: &Place, entry: &Node, context: &Context) -> Result<AnyWavelet> {
    if name.ends_with(".bin") {
        return Err(place.error("this time function is binary; write it as text, a sample a line"));
    }
    let file = find(name, place, entry, context)?;
    let (samples, start, interval) = match entry.optional("interval", Node::positive)? {
        Some(interval) => {
            let rows = context.table(&file, &["amplitude"], Header::Optional)?;
            let mut samples = column(&rows, "amplitude")?;
            // Older versions of SPECFEM have their DT on the first line.
            if samples.first().is_some_and(|first| (first / interval - 1.0).abs() < 1e-6) {
                samples.remove(0);
            }
            (samples, 0.0, interval)
        }
        None => {
            let rows = context.table(&file, &["time", "amplitude"], Header::Optional);
            let rows = rows.map_err(|error| {
                let advice = "for a file of amplitudes alone, give SPECFEM's DT as `interval`";
                error.place().unwrap_or(place).error(format!("{}; {advice}", error.message()))
            })?;
            let (start, interval) = even_times(&rows)?;
            (column(&rows, "amplitude")?, start, interval)
        }
    };
    let wavelet = Recorded::new(samples, start, interval, &file)?.held();
    wavelet.warn_of_flaws(&file, context);
    Ok(AnyWavelet::new(wavelet))
}

/// SPECFEM's paths start in the folder where it runs, which is the one above its source file's.
fn find(name: &str, place: &Place, entry: &Node, context: &Context) -> Result<Node> {
    let solution = context.file(entry.require("file")?)?;
    let folders = solution.ancestors().skip(1).take(2);
    let paths = folders.map(|folder| folder.join(name)).chain([name.into()]);
    let mut nodes = paths.map(|path| Node {
        value: Value::Text(path.to_string_lossy().into()),
        place: place.clone(),
    });
    nodes.find(|node| context.file(node).is_ok()).ok_or_else(|| {
        place.error(format!(
            "there is no `{name}` beside this file, one folder up or beside the survey; supply \
             that time function, remove this line to use the half duration, or give a `wavelet`"
        ))
    })
}
