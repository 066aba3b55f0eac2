//! Correct kernels give the values that the host computes.

use std::array;

use cudarc::driver::{DevicePtr, DeviceRepr, LaunchConfig};

use crate::harness::{CORRECT, Gpu, compile, launch, line_of};

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn structs_are_passed_by_value() {
    #[repr(C)]
    struct Affine {
        negate: u8,
        shift: i16,
        scale: f32,
        offsets: [f64; 3],
        input: u64,
    }
    // SAFETY: it is plain data, laid out like the kernel's struct.
    unsafe impl DeviceRepr for Affine {}

    let gpu = Gpu::load(&CORRECT);
    let (values, offsets) = ([1.5f32, -2.0, 7.25, 3.0], [0.1, 0.2, 0.3]);
    let (input, mut output) = (gpu.upload(&values), gpu.zeros::<f64>(4));
    let input = input.device_ptr(&gpu.stream).0;
    let map = Affine { negate: 1, shift: -300, scale: 2.5, offsets, input };
    launch!(gpu, gpu.kernel("affine"), line_of(1, 4), &map, &mut output).unwrap();
    let expected: [_; 4] = array::from_fn(|i| 300.0 - (2.5 * values[i] as f64 + offsets[i % 3]));
    assert_eq!(gpu.download(&output), expected);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn vectors_are_loaded_and_stored_in_order() {
    let gpu = Gpu::load(&CORRECT);
    let input = gpu.upload(&[1f32, 2., 3., 4., 5., 6., 7., 8.]);
    let mut output = gpu.zeros::<f64>(8);
    launch!(gpu, gpu.kernel("rotate_vectors"), line_of(1, 2), &input, &mut output).unwrap();
    assert_eq!(gpu.download(&output), [2., 3., 4., 1., 6., 7., 8., 5.]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn index_tables_of_every_width_are_extended_rightly() {
    let gpu = Gpu::load(&CORRECT);
    let (mut b, mut c) = (vec![0u16; 256], vec![0u32; 40_001]);
    (b[200], c[40_000]) = (40_000, 1);
    let far = 1 << 40;
    let (a, b, c) = (gpu.upload(&[200u8, 3]), gpu.upload(&b), gpu.upload(&c));
    let (d, values) = (gpu.upload(&[far, far + 1i64]), gpu.upload(&[5i8, -7]));
    let mut output = gpu.zeros::<i64>(2);
    launch!(gpu, gpu.kernel("chase_indices"), line_of(1, 2), &a, &b, &c, &d, &values, &mut output)
        .unwrap();
    assert_eq!(gpu.download(&output), [-7 * (far + 1), 5 * far]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn tables_are_initialised_and_belong_to_their_module() {
    let look_up = |gpu: &Gpu| {
        let mut output = gpu.zeros::<f64>(4);
        launch!(gpu, gpu.kernel("look_up"), line_of(1, 4), &mut output).unwrap();
        gpu.download(&output)
    };
    let (changed, untouched) = (Gpu::load(&CORRECT), Gpu::load(&CORRECT));
    let mut bias = changed.module.get_global("BIAS", &changed.stream).unwrap();
    changed.stream.memcpy_htod(&10f64.to_le_bytes(), &mut bias).unwrap();
    assert_eq!(look_up(&changed), [10.0, 8.75, 10.5, 13.0]);
    assert_eq!(look_up(&untouched), [0.125, -1.125, 0.625, 3.125]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn local_arrays_are_private_and_survive_barriers() {
    let gpu = Gpu::load(&CORRECT);
    let keys: Vec<u32> = (0..1000).map(|i| i * i / 3).collect();
    let (input, mut output) = (gpu.upload(&keys), gpu.zeros::<u32>(8));
    launch!(gpu, gpu.kernel("histogram"), line_of(1, 48), &input, &1000, &mut output).unwrap();
    let count = |bin| keys.iter().filter(|&key| key % 8 == bin as u32).count() as u32;
    assert_eq!(gpu.download(&output), array::from_fn::<_, 8, _>(count));
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn atomics_sum_finite_values_and_find_the_first_other() {
    let gpu = Gpu::load(&CORRECT);
    let mut values: Vec<f64> = (0..200).map(f64::from).collect();
    (values[70], values[71], values[150]) = (1e300, f64::NAN, f64::NEG_INFINITY);
    let (input, mut sum, mut first) =
        (gpu.upload(&values), gpu.zeros::<f64>(1), gpu.upload(&[i32::MAX]));
    launch!(gpu, gpu.kernel("summarise"), line_of(4, 50), &input, &mut sum, &mut first).unwrap();
    assert_eq!(gpu.download(&sum), [f64::from(199 * 100 - 70 - 71 - 150)]);
    assert_eq!(gpu.download(&first), [70]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn shuffles_and_votes_reach_the_right_lanes() {
    let gpu = Gpu::load(&CORRECT);
    let values: Vec<f64> = (0..64).map(|i| f64::from(i * i) + 2f64.powi(-30)).collect();
    let (input, mut output) = (gpu.upload(&values), gpu.zeros::<f64>(6 * 64));
    launch!(gpu, gpu.kernel("shuffle"), line_of(1, 64), &input, &mut output).unwrap();
    for (i, row) in gpu.download(&output).chunks(6).enumerate() {
        let warp = i / 32 * 32;
        let ballot: u32 = (0..32).map(|lane| u32::from((warp + lane) % 3 == 0) << lane).sum();
        let expected = [
            values[warp..warp + 32].iter().sum(),
            values[if i % 8 < 5 { i + 3 } else { i }],
            values[if i % 32 >= 2 { i - 2 } else { i }],
            values[i / 16 * 16 + 5],
            ballot.into(),
            13.0,
        ];
        assert_eq!(row, expected, "thread {i}");
    }
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn neighbouring_bytes_and_warp_barriers_are_no_race() {
    let gpu = Gpu::load(&CORRECT);
    let mut output = gpu.zeros::<i32>(64);
    launch!(gpu, gpu.kernel("swap_within_warp"), line_of(1, 64), &mut output).unwrap();
    assert_eq!(gpu.download(&output), (0..64).map(|i| i ^ 1).collect::<Vec<_>>());
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn integer_operations_match_the_host() {
    let gpu = Gpu::load(&CORRECT);
    let left = [1000, -77_777, i32::MAX, i32::MIN, 0x1234_5678, 0];
    let right = [7i32, 200, -3, -1, -0x0abc_def0, 33];
    let (a, b, mut output) = (gpu.upload(&left), gpu.upload(&right), gpu.zeros::<i32>(6 * 14));
    launch!(gpu, gpu.kernel("integer_operation"), line_of(6, 14), &a, &b, &mut output).unwrap();
    for (row, (a, b)) in gpu.download(&output).chunks(14).zip(left.into_iter().zip(right)) {
        let (x, y) = (a.to_le_bytes(), b.to_le_bytes());
        let expected = [
            a.wrapping_div(b),
            a.wrapping_rem(b),
            a / 7,
            a >> (b & 31),
            a >> 5 & 0x3f,
            a.min(b),
            (a as u32).max(b as u32) as i32,
            a.wrapping_abs(),
            (a.count_ones() + 100 * b.leading_zeros()) as i32,
            (i64::from(a) * i64::from(b) / 1_000_003) as i32,
            i32::from(a as i16) * i32::from(b as i8),
            a.rotate_left(b as u32),
            i32::from_le_bytes([x[0], y[1], x[2], y[3]]),
            (a as f32 * 4.5) as i32,
        ];
        assert_eq!(row, expected, "{a} and {b}");
    }
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn real_functions_match_the_host() {
    let gpu = Gpu::load(&CORRECT);
    // The last value takes the slow argument reduction of the sine and cosine.
    let values = [0.3f32, -2.75, 19.5, -7.7e12];
    let (input, mut output) = (gpu.upload(&values), gpu.zeros::<f64>(4 * 11));
    launch!(gpu, gpu.kernel("real_functions"), line_of(1, 4), &input, &mut output).unwrap();
    for (row, x) in gpu.download(&output).chunks(11).zip(values) {
        let y = f64::from(x);
        let (single, double) = (|v: f32| (f64::from(v), 3e-7), |v: f64| (v, 1e-15));
        let expected = [
            single(x.abs().sqrt()),
            single(1.0 / x),
            single(x.exp()),
            double(y.exp()),
            double(y.floor()),
            single(x.max(0.5)),
            double(2f64.copysign(y)),
            double(1.0 / y.abs()),
            single(x.sin()),
            double(y.cos()),
            double((y * y).ln()),
        ];
        for (found, (wanted, tolerance)) in row.iter().zip(expected) {
            assert!((found - wanted).abs() <= tolerance * wanted.abs(), "{found} for {wanted}");
        }
    }
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn subnormals_are_flushed_only_on_request() {
    for (flag, expected) in [("--ftz=false", 1e-20f32 * 1e-20), ("--ftz=true", 0.0)] {
        let gpu = Gpu::with(compile(include_str!("kernels/correct.cu"), &[flag]));
        let (input, mut output) = (gpu.upload(&[1e-20f32; 2]), gpu.upload(&[1f32]));
        launch!(gpu, gpu.kernel("multiply"), line_of(1, 1), &input, &mut output).unwrap();
        assert_eq!(gpu.download(&output), [expected]);
    }
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn device_functions_take_generic_pointers() {
    let gpu = Gpu::load(&CORRECT);
    let (input, mut output) = (gpu.upload(&[1f32, 10., 100., 1000.]), gpu.zeros::<f32>(4));
    launch!(gpu, gpu.kernel("call_with_generic_pointers"), line_of(1, 4), &input, &mut output)
        .unwrap();
    assert_eq!(gpu.download(&output), [6., 64., 644., 6444.]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn jump_tables_pick_their_target() {
    let gpu = Gpu::load(&CORRECT);
    let mut output = gpu.zeros::<i32>(3);
    launch!(gpu, gpu.kernel("jump_table"), line_of(1, 3), &mut output).unwrap();
    assert_eq!(gpu.download(&output), [-5, 8, -5]);
}

#[test]
#[ignore = "needs scripts/with-cuda-emulator"]
fn every_thread_of_a_three_dimensional_launch_runs_once() {
    let gpu = Gpu::load(&CORRECT);
    let config = LaunchConfig { grid_dim: (2, 3, 4), block_dim: (5, 3, 7), shared_mem_bytes: 0 };
    let mut output = gpu.zeros::<u32>(24 * 105);
    launch!(gpu, gpu.kernel("number_threads"), config, &mut output).unwrap();
    assert_eq!(gpu.download(&output), (0..24 * 105).collect::<Vec<_>>());
}
