//! The operations in which threads meet: barriers, shuffles and votes.

use super::WARP_SIZE;
use super::abi::{State, Thread};
use super::buffer::POISON;

/// A thread that waits in vain.
pub struct Divergence {
    pub waiting: Thread,
    /// A thread that will not come. It is `waiting` itself if that left itself out of its mask.
    pub absent: Thread,
}

/// Releases a block whose threads have all stopped, and not all by exiting.
///
/// Recent GPUs let a barrier pass without the threads that have exited. That is refused here, since
/// it cannot be told from a barrier that some threads skip by mistake.
pub fn pass_barrier(threads: &mut [Thread]) -> Result<(), Divergence> {
    let at_barrier = |thread: &&Thread| thread.state == State::AtBarrier;
    let waiting = *threads.iter().find(at_barrier).expect("some thread has not exited");
    let elsewhere = |t: &&Thread| !at_barrier(t) || t.resume_point != waiting.resume_point;
    if let Some(&absent) = threads.iter().find(elsewhere) {
        return Err(Divergence { waiting, absent });
    }
    let count = threads.iter().map(|thread| thread.offered).sum();
    for thread in threads {
        (thread.state, thread.received) = (State::Running, count);
    }
    Ok(())
}

/// Completes one warp operation that has all its lanes, and tells which kind it was. Returns `None`
/// if no lane waits in one.
pub fn pass_warp_operation(warp: &mut [Thread]) -> Result<Option<State>, Divergence> {
    let mut divergence = None;
    for lane in 0..warp.len() {
        let waiting = warp[lane];
        if !matches!(waiting.state, State::AtWarpBarrier | State::AtShuffle | State::AtVote) {
            continue;
        }
        if !is_named(waiting.mask, lane) {
            return Err(Divergence { waiting, absent: waiting });
        }
        match participants(warp, &waiting) {
            Ok(lanes) => {
                exchange(warp, lanes);
                return Ok(Some(waiting.state));
            }
            // The absent lane may yet come, once an operation of its own has completed.
            Err(absent) => divergence = divergence.or(Some(Divergence { waiting, absent })),
        }
    }
    divergence.map_or(Ok(None), Err)
}

fn is_named(mask: u32, lane: usize) -> bool {
    mask >> lane & 1 == 1
}

/// The mask of the live lanes that `waiting` names, or one of them that is somewhere else.
fn participants(warp: &[Thread], waiting: &Thread) -> Result<u32, Thread> {
    let mut lanes = 0;
    for (lane, thread) in warp.iter().enumerate() {
        if is_named(waiting.mask, lane) && thread.state != State::Exited {
            if (thread.state, thread.mask) != (waiting.state, waiting.mask) {
                return Err(*thread);
            }
            lanes |= 1 << lane;
        }
    }
    Ok(lanes)
}

fn exchange(warp: &mut [Thread], lanes: u32) {
    let members = || (0..WARP_SIZE).filter(|&lane| is_named(lanes, lane));
    let ballot = members().map(|lane| u32::from(warp[lane].offered != 0) << lane).sum();
    for lane in members() {
        let source = warp[lane].source_lane as usize;
        warp[lane].received = match warp[lane].state {
            State::AtShuffle if is_named(lanes, source) => warp[source].offered,
            // Reading a lane that takes no part is legal, but gives an undefined value.
            State::AtShuffle => u32::from_ne_bytes([POISON; 4]),
            _ => ballot,
        };
        warp[lane].state = State::Running;
    }
}
