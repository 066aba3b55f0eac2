//! From a survey to its traces.
//!
//! Data goes one way. A [`Survey`] is checked input with its plugins built. A [`Plan`] adds the
//! mesh, the sampled material and the choice of numerics. A [`Modeller`] steps its shots on a
//! backend and returns their traces. A [`Job`] stores those in a [`Folder`] as they come, and in the
//! end hands them to the receivers to write; [`run_to_folder`] does all of that in one call.
//!
//! ```no_run
//! # fn main() -> Result<(), lithowave_engine::Error> {
//! use lithowave_engine::{Catalog, Cpu, Modeller, Plan, Survey};
//!
//! let mut catalog = Catalog::default();
//! catalog.load("plugins".as_ref())?;
//! let survey = Survey::load("survey.yaml".as_ref(), &[], catalog)?;
//! let plan = Plan::new(&survey)?;
//! let record = Modeller::new(&plan, &Cpu::default())?.shot(0, &mut ())?;
//! println!("{:?}", record.gather(0).trace(0, 0));
//! # Ok(())
//! # }
//! ```

// The folders, in the order in which data goes through them. None imports from a later one.
mod base;

mod survey;

mod geometry;

mod sizing;

mod meshing;

mod pml;

mod discretisation;

mod model;

mod acquisition;

mod planner;

mod output;

mod run;

pub use base::Error;
pub use discretisation::Discretisation;
pub use lithowave_cpu::Cpu;
pub use lithowave_host::Catalog;
pub use output::Folder;
pub use run::{
    ErrorEstimate, Event, Job, LayerSummary, Modeller, Monitor, Observer, Outcome, Plan, Schedule,
    ShotRecord, Snapshot, Summary, bench, run_to_folder,
};
pub use survey::{BackendChoice, Survey};

/// Release 0.1's name for [`Schedule`].
pub type Deal<'a> = Schedule<'a>;
