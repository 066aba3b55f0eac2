//! The processes that a run's shots are dealt to: this one alone, or the ranks of an MPI job.

#[cfg(feature = "mpi")]
mod ranks;

use std::env;
use std::sync::atomic::{AtomicUsize, Ordering};

use lithowave_engine::{Deal, Error};

/// A launcher of MPI jobs sets one of these to the process's rank.
const RANK_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];

/// Where a process stands among the others.
#[derive(Clone, Copy)]
pub struct Seat {
    /// Rank 0 leads: it opens the folder, deals the shots and writes the files.
    pub rank: usize,
    pub size: usize,
    /// Its place among the ranks on its machine.
    pub on_node: usize,
    /// How many ranks, itself included, run on the same cores.
    pub sharing_cores: usize,
    /// How many are on its machine.
    pub sharing_memory: usize,
}

impl Seat {
    pub const ALONE: Self =
        Self { rank: 0, size: 1, on_node: 0, sharing_cores: 1, sharing_memory: 1 };

    pub fn leads(self) -> bool {
        self.rank == 0
    }
}

/// All members must make the same calls in the same order, but for `seat`.
pub trait Team {
    fn seat(&self) -> Seat;

    /// Waits for all, and gives the lowest rank of those that have failed.
    fn first_to_fail(&self, has_failed: bool) -> Option<usize>;

    /// Has every member `work` on the shots, each of which goes to whoever asks next.
    fn share(&self, deck: &Deck, work: &mut dyn FnMut(&Deal));
}

/// Why a member stops early.
pub enum Halt {
    Failed(Error),
    /// Another has failed, and says why and sets the job's exit status.
    Elsewhere,
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl dyn Team + '_ {
    /// Goes on only if all can, so that nobody is left waiting and an error is told once.
    pub fn agree<T>(&self, result: Result<T, impl Into<Error>>) -> Result<T, Halt> {
        match self.first_to_fail(result.is_err()) {
            Some(rank) if rank != self.seat().rank => Err(Halt::Elsewhere),
            _ => result.map_err(|error| Halt::Failed(error.into())),
        }
    }
}

/// Shots to be dealt, in order.
pub struct Deck {
    shots: Vec<usize>,
    dealt: AtomicUsize,
}

impl Deck {
    pub fn new(shots: Vec<usize>) -> Self {
        Self { shots, dealt: AtomicUsize::new(0) }
    }

    fn draw(&self) -> Option<usize> {
        self.shots.get(self.dealt.fetch_add(1, Ordering::Relaxed)).copied()
    }
}

struct Alone;

impl Team for Alone {
    fn seat(&self) -> Seat {
        Seat::ALONE
    }

    fn first_to_fail(&self, has_failed: bool) -> Option<usize> {
        has_failed.then_some(0)
    }

    fn share(&self, deck: &Deck, work: &mut dyn FnMut(&Deal)) {
        work(&|| deck.draw());
    }
}

/// The team that this process was started in. MPI is left alone unless its launcher did that.
pub fn join() -> Result<Box<dyn Team>, Error> {
    match RANK_VARIABLES.into_iter().find_map(|name| env::var(name).ok()) {
        #[cfg(feature = "mpi")]
        Some(_) => Ok(Box::new(ranks::Ranks::join()?)),
        #[cfg(not(feature = "mpi"))]
        Some(rank) if rank == "1" => {
            crate::messages::say(
                "warning: this lithowave was built without `--features mpi`, so its ranks share \
                 shots by file locks alone, and do not take a GPU each",
            );
            Ok(Box::new(Alone))
        }
        _ => Ok(Box::new(Alone)),
    }
}
