//! Points, vectors and boxes.

use abi_stable::StableAbi;

/// A position (x, y, z) in metres.
pub type Point = [f64; 3];

/// A vector's x, y and z components.
pub type Vector = [f64; 3];

/// A symmetric tensor's components in Voigt order: xx, yy, zz, yz, xz, xy.
pub type Tensor = [f64; 6];

/// Whether a survey is plane strain in (x, z) or fully three-dimensional.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, StableAbi)]
pub enum Dimension {
    /// Plane strain in (x, z).
    Two,
    /// x, y and z.
    Three,
}

impl Dimension {
    /// The names of a [`Point`]'s or a [`Vector`]'s components.
    pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

    /// The names of a [`Tensor`]'s components.
    pub const TENSOR_NAMES: [&str; 6] = ["xx", "yy", "zz", "yz", "xz", "xy"];

    /// The components of a [`Point`] or a [`Vector`] that take part.
    pub const fn axes(self) -> &'static [usize] {
        match self {
            Self::Two => &[0, 2],
            Self::Three => &[0, 1, 2],
        }
    }

    /// The components of a [`Tensor`] that take part; the normal ones come first.
    pub const fn tensor_components(self) -> &'static [usize] {
        match self {
            Self::Two => &[0, 2, 4],
            Self::Three => &[0, 1, 2, 3, 4, 5],
        }
    }

    /// A point as a survey would spell it, to the millimetre or to seven digits, for messages.
    pub fn describe(self, point: Point) -> String {
        let coordinate = |&axis: &usize| {
            let value = point[axis];
            let decimals = if value == 0.0 { 0 } else { 6 - value.abs().log10().floor() as i32 };
            let scale = 10f64.powi(decimals.clamp(3, 12));
            format!("{}: {}", Self::AXIS_NAMES[axis], (value * scale).round() / scale + 0.0)
        };
        format!("{{{}}}", self.axes().iter().map(coordinate).collect::<Vec<_>>().join(", "))
    }
}

/// A box along the axes.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, StableAbi)]
pub struct Bounds {
    /// The corner with the least coordinates.
    pub low: Point,
    /// The opposite corner.
    pub high: Point,
}

impl Bounds {
    /// Whether a point's x and y lie within its own.
    pub fn covers(self, point: Point) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&point[axis]))
    }

    /// Whether a point lies inside it or on its sides.
    pub fn holds(self, point: Point) -> bool {
        self.overlaps(Self { low: point, high: point })
    }

    /// Whether it shares a point with another box.
    pub fn overlaps(self, other: Self) -> bool {
        (0..3).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    /// The (x, y) of the corners of `cells` even cells a side, x running fastest. A box with no
    /// extent in y has one row of them.
    pub fn map_points(self, cells: u32) -> impl Iterator<Item = [f64; 2]> {
        let line = move |axis: usize| {
            let (low, extent) = (self.low[axis], self.high[axis] - self.low[axis]);
            let last = if extent > 0.0 { cells } else { 0 };
            (0..=last).map(move |k| low + extent * f64::from(k) / f64::from(cells))
        };
        line(1).flat_map(move |y| line(0).map(move |x| [x, y]))
    }
}

/// Which side a point takes when it lies exactly between a fluid and a solid.
#[repr(u8)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, StableAbi)]
pub enum Side {
    /// The mean of all sides.
    #[default]
    Both,
    /// The fluid, as for a hydrophone or an air gun.
    Fluid,
    /// The solid, as for a geophone.
    Solid,
}
