//! The discretisation of an unfinished folder, which all its shots and checkpoints keep to.

use std::path::Path;

use lithowave_sdk::{Place, Result};

use crate::base::sealed::Fault;
use crate::base::{Error, cannot_write, durable};
use crate::discretisation::{Discretisation, file};
use crate::output::Store;
use crate::planner::Planner;
use crate::survey::Survey;

/// The planner for whatever a store has no discretisation of.
pub fn planner(store: &Path) -> Planner {
    if Store::is_from_release_0_1(store) { Planner::Release01 } else { Planner::Current }
}

/// What a store holds for a survey, or for one shot's part.
pub fn discretisation(store: &Path, survey: &Survey) -> Result<Option<Discretisation>> {
    read(&Store::discretisation(store, survey), file::read)
}

/// The digest of that discretisation.
pub fn digest(store: &Path, survey: &Survey) -> Result<Option<String>> {
    read(&Store::discretisation(store, survey), file::read_digest)
}

/// Saves a discretisation at `path`, unless one is there.
pub fn keep(discretisation: &Discretisation, path: &Path) -> std::result::Result<(), Error> {
    match path.exists() {
        true => Ok(()),
        false => file::write(discretisation, path).map_err(cannot_write(path)),
    }
}

fn read<T>(path: &Path, read: fn(&Path) -> std::result::Result<T, Fault>) -> Result<Option<T>> {
    match read(path) {
        Ok(found) => Ok(Some(found)),
        Err(Fault::Missing) => Ok(None),
        // Planning again takes its place. If that gives another, each checkpoint warns of it.
        Err(Fault::Damaged) if durable::remove(path).is_ok() => Ok(None),
        Err(fault) => Err(Place::file(path).error(format!("cannot go on with this run: {fault}"))),
    }
}
