//! Arrays as the tests write them, whole and damaged.

mod npy;
mod rsf;

use lithowave_arrays::{Result, Storage};

/// 24 little-endian floats, each 100 more than its number.
fn samples() -> Vec<u8> {
    (100..124u8).flat_map(|value| f32::from(value).to_le_bytes()).collect()
}

fn read_all(storage: &Storage) -> Vec<f32> {
    let (window, mut all) = (storage.sizes().iter().map(|&size| 0..size), Vec::new());
    storage.read(&window.collect::<Vec<_>>(), &mut all).unwrap();
    all
}

/// Asserts that a header, however it is changed, is refused or describes just the samples after it.
fn assert_robust(header: &[u8], open: impl Fn(&[u8]) -> Result<Storage>) {
    const SPLICES: [&[u8]; 9] = [b"", b"0", b"-", b"99999999999", b"\"", b"=", b",", b" ", b"\xFF"];
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(29), 0);
    for _ in 0..4000 {
        let (mut file, at) = (header.to_vec(), random.usize(..header.len() - 2));
        file.splice(at..at + random.usize(..3), random.choice(SPLICES).unwrap().iter().copied());
        file.extend(samples());
        let Ok(storage) = open(&file) else { continue };
        accepted += 1;
        assert_eq!(read_all(&storage).len() * storage.encoding().width(), samples().len());
    }
    assert!((100..3900).contains(&accepted), "{accepted}");
}
