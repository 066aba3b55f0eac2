//! The wavefield in memory, and the sharing of its blocks among threads.

use std::sync::{Mutex, PoisonError};

use lithowave_solver::packing::{Buffer, PackedProblem, PackedShot, Real};
use lithowave_solver::{
    BackendError, Coefficients, Field, PerField, Problem, Shot, Stage, Stepper,
};
use rayon::prelude::*;

use crate::denormals::FlushDenormals;
use crate::kernel::{Block, Pass, Scratch};

/// [`kernel::run`](crate::kernel::run) for one dimension and instruction set.
pub type BlockKernel<T> = Box<dyn Fn(&Pass<T>, Block<T>, &mut Scratch<T>) + Send + Sync>;

/// The least that is worth handing to another thread, in numbers touched.
const GRAIN: usize = 16_384;

pub struct CpuStepper<'p, T> {
    problem: &'p Problem,
    packed: PackedProblem<T>,
    kernel: BlockKernel<T>,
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
    /// Block by block; empty for most.
    memory: PerField<Vec<Buffer<T>>>,
    memory_sums: PerField<Vec<Buffer<T>>>,
    recordings: Vec<f64>,
}

impl<'p, T: Real> CpuStepper<'p, T> {
    pub fn new(problem: &'p Problem, lanes: usize, kernel: BlockKernel<T>) -> Self {
        let packed = PackedProblem::new(problem, lanes);
        let scratch =
            (0..rayon::current_num_threads()).map(|_| Scratch::new(packed.layout.sizes, lanes));
        Self { problem, scratch: scratch.map(Mutex::new).collect(), packed, kernel, run: None }
    }
}

fn started<T>(run: &mut Option<Run<T>>) -> Result<&mut Run<T>, BackendError> {
    run.as_mut().ok_or_else(BackendError::not_started)
}

impl<T: Real> Stepper for CpuStepper<'_, T> {
    fn start(&mut self, shot: &Shot) -> Result<(), BackendError> {
        self.run = None; // frees the last shot's fields first
        let layout = &self.packed.layout;
        let slots = layout.elements.len();
        let fields = || PerField::new(|field| Buffer::zeros(slots * layout.sizes.field(field)));
        let on_faces = || Buffer::zeros((slots + layout.lanes) * layout.sizes.traces());
        let memory = |is_used: bool| {
            PerField::new(|field| {
                let length = |&kind| usize::from(is_used) * layout.sizes.memory(field, kind);
                layout.kinds.iter().map(|kind| Buffer::zeros(layout.lanes * length(kind))).collect()
            })
        };
        let (memory, memory_sums) = (memory(true), memory(shot.clock.integrator.has_sums()));
        let shot = PackedShot::new(self.problem, &self.packed, shot);
        let (traces, recordings) =
            (PerField::new(|_| on_faces()), vec![0.0; shot.recording_length()]);
        self.run = Some(Run {
            shot,
            state: fields(),
            sums: fields(),
            traces,
            jumps: on_faces(),
            memory,
            memory_sums,
            recordings,
        });
        Ok(())
    }

    fn run(&mut self, stage: Stage, step: usize) -> Result<(), BackendError> {
        let (run, field) = (started(&mut self.run)?, stage.writable());
        let ((state, other), (traces, other_traces)) =
            (run.state.split(field), run.traces.split(field));
        let (memory, other_memory) = run.memory.split(field);
        let (problem, shot) = (&self.packed, &run.shot);
        let pass = Pass { problem, shot, stage, step, other, other_traces, other_memory };
        let layout = &self.packed.layout;
        let (inside, on_faces) =
            (layout.lanes * layout.sizes.field(field), layout.lanes * layout.sizes.traces());
        let blocks = (
            state.par_chunks_exact_mut(inside),
            run.sums[field].par_chunks_exact_mut(inside),
            traces.par_chunks_exact_mut(on_faces),
            run.jumps.par_chunks_exact_mut(on_faces),
            memory.par_iter_mut(),
            run.memory_sums[field].par_iter_mut(),
        );
        blocks
            .into_par_iter()
            .enumerate()
            .with_min_len(GRAIN.div_ceil(inside + on_faces))
            .for_each_init(
                || {
                    let thread = rayon::current_thread_index().unwrap_or(0) % self.scratch.len();
                    (
                        self.scratch[thread].lock().unwrap_or_else(PoisonError::into_inner),
                        FlushDenormals::new(),
                    )
                },
                |(scratch, _), (index, (state, sums, traces, jumps, memory, memory_sums))| {
                    let block = Block { index, state, sums, traces, jumps, memory, memory_sums };
                    (self.kernel)(&pass, block, scratch);
                },
            );
        Ok(())
    }

    fn record(&mut self, step: usize) -> Result<(), BackendError> {
        let Run { shot, state, recordings, .. } = started(&mut self.run)?;
        let probes = shot.probe_fields.len();
        let samples = recordings[step * probes..][..probes].par_iter_mut().enumerate();
        samples.with_min_len(GRAIN / self.packed.layout.sizes.modes).for_each(|(probe, sample)| {
            let field = &state[shot.probe_fields[probe]];
            *sample =
                shot.probes.list(probe).iter().map(|e| e.weight * field[e.index].into()).sum();
        });
        Ok(())
    }

    fn peak(&mut self) -> Result<(usize, f64), BackendError> {
        let (run, layout) = (started(&mut self.run)?, &self.packed.layout);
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
        Ok(self.packed.layout.unpack(field, run.shot.units[field], &run.state[field]))
    }

    fn set_field(&mut self, field: Field, values: &[Coefficients]) -> Result<(), BackendError> {
        let run = started(&mut self.run)?;
        self.packed.layout.pack(values, run.shot.units[field], &mut run.state[field]);
        Ok(())
    }
}
