//! Stepping allocates nothing. The counting allocator needs a test program of its own.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

use lithowave_cpu::Cpu;
use lithowave_scheme_tests::*;
use lithowave_solver::{Backend, Flux, Integrator, Precision, Simulation};

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call is handed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the caller's contract is the system allocator's.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from the system's allocator.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn stepping_allocates_nothing() {
    for (dimension, cells) in DIMENSIONS.into_iter().zip([30, 5]) {
        let problem = patchwork(dimension, cells, 3, Flux::Impedance { penalty: 0.1 });
        for integrator in [Integrator::Leapfrog, Integrator::Rk4] {
            let shot =
                busy_shot(&problem, clock(integrator, problem.stable_step(integrator).step, 100));
            let mut stepper = Cpu::default().stepper(&problem, Precision::Single).unwrap();
            let mut simulation = Simulation::start(&problem, &mut *stepper, &shot).unwrap();
            let allocations = rayon::scope(|_| {
                let before = ALLOCATIONS.load(Ordering::Relaxed);
                simulation.advance(100).unwrap();
                ALLOCATIONS.load(Ordering::Relaxed) - before
            });
            assert_eq!(allocations, 0, "{dimension} {integrator:?}");
        }
    }
}
