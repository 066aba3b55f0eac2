//! Distributed acoustic sensing.

use lithowave_sdk::{
    Component, Configure, Context, Error, Header, Key, Node, Point, Receiver, Result, Shape, Side,
    Station, Tap, Value,
};

use crate::fibre::{self, Mark, Piece};
use crate::gauge::Gauge;
use crate::side::{SIDE, read_side};

/// More channels than this on one fibre is taken for a slip.
const MOST_CHANNELS: f64 = 1e7;

/// Records the mean over a gauge of the axial strain rate t·∇v·t, where t is the fibre's tangent.
/// Where the fibre ends within a gauge, the mean is over what there is of it.
pub struct Das {
    gauge: Gauge,
    is_rate: bool,
    /// Without one, the fibre runs through the group's stations.
    path: Option<Path>,
}

struct Path {
    corners: Vec<Point>,
    channels: Vec<Mark>,
}

impl Configure for Das {
    const NAME: &str = "das";
    const SUMMARY: &str = "Records a fibre's axial strain rate in 1/s, averaged over a gauge";
    const KEYS: &[Key] = &[
        Key::required("gauge_length", Shape::Number, "The fibre that a channel averages over, m"),
        Key::optional(
            "path",
            Shape::either(&[Shape::List(&Shape::Position), Shape::Path]),
            "The fibre's corners, or a CSV file of them; if absent, it joins the group's points",
        ),
        Key::optional("spacing", Shape::Number, "The distance between channels along `path`, m"),
        Key::optional("quantity", Shape::Text, "strain_rate, or strain"),
        SIDE,
    ];

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        if let (None, Some(spacing)) = (node.get("path"), node.get("spacing")) {
            return Err(
                spacing.error("`spacing` goes with `path`; other points are each a channel")
            );
        }
        let length = node.require("gauge_length")?.positive()?;
        let side = read_side(node, Side::Solid)?;
        let quantities = [("strain_rate", true), ("strain", false)];
        Ok(Self {
            gauge: Gauge { length, side, setting: context.setting().clone() },
            is_rate: node.optional("quantity", |q| q.choice(&quantities))?.unwrap_or(true),
            path: node
                .optional("path", |path| Path::read(path, node.require("spacing")?, context))?,
        })
    }
}

impl Receiver for Das {
    fn components(&self) -> Vec<Component> {
        let (name, words, unit, time_derivative) = match self.is_rate {
            true => ("strain_rate", "strain rate in 1/s", "1/s", 0),
            false => ("strain", "strain", "1", -1),
        };
        let meaning = format!("axial {words} over {} m, positive in extension", self.gauge.length);
        let strain = Component::new(name, unit, self.gauge.side).described(&meaning);
        vec![strain.with_time_derivative(time_derivative).with_space_derivative(1)]
    }

    fn stations(&self) -> Vec<Point> {
        self.path.iter().flat_map(|path| &path.channels).map(|mark| mark.point).collect()
    }

    fn taps(&self, _: usize, stations: &[Station], station: usize) -> Result<Vec<Tap>> {
        let (Mark { point, next }, corners) = match &self.path {
            Some(path) => (path.channels[station], path.corners.len()),
            None => (Mark { point: stations[station].position, next: station }, stations.len()),
        };
        let corner =
            |k: usize| self.path.as_ref().map_or_else(|| stations[k].position, |p| p.corners[k]);
        let reach = self.gauge.length / 2.0;
        let mut pieces = fibre::walk(point, (0..next).rev().map(corner), reach);
        pieces.extend(fibre::walk(point, (next..corners).map(corner), reach));
        if pieces.is_empty() {
            return Err(Error::new("a fibre needs two or more distinct points"));
        }
        let (length, mut taps) = (pieces.iter().map(Piece::length).sum::<f64>(), Vec::new());
        for piece in &pieces {
            let t = piece.tangent();
            for (position, weight) in self.gauge.quadrature(piece)? {
                let gradient = t.map(|row| t.map(|column| row * column * weight / length));
                taps.push(Tap { position, gradient, ..Tap::default() });
            }
        }
        Ok(taps)
    }
}

impl Path {
    fn read(node: &Node, spacing: &Node, context: &Context) -> Result<Self> {
        let rows = match node.value {
            Value::Text(_) => context.table(node, &["x", "y", "z", "depth"], Header::Required)?,
            _ => node.items()?.to_vec(),
        };
        let corners: Vec<_> =
            rows.iter().map(|row| context.position(row)).collect::<Result<_>>()?;
        let length = fibre::length(&corners);
        if !(length > 0.0 && length.is_finite()) {
            return Err(node.error("a fibre needs two or more distinct points"));
        }
        let wanted =
            format!("a spacing that gives up to {MOST_CHANNELS} channels on {length:.1} m");
        let spacing = spacing.number_that(|s| s > 0.0 && length / s < MOST_CHANNELS, &wanted)?;
        let count = (length / spacing + 1e-6) as usize + 1;
        Ok(Self { channels: fibre::marks(&corners, spacing, count), corners })
    }
}
