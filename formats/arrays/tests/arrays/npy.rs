//! NumPy's format.

use std::io::Write;

use lithowave_arrays::{Result, npy};
use tempfile::NamedTempFile;

use crate::{assert_robust, read_all, samples};

/// As NumPy 2 writes it, less some padding.
const DICTIONARY: &str = "{'descr': '<f4', 'fortran_order': False, 'shape': (2, 3, 4), }      \n";

fn header(dictionary: &str) -> Vec<u8> {
    [npy::MAGIC, &[1, 0], &(dictionary.len() as u16).to_le_bytes(), dictionary.as_bytes()].concat()
}

fn open(bytes: &[u8]) -> Result<npy::Array> {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    npy::open(file.path())
}

fn open_with(old: &str, new: &str, samples: &[u8]) -> Result<npy::Array> {
    open(&[&header(&DICTIONARY.replace(old, new)), samples].concat())
}

#[test]
fn a_window_holds_the_samples_of_its_ranges() {
    let (storage, mut window) = (open_with("", "", &samples()).unwrap().storage, Vec::new());
    assert_eq!(storage.sizes(), [4, 3, 2]);
    storage.read(&[1..3, 1..3, 1..2], &mut window).unwrap();
    assert_eq!(window, [117.0, 118.0, 121.0, 122.0]);
}

#[test]
fn orders_types_and_versions_are_honoured() {
    let array = open_with("False", "True", &samples()).unwrap();
    assert_eq!((array.storage.sizes(), array.is_fortran_order), (&[2, 3, 4][..], true));
    let types: [(&str, &[u8], f32); 3] = [
        (">f8", &2.5f64.to_be_bytes(), 2.5),
        ("<i2", &[0x2E, 0xFB], -1234.0),
        ("|u1", &[244], 244.0),
    ];
    for (name, bytes, value) in types {
        let array = open_with("<f4", name, &bytes.repeat(24)).unwrap();
        assert_eq!(read_all(&array.storage), [value; 24]);
    }
    let length = (DICTIONARY.len() as u32).to_le_bytes();
    let second = [npy::MAGIC, &[2, 0], &length, DICTIONARY.as_bytes(), &samples()].concat();
    assert_eq!(read_all(&open(&second).unwrap().storage)[23], 123.0);
}

#[test]
fn other_contents_and_absurd_shapes_are_refused() {
    for (old, new, cause) in [
        ("<f4", "<c8", "its dtype is `<c8`"),
        ("<f4", "|O", "its dtype is `|O`"),
        ("'<f4'", "[('vp', '<f4')]", "it holds records"),
        ("2, 3, 4", "", "no samples"),
        ("2, 3, 4", "2, -3, 4", "no readable `shape`"),
        (
            "2, 3",
            "4000000000, 3000000000",
            "96 bytes of samples, but its shape needs 192000000000000000000",
        ),
    ] {
        let message = open_with(old, new, &samples()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_mutated_header_is_refused_or_fits() {
    assert_robust(&header(DICTIONARY), |bytes| Ok(open(bytes)?.storage));
}
