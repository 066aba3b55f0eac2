//! The parts of a stage that differ in curved elements, whose geometry is given point by point.

use lithowave_solver::Field;
use lithowave_solver::packing::{CurvedOperators, Real};

use crate::kernel::Kernel;
use crate::lanes::Lanes;
use crate::pointwise::{add_strain, add_traction, traction, turned, turned_back};
use crate::product::multiply;

/// A block's geometry: Mₖ as `[k][point]`, and N then the rows of Q for each face point.
struct Geometry<'a, V, const D: usize> {
    metric: &'a [[V; D]],
    on_faces: &'a [[V; D]],
}

impl<'a, V: Lanes, const D: usize> Geometry<'a, V, D> {
    #[inline(always)]
    fn face_points(&self) -> impl Iterator<Item = (&'a [V; D], &'a [[V; D]])> {
        self.on_faces.chunks_exact(D + 1).map(|rows| (&rows[0], &rows[1..]))
    }
}

impl<'a, V: Lanes, const D: usize, const S: usize> Kernel<'a, V, D, S> {
    /// Leaves the velocity's residual in `output`.
    #[inline(always)]
    pub fn curved_velocity_residual(&mut self, operators: &CurvedOperators<V::Scalar>) {
        let (isa, points, geometry) = (self.isa, self.sizes.points, self.geometry());
        self.fluxes(Field::Velocity, 0);
        multiply::<V, D, D>(isa, &operators.face_interpolation, self.input, self.output);
        let on_faces = V::view_mut::<D>(isa, self.input)[points..]
            .iter_mut()
            .zip(V::view::<D>(isa, self.output));
        for ((integrand, flux), (_, turn)) in on_faces.zip(geometry.face_points()) {
            *integrand = turned(turn, flux);
        }

        multiply::<V, S, 3>(isa, &operators.slopes, self.other(Field::Stress), self.output);
        let slopes = V::view::<S>(isa, self.output);
        for (point, divergence) in
            V::view_mut::<D>(isa, self.input)[..points].iter_mut().enumerate()
        {
            *divergence = traction(&slopes[point], &geometry.metric[point]);
            for k in 1..D {
                let row = k * points + point;
                *divergence = add_traction(*divergence, &slopes[row], &geometry.metric[row]);
            }
        }
        multiply::<V, D, D>(isa, &operators.residual.velocity, self.input, self.output);
    }

    /// Leaves the stress's residual in `output`.
    #[inline(always)]
    pub fn curved_stress_residual(&mut self, operators: &CurvedOperators<V::Scalar>) {
        let (isa, points, geometry) = (self.isa, self.sizes.points, self.geometry());
        let zero = [V::splat(isa, Real::of(0.0)); S];
        // Integration by parts puts the whole velocity on the face, not just its correction.
        self.fluxes(Field::Stress, 0);
        self.fetch(0.0, 1.0);
        let inside = &V::view::<1>(isa, self.output)[..self.sizes.traces()];
        for ([flux], &[inside]) in V::view_mut(isa, self.input).iter_mut().zip(inside) {
            *flux = *flux + inside;
        }
        multiply::<V, D, D>(isa, &operators.face_interpolation, self.input, self.output);
        let on_faces = V::view_mut::<S>(isa, self.input)[D * points..]
            .iter_mut()
            .zip(V::view::<D>(isa, self.output));
        for ((integrand, flux), (normal, turn)) in on_faces.zip(geometry.face_points()) {
            *integrand = add_strain(zero, &turned(turn, flux), normal);
        }

        multiply::<V, D, D>(
            isa,
            &self.pass.problem.operators.interpolation,
            self.other(Field::Velocity),
            self.output,
        );
        let velocities = V::view::<D>(isa, self.output)[..points].iter().cycle();
        for ((integrand, metric), velocity) in
            V::view_mut(isa, self.input).iter_mut().zip(geometry.metric).zip(velocities)
        {
            *integrand = add_strain(zero, velocity, metric);
        }
        multiply::<V, S, 3>(isa, &operators.residual.stress, self.input, self.output);
    }

    #[inline(always)]
    pub fn take_curved_traces(&mut self, field: Field, operators: &CurvedOperators<V::Scalar>) {
        let (isa, geometry) = (self.isa, self.geometry());
        match field {
            Field::Velocity => {
                multiply::<V, D, D>(isa, &operators.face_values, self.block.state, self.output)
            }
            Field::Stress => {
                multiply::<V, S, 3>(isa, &operators.face_values, self.block.state, self.output)
            }
        }
        let (velocities, stresses) =
            (V::view::<D>(isa, self.output), V::view::<S>(isa, self.output));
        let traces = V::view_mut::<D>(isa, self.input).iter_mut().enumerate();
        for ((point, trace), (normal, turn)) in traces.zip(geometry.face_points()) {
            *trace = match field {
                Field::Velocity => turned_back(turn, &velocities[point]),
                Field::Stress => turned_back(turn, &traction(&stresses[point], normal)),
            };
        }
        multiply::<V, D, D>(isa, &operators.face_projection, self.input, self.output);
    }

    #[inline(always)]
    fn geometry(&self) -> Geometry<'a, V, D> {
        let all = V::view(self.isa, self.pass.problem.geometry.block(self.block.index));
        let (metric, on_faces) = all.split_at(D * self.sizes.points);
        Geometry { metric, on_faces }
    }
}
