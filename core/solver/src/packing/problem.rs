//! The geometry, fluxes and material of all blocks.

use lithowave_mesh::{FaceId, Link, Vector};

use super::{Buffer, ByBlock, CurvedOperators, Layout, LtsInterfaces, Real};
use crate::scheme::{Field, PerField, Problem};

/// The part of a [`PackedProblem`] that only one field's rate needs.
pub struct PackedField<T> {
    /// `[block][face][central, penalty][row][column][lane]`.
    pub flux: Buffer<T>,
    /// For each block, `[point][weight][lane]`: its medium's weights over the element's volume.
    pub weights: ByBlock<T>,
}

/// All that stays fixed while a backend steps.
pub struct PackedProblem<T> {
    /// The elements' places.
    pub layout: Layout,
    /// N_f as `[block][face][axis][lane]`.
    pub normals: Buffer<T>,
    /// For each `[block][face][lane]`, the index of the face across. Boundaries and LTS interfaces
    /// point past the last block.
    pub neighbours: Vec<u32>,
    /// The faces between levels.
    pub interfaces: LtsInterfaces,
    /// The matrices for curved elements, if there are any.
    pub curved_operators: Option<CurvedOperators<T>>,
    /// The curved blocks' [geometry](super::Sizes::geometry).
    pub geometry: ByBlock<T>,
    /// Each field's fluxes and weights.
    pub fields: PerField<PackedField<T>>,
    /// The unit of stress for a unit of velocity, Pa s/m.
    pub impedance_unit: f64,
    /// The unit of the normals' lengths, m² (m in 2D).
    pub area_unit: f64,
}

impl<T: Real> PackedProblem<T> {
    /// Packs a problem in blocks of `lanes` elements.
    pub fn new(problem: &Problem, lanes: usize) -> Self {
        let layout = Layout::new(problem, lanes);
        let area = problem.mesh.simplex(problem.mesh.elements() / 2).normal(0).norm();
        let packer =
            Packer { problem, layout: &layout, area, impedance: problem.typical_impedance() };
        let interfaces = LtsInterfaces::new(problem, &layout);
        let (normals, neighbours) = (packer.normals(), packer.neighbours(&interfaces));
        let (fields, impedance_unit) =
            (PerField::new(|field| packer.field(field)), packer.impedance);
        let curved_operators =
            problem.mesh.has_curves().then(|| CurvedOperators::new(&problem.reference));
        let geometry = packer.geometry();
        Self {
            layout,
            curved_operators,
            geometry,
            normals,
            neighbours,
            interfaces,
            fields,
            impedance_unit,
            area_unit: area,
        }
    }
}

struct Packer<'a> {
    problem: &'a Problem,
    layout: &'a Layout,
    area: f64,
    impedance: f64,
}

impl Packer<'_> {
    fn normals<T: Real>(&self) -> Buffer<T> {
        let dimension = self.problem.dimension();
        let write = |element, out: &mut Vec<f64>| {
            let simplex = self.problem.mesh.simplex(element);
            for normal in (0..dimension.faces()).map(|face| simplex.normal(face) / self.area) {
                out.extend(dimension.axes().iter().map(|&axis| normal[axis]));
            }
        };
        self.layout.interleave(&|_| self.layout.sizes.normals(), &write).values
    }

    fn geometry<T: Real>(&self) -> ByBlock<T> {
        let (problem, dimension) = (self.problem, self.problem.dimension());
        let write = |element, out: &mut Vec<f64>| {
            let mut push =
                |vector: Vector| out.extend(dimension.axes().iter().map(|&axis| vector[axis]));
            problem
                .metric(element)
                .into_iter()
                .flatten()
                .for_each(|metric| push(metric / self.area));
            for point in (0..dimension.faces())
                .flat_map(|face| problem.face_points(FaceId { element, face }))
            {
                push(point.normal / self.area);
                dimension.axes().iter().for_each(|&row| push(point.turn.row(row).transpose()));
            }
        };
        self.layout.interleave(&|kind| self.layout.sizes.geometry(kind), &write)
    }

    fn neighbours(&self, interfaces: &LtsInterfaces) -> Vec<u32> {
        let (layout, faces) = (self.layout, self.problem.dimension().faces());
        let count = layout.blocks() * faces * layout.lanes;
        let mut neighbours = vec![count as u32; count];
        let index = |id: FaceId| layout.index(id.element, faces, id.face);
        for id in self.problem.mesh.faces() {
            if let Link::Neighbour(twin) = self.problem.mesh.link(id) {
                neighbours[index(id)] = index(twin) as u32;
            }
        }
        for (outside, side) in (interfaces.first_outside..).zip(&interfaces.list) {
            neighbours[side.inside as usize] = outside as u32;
        }
        neighbours
    }

    fn field<T: Real>(&self, field: Field) -> PackedField<T> {
        let (problem, sizes) = (self.problem, self.layout.sizes);
        let axes = problem.dimension().axes();
        let (penalty_unit, residual_unit) = match field {
            Field::Velocity => (self.area * self.impedance, self.area * self.impedance),
            Field::Stress => (1.0 / (self.area * self.impedance), self.area / self.impedance),
        };
        let write_flux = |element, out: &mut Vec<f64>| {
            for face in 0..problem.dimension().faces() {
                let flux = problem.face_flux(FaceId { element, face })[field];
                for matrix in [flux.central, flux.penalty / penalty_unit] {
                    out.extend(
                        axes.iter().flat_map(|&i| axes.iter().map(move |&j| matrix[(i, j)])),
                    );
                }
            }
        };
        let write_weights = |element: usize, out: &mut Vec<f64>| {
            let kind = problem.kind(element);
            let points = if kind.varies[field] { sizes.points } else { 1 };
            let mechanisms = if field == Field::Stress { kind.mechanisms } else { 0 };
            for (point, volume) in problem.volumes(element).into_iter().enumerate().take(points) {
                let (weight, unit) =
                    (problem.media[element].weight(field, point), residual_unit / volume);
                let (moduli, anelastic) = weight.split_at(weight.len() - 2 * mechanisms);
                out.extend(moduli.iter().map(|modulus| modulus * unit));
                // An anelastic coefficient's share has no unit.
                out.extend(
                    anelastic
                        .chunks(2)
                        .flat_map(|coefficient| [coefficient[0], coefficient[1] * unit]),
                );
            }
        };
        let weights = self.layout.interleave(&|kind| sizes.weights(field, kind), &write_weights);
        PackedField { flux: self.layout.interleave(&|_| sizes.flux(), &write_flux).values, weights }
    }
}
