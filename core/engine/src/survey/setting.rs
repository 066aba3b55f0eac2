//! The `domain` and `time` sections.

use lithowave_host::Journal;
use lithowave_sdk::{AnyHorizon, Bounds, Dimension, Node, Result, Sampling, Setting};

pub fn read(survey: &Node, journal: &Journal) -> Result<Setting> {
    let node = survey.require("domain")?;
    let (x, z) = (range(node.require("x")?)?, range(node.require("z")?)?);
    let y = node.optional("y", range)?;
    let corner = |end: usize| [x[end], y.map_or(0.0, |y| y[end]), z[end]];
    Ok(Setting {
        dimension: if y.is_some() { Dimension::Three } else { Dimension::Two },
        domain: Bounds { low: corner(0), high: corner(1) },
        surface: AnyHorizon::new(z[1]),
        sampling: sampling(survey.require("time")?, journal)?,
        crs: node.optional("crs", Node::text)?.unwrap_or_default().into(),
        regions: Default::default(),
    })
}

fn range(node: &Node) -> Result<[f64; 2]> {
    let [low, high] = node.items()? else { return Err(node.expected("[low, high]")) };
    let (low, high) = (low.number()?, high.number()?);
    if low >= high {
        return Err(node.error(format!("write [low, high]: {low} is not below {high}")));
    }
    if !(1e-9..=1e9).contains(&(high - low)) || high - low < 1e-7 * low.abs() {
        return Err(node
            .error(format!("an extent of {:e} m here is beyond what can be meshed", high - low)));
    }
    Ok([low, high])
}

fn sampling(time: &Node, journal: &Journal) -> Result<Sampling> {
    let (duration_node, interval_node) =
        (time.require("duration")?, time.require("sample_interval")?);
    let (duration, interval) = (duration_node.positive()?, interval_node.positive()?);
    let intervals = duration / interval;
    if !(1.0 - 1e-9..1e9).contains(&intervals) {
        let cause =
            format!("{duration} s at {interval} s is {intervals:.3e} samples; both are in seconds");
        return Err(interval_node.error(cause));
    }
    let whole = (intervals - 1e-6).ceil();
    if whole - intervals > 1e-6 {
        let end = (whole * interval) as f32;
        journal.warn(
            duration_node
                .error(format!("this is not a whole number of samples; traces end at {end} s")),
        );
    }
    Ok(Sampling { interval, count: whole as usize + 1 })
}
