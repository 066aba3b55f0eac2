//! The `domain` and `time` sections.

use lithowave_host::Journal;
use lithowave_sdk::{AnyHorizon, Bounds, Dimension, Node, Result, Sampling, Setting};

use super::sdk_dimension;
use super::user_mesh::UserMesh;

pub fn read(survey: &Node, user: Option<&UserMesh>, journal: &Journal) -> Result<Setting> {
    let (dimension, domain, surface) = match user {
        None => {
            let (dimension, domain) = domain(survey.require("domain")?)?;
            (dimension, domain, AnyHorizon::new(domain.high[2]))
        }
        Some(user) => {
            let (dimension, (low, high)) =
                (sdk_dimension(user.mesh.dimension()), user.mesh.bounds());
            let ranges = survey.get("domain").filter(|node| node.get("x").is_some());
            if ranges.map(domain).transpose()?.is_some_and(|(given, _)| given != dimension) {
                return Err(survey
                    .require("domain")?
                    .error(format!("the mesh is {}, and this is not", user.mesh.dimension())));
            }
            (dimension, Bounds { low: low.into(), high: high.into() }, user.surface())
        }
    };
    let crs =
        survey.get("domain").and_then(|domain| domain.get("crs")).map(Node::text).transpose()?;
    Ok(Setting {
        dimension,
        domain,
        surface,
        sampling: sampling(survey.require("time")?, journal)?,
        crs: crs.unwrap_or_default().into(),
        regions: user
            .iter()
            .flat_map(|user| &user.regions)
            .map(|name| name.as_str().into())
            .collect(),
    })
}

fn domain(node: &Node) -> Result<(Dimension, Bounds)> {
    let (x, z) = (range(node.require("x")?)?, range(node.require("z")?)?);
    let y = node.optional("y", range)?;
    let corner = |end: usize| [x[end], y.map_or(0.0, |y| y[end]), z[end]];
    Ok((
        if y.is_some() { Dimension::Three } else { Dimension::Two },
        Bounds { low: corner(0), high: corner(1) },
    ))
}

fn range(node: &Node) -> Result<[f64; 2]> {
    let [low, high] = node.items()? else { return Err(node.expected("[low, high]")) };
    let (low, high) = (low.number()?, high.number()?);
    if low >= high {
        return Err(node.error(format!("write [low, high]: {low:?} is not below {high:?}")));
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
        let cause = format!(
            "{duration:?} s at {interval:?} s is not 2 to 1e9 samples; both are in seconds"
        );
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
