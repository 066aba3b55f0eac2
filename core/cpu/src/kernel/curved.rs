//! The parts of a stage that differ in curved elements, whose geometry is given point by point.

use lithowave_solver::Field;
use lithowave_solver::packing::Real;

use super::context::Kernel;
use crate::simd::lanes::Lanes;
use crate::simd::pointwise::{add, add_strain, add_traction, traction, turned, turned_back};
use crate::storage::products::CurvedProducts;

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
    /// Turns the fluxes in `faces` into the velocity's residual in `output`.
    #[inline(always)]
    pub fn curved_velocity_residual(&mut self, products: &CurvedProducts<V::Scalar>) {
        let (isa, points, geometry) = (self.isa, self.sizes.points, self.geometry());
        let (stress, upcoming) = (self.other(Field::Stress), &mut self.upcoming);
        products.face_interpolation.apply::<V, D, D>(isa, self.faces, self.output, upcoming);
        let on_faces = V::view_mut::<D>(isa, self.input)[points..]
            .iter_mut()
            .zip(V::view::<D>(isa, self.output));
        for ((integrand, flux), (_, turn)) in on_faces.zip(geometry.face_points()) {
            *integrand = turned(turn, flux);
        }

        products.slopes.apply::<V, S, 3>(isa, stress, self.output, upcoming);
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
        products.residual.velocity.apply::<V, D, D>(isa, self.input, self.output, upcoming);
    }

    /// Turns the fluxes in `faces` into the stress's residual in `output`.
    #[inline(always)]
    pub fn curved_stress_residual(&mut self, products: &CurvedProducts<V::Scalar>) {
        let (isa, points, geometry) = (self.isa, self.sizes.points, self.geometry());
        let zero = [V::splat(isa, Real::of(0.0)); S];
        // Integration by parts puts the whole velocity on the face, not just its correction.
        for face in 0..=D {
            self.fetch(face, 0.0, 1.0);
            let (inside, length) = (V::view::<D>(isa, self.output), self.sizes.face_modes);
            let fluxes = &mut V::view_mut::<D>(isa, self.faces)[face * length..][..length];
            for (flux, inside) in fluxes.iter_mut().zip(inside) {
                *flux = add(*flux, inside);
            }
        }
        let (velocity, upcoming) = (self.other(Field::Velocity), &mut self.upcoming);
        products.face_interpolation.apply::<V, D, D>(isa, self.faces, self.output, upcoming);
        let on_faces = V::view_mut::<S>(isa, self.input)[D * points..]
            .iter_mut()
            .zip(V::view::<D>(isa, self.output));
        for ((integrand, flux), (normal, turn)) in on_faces.zip(geometry.face_points()) {
            *integrand = add_strain(zero, &turned(turn, flux), normal);
        }

        products.interpolation.apply::<V, D, D>(isa, velocity, self.output, upcoming);
        let velocities = V::view::<D>(isa, self.output)[..points].iter().cycle();
        for ((integrand, metric), velocity) in
            V::view_mut(isa, self.input).iter_mut().zip(geometry.metric).zip(velocities)
        {
            *integrand = add_strain(zero, velocity, metric);
        }
        products.residual.stress.apply::<V, S, 3>(isa, self.input, self.output, upcoming);
    }

    /// Writes a field's traces to `faces`.
    #[inline(always)]
    pub fn take_curved_traces(&mut self, field: Field, products: &CurvedProducts<V::Scalar>) {
        let (isa, geometry) = (self.isa, self.geometry());
        let (values, state, upcoming) =
            (&products.face_values, &*self.block.state, &mut self.upcoming);
        match field {
            Field::Velocity => values.apply::<V, D, D>(isa, state, self.output, upcoming),
            Field::Stress => values.apply::<V, S, 3>(isa, state, self.output, upcoming),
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
        products.face_projection.apply::<V, D, D>(isa, self.input, self.faces, upcoming);
    }

    #[inline(always)]
    fn geometry(&self) -> Geometry<'a, V, D> {
        let all = V::view(self.isa, self.pass.problem.geometry.block(self.block.index));
        let (metric, on_faces) = all.split_at(D * self.sizes.points);
        Geometry { metric, on_faces }
    }
}
