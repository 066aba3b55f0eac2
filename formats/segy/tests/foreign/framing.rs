//! Finding the traces, whatever the headers claim.

use lithowave_segy::foreign::{Format, Traces};

use crate::fixture::{Draft, Field};
use crate::open;

const VALUES: [f64; 6] = [1510.5, -2.25, 3e-7, 2870.0, 0.0, 4400.125];

/// Three traces of two samples.
fn draft() -> Draft {
    Draft::new(&VALUES, 2, |_| Vec::new())
}

fn all_samples(traces: &Traces) -> Vec<f32> {
    let mut samples = Vec::new();
    (0..traces.count()).for_each(|n| traces.read(n, 0..traces.samples(), &mut samples).unwrap());
    samples
}

#[track_caller]
fn assert_values(bytes: &[u8], format: Format) {
    let traces = open(bytes, format).unwrap();
    assert_eq!((traces.samples(), all_samples(&traces)), (2, VALUES.map(|v| v as f32).into()));
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    let message = open(bytes, Format::Segy).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn every_sample_format_is_read_in_either_byte_order() {
    let formats: [(i64, &[u8], f32); 14] = [
        (1, &[0xC2, 0x76, 0xA0, 0], -118.625),
        (1, &[0x44, 0x00, 0x76, 0xA0], 118.625),
        (2, &[0xFF, 0xFE, 0x1D, 0xC0], -123_456.0),
        (3, &[0xFB, 0x2E], -1234.0),
        (5, &[0x44, 0xBB, 0x80, 0], 1500.0),
        (6, &[0x40, 0x97, 0x70, 0, 0, 0, 0, 0], 1500.0),
        (7, &[0xFE, 0x1D, 0xC0], -123_456.0),
        (8, &[0xF4], -12.0),
        (9, &[0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFB, 0x2E], -1234.0),
        (10, &[0x80, 0, 1, 0], 2_147_483_904.0),
        (11, &[0xFB, 0x2E], 64_302.0),
        (12, &[0, 0, 0, 0, 0, 0, 0xFB, 0x2E], 64_302.0),
        (15, &[0xFE, 0x1D, 0xC0], 16_653_760.0),
        (16, &[0xF4], 244.0),
    ];
    for (code, bytes, value) in formats {
        for is_little_endian in [false, true] {
            let (fields, traces) =
                (vec![(3225, 2, code)], vec![(vec![], vec![bytes.into(); 3]); 2]);
            let file = Draft { is_little_endian, fields, traces, texts: vec![] }.segy();
            assert_eq!(all_samples(&open(&file, Format::Segy).unwrap()), [value; 6], "{code}");
        }
    }
    assert_refused(&Draft { fields: vec![(3225, 2, 4)], ..draft() }.segy(), "sample format 4");
}

#[test]
fn su_shows_its_byte_order_even_if_its_length_does_not() {
    for is_little_endian in [false, true] {
        assert_values(&Draft { is_little_endian, ..draft() }.su(), Format::Su);
        let draft = Draft { is_little_endian, ..Draft::new(&[1500.0; 514], 257, |_| Vec::new()) };
        assert_eq!(all_samples(&open(&draft.su(), Format::Su).unwrap()), [1500.0; 514]);
    }
}

#[test]
fn a_wrong_count_in_either_header_is_overruled() {
    for wrong in [0, 462, 126] {
        assert_values(&Draft::new(&VALUES, 2, |_| vec![(115, 2, wrong)]).segy(), Format::Segy);
    }
    // Two traces of 33 samples would fill the file too.
    for wrong in [0, 462, 33] {
        assert_values(&Draft { fields: vec![(3221, 2, wrong)], ..draft() }.segy(), Format::Segy);
    }
    let mut careless = Draft::new(&VALUES, 2, |n| vec![(115, 2, 7 + n)]);
    assert_refused(&careless.segy(), "do not all state the same length");
    careless.fields = vec![(3501, 1, 1), (3503, 2, 1)];
    assert_values(&careless.segy(), Format::Segy);
}

#[test]
fn extended_text_headers_are_counted_or_closed() {
    let ebcdic_end = b"\x4D\x4D\xE2\xC5\xC7\x7A\x40\xC5\x95\x84\xE3\x85\xA7\xA3\x5D\x5D";
    for (count, last) in [(2, &b"more"[..]), (-1, b"((SEG: EndText))"), (-1, ebcdic_end)] {
        let texts = vec![b"((A: b))".into(), last.into()];
        assert_values(
            &Draft { fields: vec![(3505, 2, count)], texts, ..draft() }.segy(),
            Format::Segy,
        );
    }
    assert_values(&Draft { fields: vec![(3505, 2, 8224)], ..draft() }.segy(), Format::Segy);
    assert_refused(&Draft { fields: vec![(3505, 2, -1)], ..draft() }.segy(), "EndText");
}

/// A file of revision 2 in which each trace has extra headers with these fields.
fn with_extra_headers(draft: &Draft, extra: &[&[Field]]) -> Vec<u8> {
    let (file, extra) = (draft.segy(), extra.iter().flat_map(|fields| draft.header(240, fields)));
    let extra: Vec<_> = extra.collect();
    let traces =
        file[3600..].chunks(248).map(|trace| [&trace[..240], &extra, &trace[240..]].concat());
    [file[..3600].to_vec(), traces.flatten().collect()].concat()
}

#[test]
fn a_survey_type_is_no_part_of_the_count_of_extra_headers() {
    let vendors: &[Field] = &[(1, 8, -1), (113, 8, 1e6f64.to_bits() as i64)];
    for is_little_endian in [false, true] {
        for (minor, counts, extra) in [
            (1, vec![(3507, 2, 0), (3509, 2, 1)], 0),
            (1, vec![(3507, 2, 2), (3509, 2, 0x0412)], 2),
            (0, vec![(3507, 4, 2)], 2),
            (0, vec![(3507, 2, 1)], 1),
        ] {
            let fields = [vec![(3501, 1, 2), (3502, 1, minor), (3503, 2, 1)], counts].concat();
            let draft = Draft { is_little_endian, fields, ..draft() };
            let file = with_extra_headers(&draft, &vec![vendors; extra]);
            assert_values(&file, Format::Segy);
            assert_eq!(open(&file, Format::Segy).unwrap().header(2).unwrap().group, [0.0; 2]);
        }
    }
}

#[test]
fn the_first_extension_has_the_last_word_on_positions_and_on_its_own_count() {
    for name in [*b"SEG00001", *b"\xE2\xC5\xC7\xF0\xF0\xF0\xF0\xF1"] {
        let extension =
            [(233, 8, i64::from_be_bytes(name)), (157, 2, 1), (113, 8, 62.125f64.to_bits() as i64)];
        let coarse = Draft::new(&VALUES, 2, |_| vec![(71, 2, -10), (81, 4, 621), (85, 4, 75)]);
        let fields = vec![(3501, 1, 2), (3502, 1, 1), (3507, 2, 3)];
        let file = with_extra_headers(&Draft { fields, ..coarse }, &[&extension]);
        assert_values(&file, Format::Segy);
        assert_eq!(open(&file, Format::Segy).unwrap().header(1).unwrap().group, [62.125, 7.5]);
    }
}

#[test]
fn traces_may_start_at_a_stated_byte_and_have_a_trailer() {
    let fields = vec![(3501, 1, 2), (3521, 8, 4096), (3529, 4, 2)];
    let file = Draft { fields, ..draft() }.segy();
    assert_values(&[&file[..3600], &[0; 496], &file[3600..], &[b' '; 6400]].concat(), Format::Segy);
}

#[test]
fn both_scalars_are_applied() {
    let fields = |scalar| {
        vec![(71, 2, scalar), (81, 4, 6250), (185, 4, -40), (109, 2, 300), (215, 2, scalar)]
    };
    for (scalar, group, midpoint, delay) in
        [(-100, 62.5, -0.4, 3.0), (10, 62_500.0, -400.0, 3000.0), (0, 6250.0, -40.0, 300.0)]
    {
        let file = Draft::new(&VALUES, 2, |_| fields(scalar)).segy();
        let header = open(&file, Format::Segy).unwrap().header(1).unwrap();
        assert_eq!((header.group[0], header.midpoint[1], header.delay), (group, midpoint, delay));
    }
}

#[test]
fn cut_files_and_absurd_claims_are_refused_with_the_numbers() {
    let file = draft().segy();
    assert_refused(&file[..3700], "its 3700 bytes hold no trace");
    assert_refused(&file[..file.len() - 4], "740 bytes of traces make 2 of them and 244 over");
    let claim = |field| {
        let blank = Draft::new(&VALUES, 2, |_| vec![(115, 2, 0)]);
        Draft { fields: vec![(3501, 1, 2), field], ..blank }.segy()
    };
    assert_refused(&claim((3269, 4, 4_000_000_000)), "4000000000 samples takes 16000000240 bytes");
    assert_refused(&claim((3505, 2, 30_000)), "its headers claim 96003600 of its 4344 bytes");
    assert_refused(&claim((3507, 2, 1)), "2 samples takes 488 bytes");
}

#[test]
fn a_mutated_file_is_refused_or_can_be_read_whole() {
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(17), 0);
    let cube = Draft::new(&[2150.0; 24], 2, |n| vec![(81, 4, 25 * (n % 4)), (85, 4, 50 * (n / 4))]);
    for _ in 0..4000 {
        let draft = Draft { is_little_endian: random.bool(), ..cube.clone() };
        let (mut file, format) =
            if random.bool() { (draft.segy(), Format::Segy) } else { (draft.su(), Format::Su) };
        let first_trace = file.len() - 12 * 248;
        for _ in 0..random.usize(1..6) {
            let in_trace = first_trace + 248 * random.usize(..12) + random.usize(68..120);
            let in_file = random
                .choice([3220, 3221, 3225, 3268, 3500, 3503, 3504, 3505, 3507, 3520])
                .unwrap();
            let at = if format == Format::Segy && random.u8(..4) == 0 { in_file } else { in_trace };
            file[at] = random.choice([0, 1, 2, 0x7F, 0x80, 0xFF]).unwrap();
        }
        if random.u8(..8) == 0 {
            file.truncate(random.usize(..file.len()));
        }
        let Ok(traces) = open(&file, format) else { continue };
        accepted += 1;
        assert_eq!(all_samples(&traces).len(), traces.count() * traces.samples());
        assert!(traces.positions().unwrap().is_none_or(|all| all.len() == traces.count()));
        if let Ok(Some(lattice)) = traces.lattice() {
            assert_eq!(lattice.counts[0] * lattice.counts[1], traces.count());
        }
    }
    assert!((1000..3900).contains(&accepted), "{accepted}");
}
