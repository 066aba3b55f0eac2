//! Says what a kernel did wrong, and where.

use super::Launch;
use super::abi::{Access, Block, Fault, FaultKind, SHARED_SLOT_SHIFT, SLOT_SHIFT, State, Thread};
use super::collective::Divergence;
use crate::error::{Code, Error};

impl Launch<'_> {
    pub(super) fn report_fault(&self, block: &Block, thread: &Thread) -> Error {
        let fault = &block.fault;
        let (code, problem) = match fault.kind {
            FaultKind::None => unreachable!("only faults are reported"),
            FaultKind::BadGlobal => bad_access(fault, "global", self.global_place(fault.address)),
            FaultKind::BadShared => bad_access(fault, "shared", self.shared_place(fault.address)),
            FaultKind::BadLocal => {
                bad_access(fault, "local", place(fault, "local memory", block.local.size))
            }
            FaultKind::BadParameter => {
                bad_access(fault, "parameter", place(fault, "parameters", block.parameters.size))
            }
            FaultKind::RaceWithWrite => (Code::LaunchFailed, self.race(fault, "write")),
            FaultKind::RaceWithRead => (Code::LaunchFailed, self.race(fault, "read")),
            FaultKind::DivisionByZero => (Code::LaunchFailed, "integer division by zero".into()),
            FaultKind::Trap => (Code::LaunchFailed, "trap".into()),
        };
        code.because(self.locate(&problem, block, thread, fault.line))
    }

    pub(super) fn report_divergence(&self, block: &Block, divergence: &Divergence) -> Error {
        let Divergence { waiting, absent } = divergence;
        let what = if waiting.state == State::AtBarrier { "barrier" } else { "warp operation" };
        let whereabouts = match absent.state {
            _ if absent.rank == waiting.rank => format!("is not in its mask {:#x}", waiting.mask),
            State::Exited => "has exited without reaching it".into(),
            _ => format!("waits at {}", self.quote(absent.line)),
        };
        let problem = format!("divergent {what}: thread {:?} {whereabouts}", absent.index);
        Code::LaunchFailed.because(self.locate(&problem, block, waiting, waiting.line))
    }

    fn locate(&self, problem: &str, block: &Block, thread: &Thread, line: u32) -> String {
        let (kernel, source) = (&self.kernel.name, self.quote(line));
        let (block, thread) = (block.index, thread.index);
        format!("{problem}; in kernel {kernel}, block {block:?}, thread {thread:?}, {source}")
    }

    fn quote(&self, line: u32) -> String {
        let text = self.ptx.lines().nth(line as usize - 1).unwrap_or_default();
        format!("PTX line {line} `{}`", text.split_whitespace().collect::<Vec<_>>().join(" "))
    }

    fn race(&self, fault: &Fault, earlier: &str) -> String {
        format!(
            "shared-memory race: no barrier separates this {} at {} from another thread's \
             {earlier} at {}",
            noun(fault.access),
            self.shared_place(fault.address),
            self.quote(fault.other_line)
        )
    }

    fn global_place(&self, address: u64) -> String {
        let (slot, offset) = nearest_slot(address, SLOT_SHIFT);
        match self.allocations.get(slot) {
            Some(Some(buffer)) => {
                format!("offset {offset} of an allocation of {} bytes", buffer.size())
            }
            _ => format!("address {address:#x}, which is in no live allocation"),
        }
    }

    fn shared_place(&self, address: u64) -> String {
        let (slot, offset) = nearest_slot(address, SHARED_SLOT_SHIFT);
        match self.kernel.shared.describe(slot, self.geometry.dynamic_shared_bytes) {
            Some((name, size)) => format!("offset {offset} of {name} ({size} bytes)"),
            None => format!("address {address:#x}, which is in no variable"),
        }
    }
}

/// The slot and offset of an address, taking one just below a slot as a negative offset into it.
fn nearest_slot(address: u64, shift: u32) -> (usize, i64) {
    let slot = address.wrapping_add(1 << (shift - 1)) >> shift;
    (slot as usize, address.wrapping_sub(slot << shift) as i64)
}

fn place(fault: &Fault, name: &str, size: u64) -> String {
    format!("offset {} of {name} ({size} bytes)", fault.address as i32)
}

fn bad_access(fault: &Fault, space: &str, place: String) -> (Code, String) {
    let (code, flaw) = if fault.address.is_multiple_of(fault.size.into()) {
        (Code::IllegalAddress, "out-of-bounds")
    } else {
        (Code::MisalignedAddress, "misaligned")
    };
    (code, format!("{flaw} {space} {} of {} bytes at {place}", noun(fault.access), fault.size))
}

fn noun(access: Access) -> &'static str {
    match access {
        Access::Read => "read",
        Access::Write => "write",
        Access::Update => "atomic update",
    }
}
