//! The convergence studies of the paper, repeated with the production solver on any backend.
//!
//! The problems and the errors in `published.csv` are those of J. Chan, "Weight-adjusted
//! discontinuous Galerkin methods: matrix-valued weights and elastic wave propagation in
//! heterogeneous media". Several of its figures come from set-ups other than those in its text.
//! The set-ups here are the ones behind the figures, and each says where it departs from the text.
//! The paper's y is our z.
//!
//! [`Figure::all`] lists the published errors, and [`compute`] finds ours. No published value
//! enters a computation.

mod exact;
mod figure;
mod loads;
mod meshes;
mod nodes;
mod physics;
mod sampling;
mod setup;
mod solve;
mod waves;

pub use figure::{Case, Figure, FluxKind, JUDGED_ABOVE, Quantity, Run, Verdict};
pub use solve::compute;
