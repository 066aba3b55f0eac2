//! The ground inside the search's box, as it is or with its ramps sharpened into jumps.

use lithowave_element::Dimension;

use crate::constants::FAINT;
use crate::{Ground, Sample, Search, Vector};

/// How many cells to either side of a point in a ramp the pure materials surely lie.
const REACH: f64 = 1.5;

/// How much farther than that they are looked for along the slope.
const DEEPER: f64 = 1.5;

#[derive(Clone, Copy)]
pub struct Sampler<'a> {
    pub ground: &'a dyn Ground,
    pub dimension: Dimension,
    pub low: Vector,
    pub high: Vector,
    /// The width along each axis of the ramps that stand for jumps, if there are any.
    pub ramp: Option<Vector>,
}

impl<'a> Sampler<'a> {
    pub fn new(ground: &'a dyn Ground, search: &Search) -> Self {
        let (mut low, mut high) = (Vector::from(search.low), Vector::from(search.high));
        if search.dimension == Dimension::Two {
            (low.y, high.y) = (0.0, 0.0);
        }
        Self { ground, dimension: search.dimension, low, high, ramp: None }
    }

    pub fn axes(&self) -> &'static [usize] {
        self.dimension.axes()
    }

    pub fn size(&self) -> Vector {
        self.high - self.low
    }

    /// Whether a point is on a known interface, to within a small part of the `step` between samples.
    pub fn is_known(&self, point: Vector, step: f64) -> bool {
        self.ground.is_known(point.into(), step / 32.0)
    }

    /// The ground's own samples. Beyond the box, those on its sides continue.
    pub fn raw(&self, points: impl IntoIterator<Item = Vector>) -> Vec<Option<Sample>> {
        let inside = |point: Vector| point.sup(&self.low).inf(&self.high).into();
        let points: Vec<[f64; 3]> = points.into_iter().map(inside).collect();
        if points.is_empty() { Vec::new() } else { self.ground.sample(&points) }
    }

    /// Samples in which each half of a ramp has the material of its end, so that the ramp is a jump
    /// from whichever direction it is met. This is Kramer and Bruckner's filter.
    pub fn sharp(&self, points: &[Vector]) -> Vec<Option<Sample>> {
        let mut samples = self.raw(points.iter().copied());
        let Some(ramp) = self.ramp else { return samples };
        let star: Vec<Vector> =
            self.axes().iter().flat_map(|&a| [-1.0, 1.0].map(|way| Vector::ith(a, way))).collect();
        let reach = |point: &Vector, way: &Vector| point + REACH * way.component_mul(&ramp);
        let around = self.raw(points.iter().flat_map(|p| star.iter().map(|way| reach(p, way))));

        let mut mixtures = Vec::new();
        for (i, (own, around)) in samples.iter().zip(around.chunks(star.len())).enumerate() {
            mixtures.extend(own.and_then(|own| Mixture::of(own, around, &star)).map(|m| (i, m)));
        }
        // Near a corner, the pure material lies up or down the slope and along no axis.
        let ways = |(i, m): &(usize, Mixture)| {
            [-DEEPER, DEEPER].map(|d| reach(&points[*i], &(d * m.slope)))
        };
        let deeper = self.raw(mixtures.iter().flat_map(ways));
        for ((i, mixture), deeper) in mixtures.iter().zip(deeper.chunks(2)) {
            let end = mixture.nearer_end(deeper);
            // A thin layer between known interfaces is no mixture.
            let is_layer = || self.ground.is_known(points[*i].into(), REACH * ramp.max());
            if end.contrast(&mixture.own) < FAINT || !is_layer() {
                samples[*i] = Some(end);
            }
        }
        samples
    }
}

/// A sample that may be a mixture of two materials.
struct Mixture {
    own: Sample,
    /// The two that differ most among it and its neighbours.
    ends: [Sample; 2],
    /// The direction from the first to the second, in cells.
    slope: Vector,
}

impl Mixture {
    /// Nothing if the ground around the sample is uniform. Fluids and solids do not mix.
    fn of(own: Sample, around: &[Option<Sample>], ways: &[Vector]) -> Option<Self> {
        let others =
            || around.iter().map(|s| s.filter(|s| s.is_fluid() == own.is_fluid()).unwrap_or(own));
        let farthest = |from: Sample| {
            let contrasts = others().chain([own]).map(|sample| (from.contrast(&sample), sample));
            contrasts
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|(contrast, _)| *contrast > FAINT / 4.0)
        };
        let (_, first) = farthest(own)?;
        let (_, second) = farthest(first)?;
        let slope: Vector =
            others().zip(ways).map(|(s, way)| way * s.fraction(&first, &second)).sum();
        let slope = slope.try_normalize(1e-9).unwrap_or_else(Vector::zeros);
        Some(Self { own, ends: [first, second], slope })
    }

    /// The end that it is more like, once the ends have taken purer samples from down and up the slope.
    fn nearer_end(&self, deeper: &[Option<Sample>]) -> Sample {
        let [first, second] = &self.ends;
        let [low, high] = [0, 1].map(|i| {
            let is_purer = |s: &Sample| (s.fraction(first, second) - 0.5) * [-1.0, 1.0][i] > 0.5;
            deeper[i]
                .filter(|s| s.is_fluid() == self.own.is_fluid() && is_purer(s))
                .unwrap_or(self.ends[i])
        });
        if self.own.fraction(&low, &high) < 0.5 { low } else { high }
    }
}
