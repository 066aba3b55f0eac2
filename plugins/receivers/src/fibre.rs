//! A fibre as a broken line, and the stretches of it that its channels average over.

use lithowave_sdk::{Point, Vector};

/// A straight piece of fibre.
#[derive(Clone, Copy)]
pub struct Piece {
    pub from: Point,
    pub to: Point,
    /// The corner that it heads for. It is `to`, unless the gauge ends short of that.
    pub towards: Point,
}

impl Piece {
    pub fn length(&self) -> f64 {
        distance(self.from, self.to)
    }

    /// The unit vector along it.
    pub fn tangent(&self) -> Vector {
        let length = distance(self.from, self.towards);
        [0, 1, 2].map(|axis| (self.towards[axis] - self.from[axis]) / length)
    }
}

/// A point on a fibre.
#[derive(Clone, Copy)]
pub struct Mark {
    pub point: Point,
    /// The index of the first corner after it.
    pub next: usize,
}

pub fn length(corners: &[Point]) -> f64 {
    corners.windows(2).map(|pair| distance(pair[0], pair[1])).sum()
}

/// `count` marks that lie `spacing` apart along the fibre, from its start.
pub fn marks(corners: &[Point], spacing: f64, count: usize) -> Vec<Mark> {
    let (mut next, mut passed) = (1, 0.0);
    let mark = |index: usize| {
        let along = spacing * index as f64;
        let leg = |next: usize| distance(corners[next - 1], corners[next]);
        while next + 1 < corners.len() && passed + leg(next) <= along {
            passed += leg(next);
            next += 1;
        }
        let share = if along < passed + leg(next) { (along - passed) / leg(next) } else { 1.0 };
        Mark { point: between(corners[next - 1], corners[next], share), next }
    };
    (0..count).map(mark).collect()
}

/// The pieces from `start` through `corners`, until they add up to `reach` or the fibre ends.
pub fn walk(start: Point, corners: impl Iterator<Item = Point>, reach: f64) -> Vec<Piece> {
    // A shorter piece is round-off, and has no direction to speak of.
    let least = 1e-6 * reach;
    let (mut pieces, mut from, mut left) = (Vec::new(), start, reach);
    for towards in corners {
        let leg = distance(from, towards);
        if leg > least {
            let to = if leg > left { between(from, towards, left / leg) } else { towards };
            pieces.push(Piece { from, to, towards });
            (from, left) = (to, left - leg);
        }
        if left <= least {
            break;
        }
    }
    pieces
}

pub fn between(from: Point, to: Point, share: f64) -> Point {
    [0, 1, 2].map(|axis| from[axis] + (to[axis] - from[axis]) * share)
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])
}
