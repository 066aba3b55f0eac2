//! The published errors, and how near to them ours must come.

use std::fmt;
use std::ops::RangeInclusive;

/// Smaller published errors are not judged: the time step and round-off have a share in them.
pub const JUDGED_ABOVE: f64 = 1e-9;

/// One of the paper's problems.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// A standing wave in a free square.
    Harmonic,
    /// A wave along a free surface.
    Rayleigh,
    /// A Rayleigh wave as μ/λ tends to zero.
    RayleighIncompressible,
    /// A guided wave in a free plate.
    Lamb,
    /// A Lamb wave on a warped mesh of curved elements.
    LambCurved,
    /// A wave along the interface of two solids, which lies on faces.
    StoneleyFitted,
    /// A Stoneley wave with the interface inside elements.
    StoneleyUnfitted,
    /// Plane waves that a source keeps up in a smoothly varying solid.
    Manufactured,
    /// Free motion of a smoothly varying solid, measured against a much finer solution.
    Reference,
}

impl Case {
    /// The problems by name.
    pub const NAMES: [(&str, Self); 9] = [
        ("harmonic", Self::Harmonic),
        ("rayleigh", Self::Rayleigh),
        ("rayleigh_incompressible", Self::RayleighIncompressible),
        ("lamb", Self::Lamb),
        ("lamb_curved", Self::LambCurved),
        ("stoneley_fitted", Self::StoneleyFitted),
        ("stoneley_unfitted", Self::StoneleyUnfitted),
        ("manufactured", Self::Manufactured),
        ("reference", Self::Reference),
    ];
}

/// Which of the paper's two fluxes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FluxKind {
    /// No penalty.
    Central,
    /// Penalties of 1, unless the problem has its own.
    Penalty,
}

impl FluxKind {
    const NAMES: [(&str, Self); 2] = [("central", Self::Central), ("penalty", Self::Penalty)];
}

/// What an error is taken over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// Velocity and stress together.
    All,
    /// Velocity.
    Velocity,
    /// Stress.
    Stress,
}

impl Quantity {
    const NAMES: [(&str, Self); 3] =
        [("all", Self::All), ("velocity", Self::Velocity), ("stress", Self::Stress)];
}

/// One simulation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    /// The problem.
    pub case: Case,
    /// The flux.
    pub flux: FluxKind,
    /// The polynomials' degree N.
    pub order: usize,
    /// The paper's mesh size, which each problem turns into cells in its own way.
    pub h: f64,
    /// The shear modulus, where it is uniform.
    pub mu: Option<f64>,
}

/// One published error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    /// The simulation that it comes from.
    pub run: Run,
    /// The components that the error is taken over.
    pub quantity: Quantity,
    /// The relative L² error at the final time.
    pub published: f64,
}

/// How a computed error compares with the published one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Their ratio is within [`Figure::tolerance`].
    Within,
    /// It is not.
    Outside,
    /// The published one is below [`JUDGED_ABOVE`].
    NotJudged,
}

impl Figure {
    /// The heading for lines from [`Figure::csv`].
    pub const CSV_HEADER: &str = "problem,flux,N,h,mu,quantity,error";

    /// Every published error.
    pub fn all() -> Vec<Self> {
        let parse = |line| Self::parse(line).expect("the published table is well formed");
        include_str!("published.csv").lines().skip(1).map(parse).collect()
    }

    /// Whether the figure is in the quick subset: every problem and flux, at h = 1/2 with every
    /// order and at h = 1/4 with orders up to 3.
    pub fn is_quick(&self) -> bool {
        self.run.h >= if self.run.order <= 3 { 0.25 } else { 0.5 }
    }

    /// The ratios of our error to the published one that count as agreement.
    pub fn tolerance(&self) -> RangeInclusive<f64> {
        match (self.run.case, self.run.flux) {
            // The published run had no boundary penalty in the equation for σxz.
            (Case::Harmonic, FluxKind::Penalty) => 0.75..=1.05,
            // The error depends on where the quadrature points fall about the interface.
            (Case::StoneleyUnfitted, _) => 0.75..=1.30,
            // The choice of quadrature shows where it barely resolves the geometry or the material.
            (Case::LambCurved, _) => 0.94..=1.06,
            (Case::Manufactured, _) if self.run.h > 0.25 => 0.95..=1.05,
            (Case::Reference, _) if self.run.h > 0.125 => 0.95..=1.05,
            _ => 0.98..=1.02,
        }
    }

    /// Judges a computed error.
    pub fn verdict(&self, error: f64) -> Verdict {
        if self.published < JUDGED_ABOVE {
            Verdict::NotJudged
        } else if self.tolerance().contains(&(error / self.published)) {
            Verdict::Within
        } else {
            Verdict::Outside
        }
    }

    /// The figure's line of the published table, with another error.
    pub fn csv(&self, error: f64) -> String {
        let Run { case, flux, order, h, mu } = self.run;
        let mu = mu.map(|mu| mu.to_string()).unwrap_or_default();
        format!("{case},{flux},{order},{h},{mu},{},{error:.6e}", self.quantity)
    }

    fn parse(line: &str) -> Option<Self> {
        let columns: Vec<_> = line.split(',').collect();
        let [case, flux, order, h, mu, quantity, published] = columns[..] else { return None };
        let run = Run {
            case: named(&Case::NAMES, case)?,
            flux: named(&FluxKind::NAMES, flux)?,
            order: order.parse().ok()?,
            h: h.parse().ok()?,
            mu: mu.parse().ok(),
        };
        let quantity = named(&Quantity::NAMES, quantity)?;
        Some(Self { run, quantity, published: published.parse().ok()? })
    }
}

fn named<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

macro_rules! display_by_name {
    ($($choice:ty),*) => {$(
        impl fmt::Display for $choice {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(Self::NAMES.iter().find(|entry| entry.1 == *self).ok_or(fmt::Error)?.0)
            }
        }
    )*};
}

display_by_name!(Case, FluxKind, Quantity);
