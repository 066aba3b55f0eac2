//! Positions as a survey spells them.

use lithowave_sdk::{Dimension, Error, Key, Node, Point, Result, Setting, Shape};

/// The keys of a position.
pub const POSITION_KEYS: &[Key] = &[
    Key::required("x", Shape::Number, "East, m"),
    Key::optional("y", Shape::Number, "North, m; in 3D only"),
    Key::optional(
        "z",
        Shape::either(&[Shape::Number, Shape::word("seafloor")]),
        "Up, m; or on the sea floor",
    ),
    Key::optional("depth", Shape::Number, "Vertically below the top surface, m; in place of z"),
];

/// How high a position is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    /// At this z.
    Z(f64),
    /// This far below the top surface.
    Depth(f64),
    /// On the sea floor.
    Seafloor,
}

/// A position whose z may depend on where it stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// x and y.
    pub map: [f64; 2],
    /// What gives z.
    pub level: Level,
}

impl Level {
    /// Reads the `z` or the `depth` of a position.
    pub fn read(position: &Node) -> Result<Self> {
        match position.one_of(&["z", "depth"])? {
            Some(("z", z)) if z.text() == Ok("seafloor") => Ok(Self::Seafloor),
            Some(("z", z)) => z.number().map(Self::Z),
            Some((_, depth)) => {
                let wanted = "a depth of 0 or more (depth grows downwards, z upwards)";
                depth.number_that(|d| d >= 0.0, wanted).map(Self::Depth)
            }
            None => Err(position.error("`z` or `depth` is missing")),
        }
    }
}

impl Position {
    /// Reads a map of [`POSITION_KEYS`].
    pub fn read(node: &Node, dimension: Dimension) -> Result<Self> {
        Ok(Self { map: Self::read_map(node, dimension)?, level: Level::read(node)? })
    }

    /// Reads its x and y alone.
    pub fn read_map(node: &Node, dimension: Dimension) -> Result<[f64; 2]> {
        let x = node.require("x")?.number()?;
        let y = match (dimension, node.get("y")) {
            (Dimension::Three, _) => node.require("y")?.number()?,
            (Dimension::Two, None) => 0.0,
            (Dimension::Two, Some(y)) => {
                let wanted = "0: a survey without `domain.y` lies in x and z";
                y.number_that(|y| y == 0.0, wanted)?
            }
        };
        Ok([x, y])
    }

    /// The point that it stands for.
    pub fn point(self, setting: &Setting) -> Result<Point> {
        let [x, y] = self.map;
        let z = match self.level {
            Level::Z(z) => z,
            Level::Depth(depth) => setting.surface.height(x, y)? - depth,
            Level::Seafloor => match setting.seafloor(x, y)? {
                Some(z) => z,
                None => {
                    let top = setting.dimension.describe([x, y, setting.surface.height(x, y)?]);
                    return Err(Error::new(format!(
                        "there is no sea floor under {top}: no fluid lies on a solid within the \
                         domain; on land, give `depth: 0`"
                    )));
                }
            },
        };
        Ok([x, y, z])
    }
}

impl From<Point> for Position {
    fn from([x, y, z]: Point) -> Self {
        Self { map: [x, y], level: Level::Z(z) }
    }
}
