//! A kernel of the solver's size and shape. With `--nocapture` it prints the emulator's speed.

use std::time::Instant;

use cudarc::driver::{DeviceRepr, LaunchConfig};

use crate::harness::{Gpu, compile, launch};

const NODES: usize = 56;
const FIELDS: usize = 9;
/// Not a multiple of the four in a block, so that the last block has idle threads.
const ELEMENTS: usize = 301;
const LAUNCHES: u32 = 5;

fn scattered(count: usize) -> Vec<f64> {
    (0..count).map(|i| (i as f64 * 0.37).sin()).collect()
}

fn differentiate_on_host(operators: &[f64], input: &[f64]) -> Vec<f64> {
    let entry = |axis, column, node| operators[(axis * NODES + column) * NODES + node];
    let weight = |c, node| entry(0, c, node) - entry(1, c, node) + entry(2, c, node);
    let apply = |field: &[f64], node| (0..NODES).map(|c| weight(c, node) * field[c]).sum();
    input.chunks(NODES).flat_map(|field| (0..NODES).map(move |node| apply(field, node))).collect()
}

fn check<T>(name: &str, flag: &str, narrow: fn(f64) -> T, tolerance: f64)
where
    T: DeviceRepr + Copy + Into<f64>,
{
    let ptx = compile(include_str!("kernels/operator.cu"), &[flag]);
    let start = Instant::now();
    let gpu = Gpu::with(ptx);
    let kernel = gpu.kernel(name);
    let loading = start.elapsed();

    let (operators, input) = (scattered(3 * NODES * NODES), scattered(ELEMENTS * FIELDS * NODES));
    let expected = differentiate_on_host(&operators, &input);
    let upload =
        |values: &[f64]| gpu.upload(&values.iter().map(|&v| narrow(v)).collect::<Vec<_>>());
    let (operators, mut output, input) = (upload(&operators), upload(&input), upload(&input));
    let config = LaunchConfig {
        grid_dim: (ELEMENTS.div_ceil(4) as u32, 1, 1),
        block_dim: (NODES as u32, 4, 1),
        shared_mem_bytes: 0,
    };
    let time_launch = |_| {
        let start = Instant::now();
        launch!(gpu, kernel, config, &operators, &input, &mut output, &(ELEMENTS as i32)).unwrap();
        start.elapsed()
    };
    let fastest = (0..LAUNCHES).map(time_launch).min().unwrap();
    println!("{name} {flag}: loaded in {loading:.2?}; {fastest:.1?} for {ELEMENTS} elements");

    for (found, wanted) in gpu.download(&output).into_iter().map(Into::into).zip(expected) {
        assert!((found - wanted).abs() < tolerance, "{found} for {wanted}");
    }
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn single_precision() {
    check("differentiate_f32", "--ftz=false", |value| value as f32, 1e-4);
    check("differentiate_f32", "--ftz=true", |value| value as f32, 1e-4);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn double_precision() {
    check("differentiate_f64", "--ftz=false", |value| value, 1e-12);
}
