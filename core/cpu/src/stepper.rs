//! The wavefield in memory, and the sharing of its blocks among threads.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex, PoisonError};

use lithowave_solver::packing::{
    Buffer, Layout, Order, PackedProblem, PackedShot, Real, read_numbers, write_numbers,
};
use lithowave_solver::{
    BackendError, Coefficients, Field, Part, PerField, Problem, Shot, Stage, Stepper,
};
use rayon::prelude::*;

use crate::denormals::FlushDenormals;
use crate::faces::face_vectors;
use crate::kernel::{Block, Pass, Scratch};
use crate::seams::exchange;

/// [`kernel::run`](crate::kernel::run) for one dimension and instruction set.
pub type BlockKernel<T> = Box<dyn Fn(&Pass<T>, Block<T>, &mut Scratch<T>) + Send + Sync>;

/// The least that is worth handing to another thread, in numbers touched.
pub const GRAIN: usize = 16_384;

/// A wavefield of more bytes than this, with its traces, overflows a core's own cache. The shared
/// one is not to be counted on, since others may fill it.
const CACHED_BYTES: usize = 1 << 19;

/// All that shots side by side have in common.
struct Shared<'p, T> {
    problem: &'p Problem,
    packed: PackedProblem<T>,
    /// Where each block's memory starts. Most have none.
    memory_starts: PerField<Vec<usize>>,
    kernel: BlockKernel<T>,
}

pub struct CpuStepper<'p, T> {
    shared: Arc<Shared<'p, T>>,
    /// One for each thread, so that no lock is ever contended.
    scratch: Vec<Mutex<Scratch<T>>>,
    run: Option<Run<T>>,
}

/// All that belongs to one shot.
struct Run<T> {
    shot: PackedShot<T>,
    state: PerField<Buffer<T>>,
    /// Leapfrog never writes these, so they take no memory under it.
    sums: PerField<Buffer<T>>,
    traces: PerField<Buffer<T>>,
    jumps: Buffer<T>,
    memory: PerField<Buffer<T>>,
    /// Empty under leapfrog.
    memory_sums: PerField<Buffer<T>>,
    recordings: Vec<f64>,
}

impl<'p, T: Real> CpuStepper<'p, T> {
    pub fn new(problem: &'p Problem, lanes: usize, kernel: BlockKernel<T>) -> Self {
        let packed = PackedProblem::new(problem, lanes);
        let layout = &packed.layout;
        let memory_starts =
            PerField::new(|field| layout.starts(|kind| layout.sizes.memory(field, kind)));
        Self::sharing(Arc::new(Shared { problem, packed, memory_starts, kernel }))
    }

    fn sharing(shared: Arc<Shared<'p, T>>) -> Self {
        let Layout { sizes, lanes, .. } = shared.packed.layout;
        let scratch = (0..rayon::current_num_threads()).map(|_| Scratch::new(sizes, lanes).into());
        Self { shared, scratch: scratch.collect(), run: None }
    }

    /// The array that holds a part of a checkpoint, unless that is the recordings.
    fn array(run: &mut Run<T>, part: Part) -> Option<&mut [T]> {
        match part {
            Part::Field(field) => Some(&mut run.state[field]),
            Part::Memory(field) => Some(&mut run.memory[field]),
            Part::Seams => Some(&mut run.traces.stress),
            Part::Recordings => None,
        }
    }
}

impl<T: Real> Shared<'_, T> {
    fn order(&self, part: Part, recordings: usize) -> Order<'_> {
        let length = face_length(&self.packed.layout);
        self.packed.order(part, recordings, move |face, number| face * length + number)
    }
}

/// A [`Block`] also serves for a run of them, which starts at its index.
impl<T> Block<'_, T> {
    fn count(&self, state_length: usize) -> usize {
        self.state.len() / state_length
    }

    /// Takes the first `count` blocks, given one's lengths of state, traces and jumps, and where
    /// each one's memory starts.
    fn split_off_front(&mut self, count: usize, lengths: [usize; 3], starts: &[usize]) -> Self {
        let ([state, traces, jumps], index) = (lengths.map(|length| count * length), self.index);
        let memory = starts[index + count] - starts[index];
        self.index += count;
        Self {
            index,
            state: self.state.split_off_mut(..state).unwrap_or_default(),
            sums: self.sums.split_off_mut(..state).unwrap_or_default(),
            traces: self.traces.split_off_mut(..traces).unwrap_or_default(),
            jumps: self.jumps.split_off_mut(..jumps).unwrap_or_default(),
            memory: self.memory.split_off_mut(..memory).unwrap_or_default(),
            memory_sums: self.memory_sums.split_off_mut(..memory).unwrap_or_default(),
        }
    }
}

