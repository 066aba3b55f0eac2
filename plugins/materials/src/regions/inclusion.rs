//! The space that a body of material takes up.

use lithowave_sdk::{Body, Bounds, Dimension, Point};
use lithowave_shapes::Interior;

/// A body that ends within this share of the domain's size from an edge of it ends on that edge.
const SLACK: f64 = 1e-6;

/// A body's inside. Where the body ends on the domain's edge it goes on for ever, as a box does.
pub struct Inclusion {
    interior: Interior,
    bounds: Bounds,
    /// The same, without the sides beyond which the body goes on.
    reach: Bounds,
}

impl Inclusion {
    pub fn new(body: &Body, domain: &Bounds) -> Self {
        let (points, facets, bounds) = (body.points(), body.facets(), body.bounds());
        let interior = match body.dimension() {
            Dimension::Two => Interior::of_polygon(points, facets.iter().map(|&[a, b, _]| [a, b])),
            Dimension::Three => Interior::of_surface(points, facets),
        };
        let mut reach = bounds;
        for axis in 0..3 {
            let slack = SLACK * (domain.high[axis] - domain.low[axis]);
            if (bounds.low[axis] - domain.low[axis]).abs() <= slack {
                reach.low[axis] = f64::NEG_INFINITY;
            }
            if (bounds.high[axis] - domain.high[axis]).abs() <= slack {
                reach.high[axis] = f64::INFINITY;
            }
        }
        Self { interior, bounds, reach }
    }

    pub fn holds(&self, point: Point) -> bool {
        let Bounds { low, high } = self.bounds;
        self.reach.holds(point)
            && self.interior.contains([0, 1, 2].map(|d| point[d].clamp(low[d], high[d])))
    }
}
