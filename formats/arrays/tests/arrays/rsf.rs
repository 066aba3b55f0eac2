//! RSF and SEP.

use std::io::Write;

use lithowave_arrays::{Result, rsf};

use crate::{assert_robust, read_all, samples};

const HISTORY: &str = "\
sfspike\tuser/model:\tuser@host
\tn1=24 d1=0.004 in=\"/gone/old.rsf@\" data_format=\"native_float\"
sfput\tuser/model:\tuser@host
\tn1=6 n3=4 o1=-0.5 d1=0.025
\tlabel1=\"Depth below sea\" unit1='km' unit=km/s # n1=7
";

const EMBEDDED: &str = "in=\"stdin\"\n\x0C\x0C\x04";

/// Opens a header that has `vp.bin` beside it.
fn open(header: &[u8], data: &[u8]) -> Result<rsf::Array> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("vp.rsf"), header).unwrap();
    std::fs::write(folder.path().join("vp.bin"), data).unwrap();
    rsf::open(&folder.path().join("vp.rsf"))
}

#[test]
fn the_last_setting_counts() {
    let array = open(&[HISTORY.as_bytes(), EMBEDDED.as_bytes(), &samples()].concat(), &[]).unwrap();
    let (label, unit) = ("Depth below sea".into(), "km".into());
    assert_eq!(array.axes[0], rsf::Axis { origin: Some(-0.5), step: Some(0.025), label, unit });
    assert_eq!((array.storage.sizes(), &*array.unit), (&[6, 1, 4][..], "km/s"));
    assert_eq!(read_all(&array.storage)[23], 123.0);
}

#[test]
fn the_samples_may_have_moved_with_their_header() {
    for name in ["vp.bin", "./vp.bin", "/gone/vp.bin"] {
        let array = open(format!("{HISTORY}in={name}").as_bytes(), &samples()).unwrap();
        assert_eq!(read_all(&array.storage)[1], 101.0);
    }
}

#[test]
fn sep_is_big_endian_unless_told() {
    let array = open(b"n1=2 esize=4 in=vp.bin", &1500f32.to_be_bytes().repeat(2)).unwrap();
    assert_eq!(read_all(&array.storage), [1500.0; 2]);
}

#[test]
fn faults_and_absurd_sizes_are_named() {
    for (setting, cause) in [
        ("in=old.rsf@", "`old.rsf@` is neither there nor beside the header"),
        ("in=stdin", "no samples follow"),
        ("n2=-1", "`n2` is `-1`, not a count"),
        ("n2=0", "no samples"),
        ("d1=0,5", "`d1` is `0,5`, not a number"),
        ("data_format=native_complex", "`native_complex`"),
        (
            "n2=5000000000",
            "96 bytes of samples, but its shape needs 480000000000 (6 x 5000000000 x 4",
        ),
    ] {
        let header = format!("{HISTORY}in=vp.bin {setting}");
        let message = open(header.as_bytes(), &samples()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_mutated_header_is_refused_or_fits() {
    assert_robust(format!("{HISTORY}{EMBEDDED}").as_bytes(), |bytes| {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(bytes).unwrap();
        Ok(rsf::open(file.path())?.storage)
    });
}
