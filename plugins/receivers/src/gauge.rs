//! Integrating the strain along a straight piece of fibre.

use lithowave_sdk::{Point, Result, Setting, Side};

use crate::fibre::{Piece, between};

/// A gauge has at least this many panels. Over two wavelengths they err by under 0.1%.
const PANELS: f64 = 4.0;

/// The three-point Gauss rule on a panel from 0 to 1.
const GAUSS: [(f64, f64); 3] = [
    (0.112_701_665_379_258_3, 5.0 / 18.0),
    (0.5, 8.0 / 18.0),
    (0.887_298_334_620_741_7, 5.0 / 18.0),
];

/// The strain jumps where the stiffness does. A panel over which that changes by more than this
/// share is halved, until it is a [`FINEST`] share of the gauge.
const CONTRAST: f64 = 0.05;
const FINEST: f64 = 1.0 / 500.0;

/// A point within this share of the gauge of the ground is on it.
const HAIR: f64 = 1e-6;

/// A gauge's length, and the ground that it lies in.
pub struct Gauge {
    pub length: f64,
    pub side: Side,
    pub setting: Setting,
}

impl Gauge {
    /// Points on a piece, with the lengths that they stand for.
    pub fn quadrature(&self, piece: &Piece) -> Result<Vec<(Point, f64)>> {
        let (length, mut rule) = (piece.length(), Vec::new());
        let count = (PANELS * length / self.length - 1e-6).ceil().max(1.0);
        let mut panels: Vec<_> =
            (0..count as u32).map(|k| (f64::from(k) / count, 1.0 / count)).collect();
        while let Some((start, width)) = panels.pop() {
            if width * length > FINEST * self.length
                && self.has_contrast(piece, [start, start + width])?
            {
                panels.extend([start, start + width / 2.0].map(|start| (start, width / 2.0)));
                continue;
            }
            for (share, weight) in GAUSS {
                rule.push((self.point(piece, start + share * width)?, weight * width * length));
            }
        }
        Ok(rule)
    }

    fn has_contrast(&self, piece: &Piece, shares: [f64; 2]) -> Result<bool> {
        // Just below, so that a fibre which runs along an interface keeps to one side of it.
        let stiffness = |share| {
            let [x, y, z] = self.point(piece, share)?;
            // A point where the model fails is refused when it is placed.
            let material = self.setting.material_at([x, y, z - HAIR * self.length]);
            Ok(material.unwrap_or_default().stiffness.0)
        };
        let (a, b) = (stiffness(shares[0])?, stiffness(shares[1])?);
        Ok((0..6).any(|k| (a[k][k] - b[k][k]).abs() > CONTRAST * a[k][k].max(b[k][k])))
    }

    /// A piece between two points on the ground spans any hollow between them. It is let down from
    /// the air there, and from the water, whose strain is quite another.
    fn point(&self, piece: &Piece, share: f64) -> Result<Point> {
        let point @ [x, y, z] = between(piece.from, piece.to, share);
        let is_clear = |end: Point| Ok(end[2] > self.ceiling(end)? + HAIR * self.length);
        let ceiling = self.ceiling(point)?;
        let is_let_down = z > ceiling && !is_clear(piece.from)? && !is_clear(piece.towards)?;
        Ok(if is_let_down { [x, y, ceiling] } else { point })
    }

    /// The z of the sea floor under a point in the water; for any other, that of the top surface.
    fn ceiling(&self, point @ [x, y, _]: Point) -> Result<f64> {
        let is_wet = self.side == Side::Solid && self.setting.is_fluid_at(point) == Ok(true);
        let floor = if is_wet { self.setting.seafloor(x, y)? } else { None };
        floor.map_or_else(|| self.setting.surface.height(x, y), Ok)
    }
}
