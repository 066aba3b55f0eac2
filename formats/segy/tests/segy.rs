//! The writer against the standard's byte positions, and the reader against the writer.

use lithowave_segy::{
    Channel, Description, Error, Format, Record, Result, Sampling, Shot, TraceKind, Unit, Writer,
    read,
};
use tempfile::NamedTempFile;

fn shot(source: [f64; 3], receiver: [f64; 3]) -> Shot {
    let channels = vec![Channel { number: 4, position: receiver, is_live: true }];
    Shot { number: 7, record: 1207, source, surface: source[2] * 1.25, channels }
}

fn utm_shot() -> Shot {
    shot([612_023.421_6, 5_169_988.289_2, 1000.0], [612_323.421_6, 5_170_388.289_2, -12.345_67])
}

fn description(interval: f64, count: usize) -> Description {
    let sampling = Sampling::new(interval, count).unwrap();
    Description {
        format: Format::Segy,
        kind: TraceKind::Pressure,
        unit: Unit::Pascal,
        meaning: "pressure in Pa, positive in compression".into(),
        sampling,
        is_line: false,
        notes: vec!["Az9".into()],
    }
}

/// The bytes of a file with `shot` twice, whose samples fall from -1.5 in steps of 1.
fn write(description: Description, shot: &Shot) -> Vec<u8> {
    let trace: Vec<_> = (0..description.sampling.count()).map(|step| -1.5 - step as f64).collect();
    let file = NamedTempFile::new().unwrap();
    let mut writer = Writer::create(&file, description).unwrap();
    (0..2).for_each(|_| writer.write(shot, &[&trace]).unwrap());
    writer.finish().unwrap();
    std::fs::read(file).unwrap()
}

fn parse(bytes: &[u8]) -> Result<Record> {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read(file)
}

/// The bytes from a position that counts from 1.
fn at<const N: usize>(bytes: &[u8], position: usize) -> [u8; N] {
    *bytes[position - 1..].first_chunk().unwrap()
}

#[test]
fn fields_lie_where_the_standard_puts_them() {
    let bytes = write(description(0.002, 3), &utm_shot());
    assert_eq!(bytes.len(), 3600 + 2 * (240 + 12));
    assert_eq!(at(&bytes, 1), [0xC3, 0x40, 0xF1, 0x40, 0xC1, 0xA9, 0xF9], "`C 1 Az9`");
    for (position, value) in
        [(3213, 1), (3217, 2000), (3221, 3), (3225, 5), (3501, 0x100), (3503, 1)]
    {
        assert_eq!(i16::from_be_bytes(at(&bytes, position)), value, "byte {position}");
    }
    let second = &bytes[3600 + 252..];
    for (position, value) in [(29, 11), (69, -10000), (71, -100), (115, 3), (117, 2000), (203, 1)] {
        assert_eq!(i16::from_be_bytes(at(second, position)), value, "byte {position}");
    }
    let numbers = [(1, 2), (5, 2), (9, 1207), (13, 4), (17, 7), (37, 500)];
    let heights = [(41, -123_457), (45, 12_500_000), (49, 2_500_000), (181, 61_217_342)];
    let places = [(73, 61_202_342), (77, 516_998_829), (81, 61_232_342), (85, 517_038_829)];
    for (position, value) in [&numbers[..], &heights, &places].concat() {
        assert_eq!(i32::from_be_bytes(at(second, position)), value, "byte {position}");
    }
    assert_eq!(at(second, 241), [0xBF, 0xC0, 0, 0], "-1.5");
}

#[test]
fn su_has_the_same_traces_in_either_byte_order_and_no_more() {
    let bytes = |format| write(Description { format, ..description(0.002, 3) }, &utm_shot());
    let (segy, little, big) = (bytes(Format::Segy), bytes(Format::Su), bytes(Format::SuXdr));
    assert_eq!((little.len(), big.len()), (2 * 252, 2 * 252));
    assert_eq!((&big[..180], &big[240..252]), (&segy[3600..3780], &segy[3840..3852]));
    // SU keeps floats here, which its plotting programs would obey.
    assert_eq!((at(&big, 181), at(&little, 181)), ([0; 60], [0; 60]));
    for position in [1, 5, 9, 13, 17, 37, 41, 45, 49, 73, 77, 81, 85, 241, 249] {
        assert_eq!(
            u32::from_le_bytes(at(&little, position)),
            u32::from_be_bytes(at(&big, position))
        );
    }
    for position in [29, 69, 71, 89, 115, 117] {
        assert_eq!(
            u16::from_le_bytes(at(&little, position)),
            u16::from_be_bytes(at(&big, position))
        );
    }
}

#[test]
fn su_refuses_a_sampling_that_it_would_have_to_round() {
    for (interval, count, fits) in [
        (2e-5, 65535, true),
        (0.065_535, 5, true),
        (2e-5, 65536, false),
        (1e-7, 50_000, false),
        (1.275e-5, 5, false),
        (0.065_536, 5, false),
    ] {
        let su = Description { format: Format::Su, ..description(interval, count) };
        let outcome = Writer::create(NamedTempFile::new().unwrap(), su);
        assert_eq!(outcome.is_ok(), fits, "{count} samples at {interval} s");
    }
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    assert_eq!(
        write(description(0.002, 3), &utm_shot()),
        write(description(0.002, 3), &utm_shot())
    );
}

