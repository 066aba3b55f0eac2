//! The instructions at which a thread waits for others.

use super::Result;
use super::emitter::Emitter;
use super::opcode::{Opcode, unknown_instruction};
use crate::ptx::{Operand, Type};
use crate::runtime::abi::State;

impl Emitter<'_> {
    /// Only barrier 0 with the whole block is known, which is what `__syncthreads` uses.
    pub fn barrier(&mut self, opcode: &mut Opcode, operands: &[Operand]) -> Result<()> {
        opcode.take("cta");
        opcode.take("aligned");
        match (opcode.take("warp"), opcode.require(&["sync", "red"])?, operands) {
            (true, "sync", [mask]) => self.wait_for_lanes(State::AtWarpBarrier, mask, "0"),
            (false, "sync", [Operand::Literal(_, 0)]) => {
                self.wait(State::AtBarrier, "0");
                Ok(())
            }
            (false, "red", [destination, Operand::Literal(_, 0), predicate]) => {
                let reduction = opcode.require(&["popc", "and", "or"])?;
                let (offered, result) = self.tally(predicate, reduction == "and")?;
                self.wait(State::AtBarrier, &offered);
                self.write(destination, opcode.take_type()?, result)
            }
            _ => unknown_instruction(),
        }
    }

    /// Threads run one at a time, so memory is consistent without fences.
    pub fn fence(&mut self, opcode: &mut Opcode) -> Result<()> {
        opcode.take_any(&["sc", "acq_rel"]);
        opcode.require(&["cta", "gl", "gpu", "sys"]).map(drop)
    }

    pub fn vote(&mut self, opcode: &mut Opcode, operands: &[Operand]) -> Result<()> {
        let [destination, predicate, mask] = operands else { return unknown_instruction() };
        opcode.require(&["sync"])?;
        let mode = opcode.require(&["ballot", "all", "any"])?;
        let (offered, result) = self.tally(predicate, mode == "all")?;
        self.wait_for_lanes(State::AtVote, mask, &offered)?;
        self.write(destination, opcode.take_type()?, result)
    }

    /// What a thread offers to a count, and the result. All agree if none objects.
    fn tally(&mut self, predicate: &Operand, unanimous: bool) -> Result<(String, &'static str)> {
        let predicate = self.read(predicate, Type::PREDICATE)?;
        Ok(if unanimous {
            (format!("!{predicate}"), "!thread->received")
        } else {
            (predicate, "thread->received")
        })
    }

    pub fn shuffle(&mut self, opcode: &mut Opcode, operands: &[Operand]) -> Result<()> {
        let [destination, sources @ .., mask] = operands else { return unknown_instruction() };
        opcode.require(&["sync"])?;
        opcode.require(&["b32"])?;
        let mode = opcode.require(&["up", "down", "bfly", "idx"])?;
        let [value, operand, control] = self.read_each(sources, Type::U32)?;
        let lane = "thread->rank % 32";
        self.emit(format!(
            "{{ s32 source = shuffle_source(SHUFFLE_{mode}, {lane}, {operand}, {control}); \
             frame->in_segment = source >= 0; \
             thread->source_lane = source >= 0 ? source : {lane}; }}"
        ));
        self.wait_for_lanes(State::AtShuffle, mask, &value)?;
        let Operand::Pair(pair) = destination else {
            return self.write(destination, Type::U32, "thread->received");
        };
        self.write(&pair[0], Type::U32, "thread->received")?;
        self.write(&pair[1], Type::PREDICATE, "frame->in_segment")
    }

    fn wait_for_lanes(&mut self, state: State, mask: &Operand, offered: &str) -> Result<()> {
        let mask = self.read(mask, Type::U32)?;
        self.emit(format!("thread->mask = {mask};"));
        self.wait(state, offered);
        Ok(())
    }

    /// Returns to the scheduler, and marks where to go on.
    fn wait(&mut self, state: State, offered: &str) {
        self.resume_points += 1;
        let (point, line, state) = (self.resume_points, self.line, state as u32);
        self.emit(format!("thread->state = {state}; thread->offered = {offered};"));
        self.emit(format!("thread->line = {line}; thread->resume_point = {point}; return;"));
        self.emit(format!("resume_{point}:;"));
        self.registers.end_stretch();
    }
}