/// The numbers in one face's trace, with their padding.
fn face_length(layout: &Layout) -> usize {
    face_vectors(layout.sizes, layout.lanes) * layout.lanes
}

/// Halves a job as far as it goes. Rayon's iterators would stop at a few parts for each thread, but
/// all the blocks that are due may lie in one of those.
fn share_out<J: Send>(
    mut job: J,
    front_half: &(impl Fn(&mut J) -> Option<J> + Sync),
    work: &(impl Fn(J) + Sync),
) {
    match front_half(&mut job) {
        None => work(job),
        Some(front) => {
            rayon::join(|| share_out(front, front_half, work), || share_out(job, front_half, work));
        }
    }
}

fn started<T>(run: &mut Option<Run<T>>) -> Result<&mut Run<T>, BackendError> {
    run.as_mut().ok_or_else(BackendError::not_started)
}

impl<T: Real> Stepper for CpuStepper<'_, T> {
    fn start(&mut self, shot: &Shot) -> Result<(), BackendError> {
        self.run = None; // frees the last shot's fields first
        let Shared { problem, packed, memory_starts, .. } = &*self.shared;
        let layout = &packed.layout;
        let slots = layout.elements.len();
        let fields = || PerField::new(|field| Buffer::zeros(slots * layout.sizes.field(field)));
        let traces = PerField::new(|_| Buffer::zeros(packed.seams.faces() * face_length(layout)));
        let memory = |is_used: bool| {
            PerField::new(|field| {
                Buffer::zeros(usize::from(is_used) * memory_starts[field][layout.blocks()])
            })
        };
        let (memory, memory_sums) = (memory(true), memory(shot.clock.integrator.has_sums()));
        let shot = PackedShot::new(problem, packed, shot);
        let recordings = vec![0.0; shot.recording_length()];
        self.run = Some(Run {
            shot,
            state: fields(),
            sums: fields(),
            traces,
            jumps: Buffer::zeros(slots * layout.sizes.traces()),
            memory,
            memory_sums,
            recordings,
        });
        Ok(())
    }

    fn run(&mut self, stage: Stage, step: usize) -> Result<(), BackendError> {
        let (run, field) = (started(&mut self.run)?, stage.writable());
        let Shared { packed: problem, memory_starts, kernel, .. } = &*self.shared;
        let (shot, layout) = (&run.shot, &problem.layout);
        if let Stage::Exchange { level, ahead, .. } = stage {
            let (own, other) = run.traces.split_mut(field);
            exchange((&problem.seams, level), ahead, (own, other), face_length(layout));
            return Ok(());
        }
        let ((state, other), (traces, other_traces)) =
            (run.state.split(field), run.traces.split(field));
        let (memory, other_memory) = run.memory.split(field);
        let other_memory = (&other_memory[..], &memory_starts[field.other()][..]);
        let is_large = size_of_val(&state[..]) + size_of_val(&other[..]) > CACHED_BYTES;
        let level = &shot.levels[stage.level().unwrap_or(0)];
        let pass =
            Pass { problem, shot, stage, level, step, other, other_traces, other_memory, is_large };

        let (sums, jumps, memory_sums) =
            (&mut run.sums[field], &mut run.jumps, &mut run.memory_sums[field]);
        let mut all = Block { index: 0, state, sums, traces, jumps, memory, memory_sums };
        let (inside, starts) = (layout.lanes * layout.sizes.field(field), &memory_starts[field]);
        let faces = layout.lanes * layout.sizes.dimension.faces();
        let lengths = [inside, faces * face_length(layout), layout.lanes * layout.sizes.traces()];
        let is_due = |block: usize| !stage.keeps_to_spans() || shot.spans[block].contains(&step);
        let range = layout.blocks_of(stage.level());
        all.split_off_front(range.start, lengths, starts);
        let all = all.split_off_front(range.len(), lengths, starts);
        let front_half = |blocks: &mut _| {
            let count = Block::count(blocks, inside);
            let is_worth_it = count > 1 && count * inside >= GRAIN;
            is_worth_it.then(|| blocks.split_off_front(count / 2, lengths, starts))
        };
        share_out(all, &front_half, &|mut blocks| {
            let thread = rayon::current_thread_index().unwrap_or(0) % self.scratch.len();
            let mut scratch = self.scratch[thread].lock().unwrap_or_else(PoisonError::into_inner);
            let _flushing = FlushDenormals::new();
            for _ in 0..blocks.count(inside) {
                let block = blocks.split_off_front(1, lengths, starts);
                if is_due(block.index) {
                    kernel(&pass, block, &mut scratch);
                }
            }
        });
        Ok(())
    }

    fn record(&mut self, step: usize) -> Result<(), BackendError> {
        let Run { shot, state, recordings, .. } = started(&mut self.run)?;
        let probes = shot.probe_fields.len();
        let samples = recordings[step * probes..][..probes].par_iter_mut().enumerate();
        samples.with_min_len(GRAIN / self.shared.packed.layout.sizes.modes).for_each(
            |(probe, sample)| {
                let field = &state[shot.probe_fields[probe]];
                *sample =
                    shot.probes.list(probe).iter().map(|e| e.weight * field[e.index].into()).sum();
            },
        );
        Ok(())
    }

    fn peak(&mut self) -> Result<(usize, f64), BackendError> {
        let (run, layout) = (started(&mut self.run)?, &self.shared.packed.layout);
        let blocks =
            run.state.velocity.par_chunks_exact(layout.lanes * layout.sizes.field(Field::Velocity));
        // As integers, magnitudes keep their order and NaN ranks above infinity.
        let rank = |value: &T| (*value).into().abs().to_bits();
        let ranked = blocks
            .enumerate()
            .map(|(block, values)| (values.iter().map(rank).max(), block, values));
        let Some((_, block, values)) = ranked.max_by_key(|&(top, block, _)| (top, block)) else {
            return Ok((0, 0.0));
        };
        let top_of =
            |lane: usize| values[lane..].iter().step_by(layout.lanes).map(rank).max().unwrap_or(0);
        let (top, element) =
            layout.members(block).map(|(lane, e)| (top_of(lane), e)).max().unwrap_or_default();
        Ok((element, f64::from_bits(top).min(f64::INFINITY) * run.shot.units.velocity))
    }

    fn recordings(&mut self) -> Result<Vec<Vec<f64>>, BackendError> {
        started(&mut self.run).map(|run| run.shot.by_probe(&run.recordings))
    }

    fn field(&mut self, field: Field) -> Result<Vec<Coefficients>, BackendError> {
        let run = started(&mut self.run)?;
        Ok(self.shared.packed.layout.unpack(field, run.shot.units[field], &run.state[field]))
    }

    fn set_field(&mut self, field: Field, values: &[Coefficients]) -> Result<(), BackendError> {
        let run = started(&mut self.run)?;
        self.shared.packed.layout.pack(values, run.shot.units[field], &mut run.state[field]);
        Ok(())
    }

    fn save(&mut self, part: Part, out: &mut dyn Write) -> Result<(), BackendError> {
        let (run, shared) = (started(&mut self.run)?, &self.shared);
        let recordings = run.recordings.len();
        let order = || shared.order(part, recordings);
        match Self::array(run, part) {
            Some(values) => write_numbers(values, &order, out),
            None => write_numbers(&run.recordings, &order, out),
        }
    }

    fn restore(&mut self, part: Part, input: &mut dyn Read) -> Result<(), BackendError> {
        let (run, shared) = (started(&mut self.run)?, &self.shared);
        let recordings = run.recordings.len();
        let order = || shared.order(part, recordings);
        match Self::array(run, part) {
            Some(values) => read_numbers(values, &order, input),
            None => read_numbers(&mut run.recordings, &order, input),
        }
    }

    fn twin<'t>(&self) -> Option<Box<dyn Stepper + 't>>
    where
        Self: 't,
    {
        Some(Box::new(Self::sharing(self.shared.clone())))
    }
}
