//! Taking a field's traces on the faces, for the neighbours' next fluxes.

use lithowave_solver::{Field, Stage};

use super::context::{Kernel, by_stretches};
use super::pml::Frame;
use crate::simd::lanes::Lanes;

impl<V: Lanes, const D: usize, const S: usize> Kernel<'_, V, D, S> {
    /// The stress's traces go with its divergence, since both start from its tractions. That
    /// spares the velocity's stage the stress and its history.
    #[inline(always)]
    pub fn take_traces(&mut self, field: Field) {
        let (isa, products) = (self.isa, self.pass.products);
        if let Some(products) = self.curved_products() {
            self.take_curved_traces(field, products);
            return self.publish_traces();
        }
        if field == Field::Stress && !matches!(self.pass.stage, Stage::Leap { .. }) {
            by_stretches!(self.tractions());
        }
        let input = if field == Field::Stress { &*self.input } else { &*self.block.state };
        let upcoming = &mut self.upcoming;
        if field == Field::Stress {
            products.divergence.apply::<V, D, D>(isa, input, self.block.divergence, upcoming);
        }
        products.trace[field].apply::<V, D, D>(isa, input, self.faces, upcoming);
        self.fold_faces();
        self.publish_traces();
    }

    /// Writes the stress's tractions to `input`.
    #[inline(always)]
    fn tractions<const R: usize>(&mut self) {
        let (isa, frame, powers) = (self.isa, self.frame::<R>(), Frame::<V, D, R>::POWERS);
        let (stress, history) =
            (V::view::<S>(isa, self.block.state), V::view::<S>(isa, self.block.memory));
        let directed = V::view_mut::<D>(isa, self.input).as_chunks_mut().0;
        for (mode, (directed, now)) in directed.iter_mut().zip(stress).enumerate() {
            *directed = frame.tractions(now, &history[mode * powers..][..powers]);
        }
    }
}
