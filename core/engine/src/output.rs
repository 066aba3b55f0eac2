//! The output folder. A file gets its real name only once it is whole and on the disk.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use lithowave_sdk::{AnyWriter, Place};
use lithowave_solver::Backend;
use lithowave_vtk::write_collection;

use crate::provenance::{self, Timings};
use crate::survey::Group;
use crate::{Error, ErrorEstimate, Modeller, Observer, Plan, Snapshot};

/// What a run has left.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The files that it wrote.
    pub files: Vec<PathBuf>,
    /// For each group of receivers, the first shot's error, if that was asked for.
    pub estimates: Vec<ErrorEstimate>,
}

/// Models every shot, and writes the receivers' files, any snapshots and `run.json` to `path`.
/// Given a `finer` plan, it also [estimates](crate::ShotRecord::estimate_error) the first shot's
/// error. `progress` is told of each few steps taken.
pub fn run_to_folder(
    plan: &Plan,
    finer: Option<&Plan>,
    backend: &dyn Backend,
    path: &Path,
    progress: &mut dyn FnMut(usize),
) -> Result<Outcome, Error> {
    let survey = plan.survey();
    let mut folder = Folder::open(path)?;
    let mut writers =
        survey.groups.iter().map(|group| folder.writer(group)).collect::<Result<Vec<_>, _>>()?;
    let record_path = folder.stage(provenance::FILE_NAME)?;
    let mut modeller = Modeller::new(plan, backend)?;
    let (set_up, shots_started) = (survey.started.elapsed(), Instant::now());

    let (mut stepping, mut estimates) = (Vec::new(), Vec::new());
    for shot in 0..survey.shots() {
        let mut album =
            Album { folder: &mut folder, progress, shot: shot + 1, entries: Vec::new() };
        let record = modeller.shot(shot, &mut album)?;
        album.finish()?;
        for (group, writer) in writers.iter_mut().enumerate() {
            writer.write(&record.gather(group)).map_err(Error::run)?;
        }
        stepping.push(record.stepping);
        if let Some(finer) = finer.filter(|_| shot == 0) {
            estimates = record.estimate_error(finer, backend, &mut |steps| progress(steps))?;
        }
    }
    writers.into_iter().try_for_each(AnyWriter::finish).map_err(Error::run)?;

    let timings = Timings { set_up, stepping, total: set_up + shots_started.elapsed() };
    let record =
        provenance::record(plan, &backend.describe(), &folder.staged, &timings, &estimates);
    let written = fs::write(record_path, record).and_then(|()| folder.publish());
    Ok(Outcome { files: written.map_err(|cause| folder.failure(cause))?, estimates })
}

/// One shot's snapshots, and the file that makes them a time series.
struct Album<'a, 'p> {
    folder: &'a mut Folder,
    progress: &'a mut (dyn FnMut(usize) + 'p),
    shot: usize,
    entries: Vec<(f64, String)>,
}

impl Observer for Album<'_, '_> {
    fn stepped(&mut self, steps: usize) {
        (self.progress)(steps);
    }

    fn snapshot(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        let name = self.frame(snapshot.index);
        let written = File::create(self.folder.stage(&name).map_err(Error::run)?)
            .and_then(|file| snapshot.write_vtu(file));
        self.entries.push((snapshot.time, name));
        written.map_err(|cause| self.folder.failure(cause))
    }
}

impl Album<'_, '_> {
    fn frame(&self, index: usize) -> String {
        format!("shot{}_{index:04}.vtu", self.shot)
    }

    fn finish(self) -> Result<(), Error> {
        if self.entries.is_empty() {
            return Ok(());
        }
        let file =
            File::create(self.folder.stage(&format!("shot{}.pvd", self.shot)).map_err(Error::run)?);
        // Frames past the end of a longer, earlier series would pass for part of this one.
        let later = (self.entries.len()..).map(|index| self.folder.path.join(self.frame(index)));
        let outdated: Vec<_> = later.take_while(|path| path.is_file()).collect();
        self.folder.outdated.extend(outdated);
        file.and_then(|file| write_collection(file, self.entries))
            .map_err(|cause| self.folder.failure(cause))
    }
}

/// A folder with files in the making. Those that are never published are removed.
struct Folder {
    path: PathBuf,
    handle: File,
    staged: Vec<String>,
    /// Old files that the new ones supersede under other names.
    outdated: Vec<PathBuf>,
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
        Ok(Self { path: path.to_owned(), handle, staged: Vec::new(), outdated: Vec::new() })
    }

    fn writer(&mut self, group: &Group) -> lithowave_sdk::Result<AnyWriter> {
        let paths =
            group.files.iter().map(|name| self.stage(name)).collect::<Result<Vec<_>, _>>()?;
        group
            .receiver
            .value
            .open(&paths.iter().filter_map(|path| path.to_str()).collect::<Vec<_>>())
    }

    /// Where to write the file that will be called `name`.
    fn stage(&mut self, name: &str) -> lithowave_sdk::Result<PathBuf> {
        if self.path.join(name).is_dir() {
            return Err(
                Place::file(self.path.join(name)).error("a folder has the name of an output file")
            );
        }
        self.staged.push(name.to_owned());
        Ok(self.partial(name))
    }

    fn failure(&self, cause: io::Error) -> Error {
        Error::Run(format!("cannot write to {}: {cause}", self.path.display()))
    }

    fn partial(&self, name: &str) -> PathBuf {
        self.path.join(format!(".{name}.partial"))
    }

    /// An old `run.json` goes first and the new one comes last, so it never describes other files.
    fn publish(&mut self) -> io::Result<Vec<PathBuf>> {
        self.staged.sort_by_key(|name| name == provenance::FILE_NAME);
        self.staged.iter().try_for_each(|name| File::open(self.partial(name))?.sync_all())?;
        if self.path.join(provenance::FILE_NAME).exists() {
            fs::remove_file(self.path.join(provenance::FILE_NAME))?;
        }
        self.staged
            .iter()
            .try_for_each(|name| fs::rename(self.partial(name), self.path.join(name)))?;
        self.outdated.iter().try_for_each(fs::remove_file)?;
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
