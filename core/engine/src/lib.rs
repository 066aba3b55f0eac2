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

mod acquisition;
mod averaging;
pub mod bench;
mod channel;
mod discretise;
mod error;
mod estimate;
mod excitation;
mod in_memory;
mod job;
mod layers;
mod limits;
mod losses;
mod meshing;
mod model_export;
mod modeller;
mod near_field;
mod output;
mod placement;
mod plan;
mod provenance;
mod recording;
mod resolution;
mod sampling;
mod shot_record;
mod snapshot;
mod spectrum;
mod summary;
mod survey;
mod time_step;
mod view;

pub use error::Error;
pub use estimate::ErrorEstimate;
pub use job::{Deal, Event, Job, Monitor, Outcome, run_to_folder};
pub use lithowave_cpu::Cpu;
pub use lithowave_host::Catalog;
pub use modeller::{Modeller, Observer};
pub use output::Folder;
pub use plan::Plan;
pub use shot_record::ShotRecord;
pub use snapshot::Snapshot;
pub use summary::{LayerSummary, Summary};
pub use survey::{BackendChoice, Survey};
