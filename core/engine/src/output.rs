//! The output folder. A file gets its real name only once it is whole and on the disk.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use lithowave_sdk::{AnyWriter, Place};
use lithowave_solver::Backend;

use crate::provenance::{self, Timings};
use crate::survey::Group;
use crate::{Error, Modeller, Plan};

/// Models every shot and writes the receivers' files and `run.json` to `path`, whose files it
/// returns. `progress` is told of each few steps taken.
pub fn run_to_folder(
    plan: &Plan,
    backend: &dyn Backend,
    path: &Path,
    progress: &mut dyn FnMut(usize),
) -> Result<Vec<PathBuf>, Error> {
    let survey = plan.survey();
    let mut folder = Folder::open(path)?;
    let mut writers =
        survey.groups.iter().map(|group| folder.writer(group)).collect::<Result<Vec<_>, _>>()?;
    let mut modeller = Modeller::new(plan, backend)?;
    let (set_up, shots_started) = (survey.started.elapsed(), Instant::now());

    let mut stepping = Vec::new();
    for shot in 0..survey.shots() {
        let record = modeller.shot(shot, progress)?;
        for (group, writer) in writers.iter_mut().enumerate() {
            writer.write(&record.gather(group)).map_err(Error::run)?;
        }
        stepping.push(record.stepping);
    }
    writers.into_iter().try_for_each(AnyWriter::finish).map_err(Error::run)?;

    let timings = Timings { set_up, stepping, total: set_up + shots_started.elapsed() };
    let record = provenance::record(plan, &backend.describe(), &timings);
    let written =
        fs::write(folder.stage(provenance::FILE_NAME), record).and_then(|()| folder.publish());
    written.map_err(|cause| Error::Run(format!("cannot write to {}: {cause}", path.display())))
}

/// A folder with files in the making. Those that are never published are removed.
struct Folder {
    path: PathBuf,
    handle: File,
    staged: Vec<String>,
}

impl Folder {
    fn open(path: &Path) -> lithowave_sdk::Result<Self> {
        let refuse = |cause: &dyn std::fmt::Display| {
            Place::file(path).error(format!("cannot write here: {cause}"))
        };
        path.to_str().ok_or_else(|| refuse(&"the path is not Unicode"))?;
        let handle = fs::create_dir_all(path)
            .and_then(|()| File::open(path))
            .map_err(|cause| refuse(&cause))?;
        // A file system that has no locks gives another error, and must still be usable.
        if let Err(TryLockError::WouldBlock) = handle.try_lock() {
            return Err(refuse(&"another run is using this folder"));
        }
        Ok(Self { path: path.to_owned(), handle, staged: Vec::new() })
    }

    fn writer(&mut self, group: &Group) -> lithowave_sdk::Result<AnyWriter> {
        if let Some(blocked) =
            group.files.iter().map(|name| self.path.join(name)).find(|path| path.is_dir())
        {
            return Err(Place::file(blocked).error("a folder has the name of an output file"));
        }
        let paths: Vec<_> = group.files.iter().map(|name| self.stage(name)).collect();
        group
            .receiver
            .value
            .open(&paths.iter().filter_map(|path| path.to_str()).collect::<Vec<_>>())
    }

    /// Where to write the file that will be called `name`.
    fn stage(&mut self, name: &str) -> PathBuf {
        self.staged.push(name.to_owned());
        self.partial(name)
    }

    fn partial(&self, name: &str) -> PathBuf {
        self.path.join(format!(".{name}.partial"))
    }

    /// An old `run.json` goes first and the new one comes last, so it never describes other files.
    fn publish(&mut self) -> io::Result<Vec<PathBuf>> {
        self.staged.iter().try_for_each(|name| File::open(self.partial(name))?.sync_all())?;
        if self.path.join(provenance::FILE_NAME).exists() {
            fs::remove_file(self.path.join(provenance::FILE_NAME))?;
        }
        self.staged
            .iter()
            .try_for_each(|name| fs::rename(self.partial(name), self.path.join(name)))?;
        self.handle.sync_all()?;
        Ok(self.staged.drain(..).map(|name| self.path.join(name)).collect())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        for name in &self.staged {
            // The run has failed already, and that error is the one to report.
            fs::remove_file(self.partial(name)).ok();
        }
    }
}
