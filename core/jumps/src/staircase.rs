//! Recognises a sheet that comes from a grid, and measures that grid's cells, which may be oblong
//! and turned about the vertical.

use crate::Vector;
use crate::constants::WIDEST_RAMP;
use crate::normals::{RADIUS, Tangent};
use crate::sample::difference;
use crate::sampler::Sampler;
use crate::scales::Scales;
use crate::sheet::Sheet;

/// The cosine of the angle, 0.5°, within which two normals are the same.
const PARALLEL: f64 = 0.999_96;

/// The most that one side of a cell may exceed the least by. Wider steps are the ground's own.
const MOST_OBLONG: f64 = 12.0;

pub struct Staircase {
    /// The sides of a cell.
    sides: Vec<Vector>,
    /// Whether the samples change linearly across a cell, and not at its face.
    pub is_ramp: bool,
}

impl Staircase {
    /// Nothing unless much of the sheet was a ramp before it was sharpened.
    pub fn of_ramp(sheet: &Sheet, sampler: &Sampler, step: f64) -> Option<Self> {
        let ramp = sampler.ramp?;
        let nodes = || (0..sheet.nodes.len()).step_by(sheet.nodes.len().div_ceil(64));
        let beside =
            |node| [-step, step].map(|s| sheet.point(node) + s * RADIUS * sheet.facing(node));
        let samples = sampler.raw(nodes().flat_map(beside));
        let is_gradual = |(node, pair): &(usize, &[_])| {
            difference(&pair[0], &pair[1]) < 0.8 * sheet.nodes[*node].crossing.contrast()
        };
        let gradual = nodes().zip(samples.chunks(2)).filter(is_gradual).count();
        let sides = sampler.axes().iter().map(|&axis| Vector::ith(axis, ramp[axis])).collect();
        (4 * gradual > nodes().count()).then_some(Self { sides, is_ramp: true })
    }

    /// Nothing if the tangents are those of an exact jump.
    pub fn of_steps(
        sheet: &Sheet,
        tangents: &[Tangent],
        scales: &Scales,
        axes: usize,
    ) -> Option<Self> {
        let spacing = scales.grid_spacing?;
        // A staircase has level treads, and upright risers in one or two directions.
        let (mut families, mut rest) = (Vec::new(), tangents.to_vec());
        let mut direction = Some(Vector::z());
        while let Some(normal) = direction.filter(|_| families.len() < axes) {
            let faces: Vec<Tangent>;
            (faces, rest) = rest.iter().partition(|t| t.normal.dot(&normal).abs() > PARALLEL);
            families.push((normal, pitch(&faces, normal, spacing)));
            direction = commonest_upright(&rest);
        }
        let is_stepped = families.len() > 1 && 20 * rest.len() < tangents.len();
        // Steps that the waves can tell apart may be a model's own blocks, unless they are even.
        let is_fine = spacing <= WIDEST_RAMP * scales.wavelength(&sheet.nodes[0].crossing);
        let is_grid = is_fine
            || scales.grain().is_some()
            || families.iter().any(|(_, pitch)| pitch.is_some());
        let sides = families.iter().map(|(normal, pitch)| normal * pitch.unwrap_or(spacing));
        (is_stepped && is_grid).then(|| Self { sides: sides.collect(), is_ramp: false })
    }

    pub fn longest_side(&self) -> f64 {
        self.sides.iter().map(Vector::norm).fold(0.0, f64::max)
    }

    /// How far the staircase may stray from a plane with this normal.
    pub fn bound(&self, normal: &Vector) -> f64 {
        self.sides.iter().map(|side| side.dot(normal).abs()).sum::<f64>() / 2.0
    }

    /// The mean square by which it does.
    pub fn variance(&self, normal: &Vector) -> f64 {
        self.sides.iter().map(|side| side.dot(normal).powi(2)).sum::<f64>() / 12.0
    }
}

/// The horizontal normal that most tangents share.
fn commonest_upright(tangents: &[Tangent]) -> Option<Vector> {
    let normals = tangents.iter().map(|tangent| tangent.normal).filter(|n| n.z.abs() < 0.01);
    let some: Vec<Vector> = normals.step_by(tangents.len() / 64 + 1).collect();
    let share = |normal: &&Vector| some.iter().filter(|n| n.dot(normal).abs() > PARALLEL).count();
    some.iter().max_by_key(share).copied()
}

/// The distance between the planes that parallel faces lie in, if it is even and at least `least`.
fn pitch(faces: &[Tangent], normal: Vector, least: f64) -> Option<f64> {
    let mut heights: Vec<f64> =
        faces.iter().map(|f| normal.dot(&(f.point - faces[0].point))).collect();
    heights.sort_by(f64::total_cmp);
    let gaps = heights.windows(2).map(|pair| pair[1] - pair[0]);
    let gaps: Vec<f64> = gaps.filter(|gap| (0.5..MOST_OBLONG).contains(&(gap / least))).collect();
    let pitch = gaps.iter().copied().fold(f64::INFINITY, f64::min);
    // The steps of a gentle slope lie several cells apart.

    let is_multiple = |gap: &f64| (gap / pitch - (gap / pitch).round()).abs() < 0.05;
    (gaps.len() >= 3 && pitch > 0.9 * least && gaps.iter().all(is_multiple)).then_some(pitch)
}