#[test]
fn scalars_are_the_finest_that_fit() {
    for (x, found) in [
        (0.012_36, 0.0124),
        (-214_748.123_46, -214_748.123_5),
        (214_749.123_46, 214_749.123),
        (-9_999_999.996, -10_000_000.0),
    ] {
        let record = parse(&write(description(0.002, 1), &shot([0.0; 3], [x, 0.0, x]))).unwrap();
        assert_eq!(record.traces[0].receiver, [found, 0.0, found]);
    }
}

#[test]
fn revision_two_is_only_for_sampling_that_needs_it() {
    // Each with its revision and its 16-bit interval and count.
    for (interval, count, revision, short) in [
        (2e-5, 65535, 1, [20, 65535]),
        (0.000_249, 5, 1, [249, 5]),
        (0.032_767, 5, 1, [32767, 5]),
        (2e-5, 65536, 2, [20, 0]),
        (1.275e-5, 5, 2, [13, 5]),
        (1e-7, 5, 2, [0, 5]),
        (0.05, 5, 2, [50000, 5]),
        (0.25, 5, 2, [0, 5]),
    ] {
        let bytes = write(description(interval, count), &utm_shot());
        assert_eq!(at(&bytes, 3501), [revision, 0], "{count} samples at {interval} s");
        assert_eq!([3217, 3221].map(|position| u16::from_be_bytes(at(&bytes, position))), short);
        if revision == 2 {
            assert_eq!(u32::from_be_bytes(at(&bytes, 3269)) as usize, count);
            assert!((f64::from_be_bytes(at(&bytes, 3273)) / interval - 1e6).abs() < 1e-8);
            assert_eq!(at(&bytes, 3297), [1, 2, 3, 4]);
        }
        let record = parse(&bytes).unwrap();
        assert_eq!(record.sampling, Sampling::new(interval, count).unwrap());
        assert_eq!(record.traces[1].samples.last(), Some(&(-0.5 - count as f32)));
    }
}

#[test]
fn the_text_header_keeps_its_shape_whatever_the_notes() {
    let notes = vec![format!("é <a_b='c'> (1+2)*\"3\"; {}", "x".repeat(90)); 50];
    let bytes = write(Description { notes, ..description(0.002, 3) }, &utm_shot());
    let text = parse(&bytes).unwrap().text;
    assert!(text.starts_with("C 1 ? <a_b='c'> (1+2)*\"3\"; xxx"), "{text}");
    assert!(text.contains("pressure in Pa, positive in compression") && text.contains("Time zero"));
    assert!(text.ends_with("\nC39 SEG Y REV1\nC40 END TEXTUAL HEADER\n"), "{text}");
}

#[test]
fn what_the_headers_cannot_hold_is_refused() {
    for (interval, count) in [(0.0, 5), (-0.002, 5), (f64::NAN, 5), (0.002, 0), (0.002, 1 << 31)] {
        assert!(Sampling::new(interval, count).is_err(), "{count} samples at {interval} s");
    }
    let many = |count| vec![utm_shot().channels[0]; count];
    let numbered = vec![Channel { number: u32::MAX, ..utm_shot().channels[0] }];
    for (shot, cause) in [
        (shot([0.0; 3], [0.0, 2.2e7, 0.0]), "22000000 m"),
        (shot([0.0, 0.0, f64::NAN], [0.0; 3]), "NaN m"),
        (Shot { number: 1 << 31, ..utm_shot() }, "the shot number"),
        (Shot { channels: numbered, ..utm_shot() }, "the channel number"),
        (Shot { channels: many(32768), ..utm_shot() }, "traces in a shot is 32768"),
        (Shot { number: 1 << 30, channels: many(2), ..utm_shot() }, "traces in the file"),
    ] {
        let message = shot.check(Format::Segy).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_refused_shot_leaves_the_file_as_it_was() {
    let (file, shot) = (NamedTempFile::new().unwrap(), utm_shot());
    let mut writer = Writer::create(&file, description(0.002, 2)).unwrap();
    for value in [f64::NAN, f64::NEG_INFINITY, 3.5e38] {
        let outcome = writer.write(&shot, &[&[2.0, value]]);
        assert!(matches!(outcome, Err(Error::Sample { shot: 7, channel: 4, time: 0.002, .. })));
    }
    assert!(matches!(writer.write(&shot, &[&[2.0]]), Err(Error::Shape { .. })));
    assert!(matches!(writer.write(&shot, &[]), Err(Error::Shape { .. })));
    writer.finish().unwrap();
    assert_eq!(read(file).unwrap().traces, []);
}

#[test]
fn cut_and_unfinished_files_are_rejected() {
    let bytes = write(description(0.002, 3), &utm_shot());
    for length in [0, 3599, 3600, 3700, 3600 + 252, bytes.len() - 1] {
        assert!(matches!(parse(&bytes[..length]), Err(Error::Malformed(_))), "{length} bytes");
    }
    let file = NamedTempFile::new().unwrap();
    drop(Writer::create(&file, description(0.002, 3)).unwrap());
    assert!(matches!(read(file), Err(Error::Malformed(_))));
}

#[test]
fn a_start_is_held_exactly_or_refused() {
    let sampling = Sampling::new(0.002, 5).unwrap();
    for (start, is_plain) in [(-0.66, true), (-1.25e-5, false), (-70.0, false)] {
        let moved = sampling.starting_at(start).unwrap();
        assert!((moved.start() / start - 1.0).abs() < 1e-12, "{moved:?}");
        assert_eq!(Format::Su.check_sampling(moved).is_ok(), is_plain);
    }
    assert!(
        sampling.starting_at(-40.001).unwrap_err().to_string().contains("a start at -40.001 s")
    );
}
