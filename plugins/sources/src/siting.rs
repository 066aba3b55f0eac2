//! What the sources that come from files share: the file, and where its points lie in the survey.

use lithowave_geometry::{Coordinates, Map};
use lithowave_sdk::{Context, Dimension, Emitter, Key, Node, Place, Point, Result, Shape};

pub const COORDINATES: Key = Key::optional(
    "coordinates",
    Shape::Text,
    "degrees or metres; if absent, degrees if all in the file could be",
);

pub const VERTICAL: Key = Key::optional(
    "vertical",
    Shape::Text,
    "What its depths are: depth (km below the surface), elevation (km below z = 0) or z (m)",
);

pub const TIME_SHIFT: Key =
    Key::optional("time_shift", Shape::Number, "Added to the file's times, s");

/// The emitters of a file, which knows where they stand.
pub struct Sited {
    pub emitters: Vec<Emitter>,
    /// The shot's position, for the headers: that of the earliest, such as a fault's hypocentre.
    pub position: Point,
}

impl Sited {
    pub fn new(mut emitters: Vec<Emitter>, node: &Node, context: &Context) -> Result<Self> {
        emitters.retain(|emitter| emitter.force != [0.0; 3] || emitter.moment != [0.0; 6]);
        let earliest = emitters.iter().min_by(|a, b| a.delay.total_cmp(&b.delay));
        let earliest = earliest.ok_or_else(|| node.error("nothing in this file radiates"))?;
        if earliest.delay > context.setting().sampling.duration() {
            let message = format!(
                "this source acts at {} s, after the record ends; a negative `time_shift` brings it forward",
                earliest.delay
            );
            context.warn(node, message);
        }
        Ok(Self { position: earliest.position, emitters })
    }
}

/// Parses the entry's `file`. Gives that file's place too.
pub fn parse_file<T>(
    node: &Node,
    context: &Context,
    parse: impl FnOnce(&str) -> lithowave_geometry::Result<T>,
) -> Result<(T, Place)> {
    if context.dimension() == Dimension::Two {
        return Err(node.error("this file's sources are points in 3D, so they need `domain.y`"));
    }
    let file = context.text(node.require("file")?)?;
    let parsed = parse(file.text()?).map_err(|e| file.place.at(e.line, 0).error(e.cause))?;
    Ok((parsed, file.place))
}

/// The way from a file's coordinates and depths to the survey's points.
pub struct Siting<'c> {
    map: Map,
    /// From a depth as written, and the surface's z above it.
    z: fn(f64, f64) -> f64,
    context: &'c Context,
}

impl<'c> Siting<'c> {
    /// Reads [`COORDINATES`] and [`VERTICAL`], for a file with these `points`.
    pub fn read(
        node: &Node,
        context: &'c Context,
        points: impl Iterator<Item = [f64; 2]>,
    ) -> Result<Self> {
        let stated = node.optional("coordinates", |given| given.choice(&Coordinates::NAMES))?;
        let map = Map::new(stated, &context.setting().crs, points).map_err(|e| node.error(e))?;
        let below_surface: fn(f64, f64) -> f64 = |km, surface| surface - 1e3 * km;
        let verticals =
            [("depth", below_surface), ("elevation", |km, _| -1e3 * km), ("z", |z, _| z)];
        let z = node.optional("vertical", |given| given.choice(&verticals))?;
        Ok(Self { map, z: z.unwrap_or(below_surface), context })
    }

    /// The point of the record at `place`, and the direction of north there in degrees from +y.
    pub fn site(&self, coordinates: [f64; 2], depth: f64, place: &Place) -> Result<(Point, f64)> {
        let setting = self.context.setting();
        let [x, y] = self.map.place(coordinates).map_err(|cause| place.error(cause))?;
        let point = [x, y, (self.z)(depth, setting.surface.height(x, y)?)];
        // The engine would refuse it too, but knows no line of this file.
        if !setting.domain.covers(point) || point[2] < setting.domain.low[2] {
            let [point, low, high] = [point, setting.domain.low, setting.domain.high]
                .map(|p| setting.dimension.describe(p));
            return Err(place.error(format!(
                "this source at {point} lies outside the domain, which reaches from {low} to {high}"
            )));
        }
        Ok((point, self.map.north(coordinates).map_err(|cause| place.error(cause))?))
    }
}

/// Makes a source of each wrapper of a [`Sited`].
macro_rules! sited_sources {
    ($($type:ty),*) => {$(
        impl lithowave_sdk::Source for $type {
            fn emitters(&self, _: lithowave_sdk::Point) -> Result<Vec<Emitter>> {
                Ok(self.0.emitters.clone())
            }

            fn position(&self) -> Option<lithowave_sdk::Point> {
                Some(self.0.position)
            }
        }
    )*};
}

pub(crate) use sited_sources;
