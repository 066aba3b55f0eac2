//! Where interfaces cross a plane section.

use lithowave_element::Dimension;
use lithowave_mesh::Vector;
use lithowave_mesher::Sheet;

/// A rectangle that is square to the axes. A 2D survey lies in its own.
pub struct Section {
    dimension: Dimension,
    low: Vector,
    high: Vector,
    /// The axis along which its corners agree.
    normal: usize,
}

/// A straight stretch of the line in which an interface crosses a section.
#[derive(Clone, Copy)]
pub struct Trace {
    pub ends: [Vector; 2],
    /// The interface's unit normal, which need not lie in the section.
    pub normal: Vector,
}

impl Section {
    pub fn new(dimension: Dimension, low: Vector, high: Vector) -> Self {
        Self { dimension, low, high, normal: (high - low).imin() }
    }

    /// The point of its plane for a point (x, 0, z) in 2D.
    pub fn lift(&self, [across, _, up]: [f64; 3]) -> Vector {
        let (mut point, axes) = (self.low, self.axes());
        (point[axes[0]], point[axes[1]]) = (across, up);
        point
    }

    /// The corners, in 2D, of its part that lies over a box.
    pub fn flattened(&self, (low, high): (Vector, Vector)) -> [[f64; 3]; 2] {
        let [across, up] = self.axes();
        [self.low.sup(&low), self.high.inf(&high)].map(|corner| [corner[across], 0.0, corner[up]])
    }

    /// The trace of a segment in 2D, as of an interface that is square to the section.
    pub fn trace_of_segment(&self, ends: [[f64; 3]; 2]) -> Option<Trace> {
        let ends = ends.map(|end| self.lift(end));
        let normal = (ends[1] - ends[0]).cross(&Vector::ith(self.normal, 1.0));
        self.clip(Trace { ends, normal: normal.try_normalize(0.0)? })
    }

    /// The trace of the plane on which one coordinate is constant.
    pub fn trace_of_plane(&self, axis: usize, at: f64) -> Option<Trace> {
        let mut ends = [self.low, self.high];
        ends.iter_mut().for_each(|end| end[axis] = at);
        let trace = Trace { ends, normal: Vector::ith(axis, 1.0) };
        self.clip(trace).filter(|_| axis != self.normal)
    }

    /// A trace for each facet that crosses it.
    pub fn traces_of_sheet(&self, sheet: &Sheet) -> impl Iterator<Item = Trace> {
        sheet.facets().iter().filter_map(|facet| {
            let corner = |k: usize| sheet.points()[facet[k] as usize];
            let (a, b) = (corner(0), corner(1));
            let (ends, across) = match self.dimension {
                Dimension::Two => ([a, b], Vector::y()),
                Dimension::Three => (self.cut([a, b, corner(2)])?, corner(2) - a),
            };
            self.clip(Trace { ends, normal: (b - a).cross(&across).try_normalize(0.0)? })
        })
    }

    /// The two along which it reaches.
    fn axes(&self) -> [usize; 2] {
        [[1, 2], [0, 2], [0, 1]][self.normal]
    }

    /// The points at which a triangle's edges pass through its plane.
    fn cut(&self, corners: [Vector; 3]) -> Option<[Vector; 2]> {
        let level = self.low[self.normal];
        let mut crossings = (0..3).filter_map(|k| {
            let (from, to) = (corners[k], corners[(k + 1) % 3]);
            let [first, last] = [from, to].map(|corner| corner[self.normal] - level);
            ((first > 0.0) != (last > 0.0)).then(|| from.lerp(&to, first / (first - last)))
        });
        Some([crossings.next()?, crossings.next()?])
    }

    /// The part of a trace in its plane that lies within its edges.
    fn clip(&self, trace: Trace) -> Option<Trace> {
        let ([from, to], mut shares) = (trace.ends, [0f64, 1.0]);
        for axis in self.axes() {
            // These are infinite for a trace that runs along the edges.
            let [a, b] = [self.low, self.high].map(|at| (at - from)[axis] / (to - from)[axis]);
            shares = [shares[0].max(a.min(b)), shares[1].min(a.max(b))];
        }
        let ends = shares.map(|share| from.lerp(&to, share));
        (shares[0] < shares[1]).then_some(Trace { ends, ..trace })
    }
}

impl Trace {
    pub fn middle(&self) -> Vector {
        self.ends[0].lerp(&self.ends[1], 0.5)
    }

    /// Equal pieces that are no longer than `length`.
    pub fn pieces(self, length: f64) -> impl Iterator<Item = Self> {
        let [from, to] = self.ends;
        let count = ((to - from).norm() / length).ceil();
        let point = move |k: usize| from.lerp(&to, k as f64 / count);
        (0..count as usize).map(move |k| Self { ends: [point(k), point(k + 1)], ..self })
    }
}
