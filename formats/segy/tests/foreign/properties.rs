//! Random files come back as they were written, and damaged ones do no harm.

use fastrand::Rng;
use lithowave_segy::foreign::{self, Traces};
use lithowave_segy::{Channel, Description, Format, Sampling, Shot, TraceKind, Unit, Writer, read};
use tempfile::NamedTempFile;

use crate::fixture::Draft;
use crate::open;

/// Samples of either sign and of any usual size, which single precision holds exactly.
fn samples(random: &mut Rng, count: usize) -> Vec<f64> {
    let sample = |_| f64::from((random.f32() - 0.5) * 10f32.powi(random.i32(-20..20)));
    (0..count).map(sample).collect()
}

fn trace(traces: &Traces, index: usize) -> Vec<f64> {
    let mut samples = Vec::new();
    traces.read(index, 0..traces.samples(), &mut samples).unwrap();
    samples.into_iter().map(f64::from).collect()
}

/// Shots of unequal spreads, from a laboratory's size to a map's.
fn shots(random: &mut Rng) -> Vec<Shot> {
    let size = 10f64.powi(random.i32(-1..8));
    let shot = |number| {
        let count = random.u32(1..5);
        let mut point =
            || [size, size, size.min(5e3)].map(|most| most * (2.0 * random.f64() - 1.0));
        let channel = |number| Channel { number, position: point(), is_live: true };
        let (channels, source) = ((1..=count).map(channel).collect(), point());
        Shot { number, record: 900 + number, source, surface: point()[2], channels }
    };
    (1..=3).map(shot).collect()
}

/// The file, and its traces.
fn write(
    random: &mut Rng,
    format: Format,
    sampling: Sampling,
    shots: &[Shot],
) -> (NamedTempFile, Vec<Vec<f64>>) {
    let (kind, unit, meaning, notes) = (TraceKind::Pressure, Unit::Pascal, "p".into(), Vec::new());
    let description = Description { format, kind, unit, meaning, sampling, is_line: false, notes };
    let (file, mut all) = (NamedTempFile::new().unwrap(), Vec::new());
    let mut writer = Writer::create(&file, description).unwrap();
    for shot in shots {
        let traces: Vec<_> =
            shot.channels.iter().map(|_| samples(random, sampling.count())).collect();
        writer.write(shot, &traces.iter().map(Vec::as_slice).collect::<Vec<_>>()).unwrap();
        all.extend(traces);
    }
    writer.finish().unwrap();
    (file, all)
}

#[track_caller]
fn assert_within_half_a_centimetre(found: &[f64], expected: &[f64]) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.005_001);
    assert!(is_near, "{found:?} is not {expected:?}");
}

#[test]
fn whatever_is_written_comes_back_through_both_readers() {
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let format = [Format::Segy, Format::Su, Format::SuXdr][seed as usize % 3];
        let (mut microseconds, mut count) = (f64::from(random.u16(1..)), random.usize(2..600));
        match (format, random.u8(..8)) {
            (_, 0) => count = random.usize(32_768..65_536),
            (Format::Segy, 1) => count = random.usize(65_536..70_000),
            (Format::Segy, 2) => microseconds /= 1024.0,
            _ => {}
        }
        let (sampling, shots) = (Sampling::new(microseconds / 1e6, count).unwrap(), shots(random));
        let (file, written) = write(random, format, sampling, &shots);

        let family =
            if format == Format::Segy { foreign::Format::Segy } else { foreign::Format::Su };
        let traces = Traces::open(&file, family).unwrap();
        assert_eq!((traces.count(), traces.samples()), (written.len(), count), "seed {seed}");
        assert!((traces.interval() / microseconds - 1.0).abs() < 1e-12, "seed {seed}");
        let own = (format == Format::Segy).then(|| read(&file).unwrap());
        let channels = shots.iter().flat_map(|shot| shot.channels.iter().map(move |c| (shot, c)));
        for (index, (shot, channel)) in channels.enumerate() {
            assert!(trace(&traces, index) == written[index], "seed {seed}");
            let header = traces.header(index).unwrap();
            assert_within_half_a_centimetre(&header.source, &shot.source);
            assert_within_half_a_centimetre(&header.group, &channel.position);
            let Some(found) = own.as_ref().map(|record| &record.traces[index]) else { continue };
            assert_eq!((found.shot, found.channel), (shot.record, channel.number));
            assert_within_half_a_centimetre(&found.source, &shot.source);
            assert_within_half_a_centimetre(&found.receiver, &channel.position);
            assert!(found.samples.iter().map(|&s| f64::from(s)).eq(written[index].clone()));
        }
    }
}

#[test]
fn any_shape_is_found_in_either_byte_order_behind_any_text_headers() {
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let (count, length, texts) = (random.usize(1..9), random.usize(2..400), random.usize(..3));
        let values = samples(random, count * length);
        let stated = if random.bool() { length as i64 } else { 0 };
        let draft = Draft {
            is_little_endian: random.bool(),
            fields: vec![(3501, 1, 1), (3505, 2, texts as i64)],
            texts: vec![b"C 1 more".into(); texts],
            ..Draft::new(&values, length, |_| vec![(115, 2, stated)])
        };
        let traces = open(&draft.segy(), foreign::Format::Segy).unwrap();
        let found: Vec<_> = (0..traces.count()).flat_map(|index| trace(&traces, index)).collect();
        assert!(traces.samples() == length && found == values, "seed {seed}");
    }
}

#[test]
fn a_mutated_gather_is_refused_or_read_with_all_its_traces() {
    let (random, mut accepted) = (&mut Rng::with_seed(29), 0);
    for interval in [0.002, 0.05] {
        let shots = shots(random);
        let (file, written) =
            write(random, Format::Segy, Sampling::new(interval, 3).unwrap(), &shots);
        let sound = std::fs::read(&file).unwrap();
        for _ in 0..1000 {
            let mut bytes = sound.clone();
            for _ in 0..random.usize(1..30) {
                bytes[random.usize(3200..sound.len())] =
                    random.choice([0, 1, 2, 0x80, 0xFF]).unwrap();
            }
            std::fs::write(&file, bytes).unwrap();
            if let Ok(record) = read(&file) {
                accepted += 1;
                assert_eq!(record.traces.len(), written.len());
            }
        }
    }
    assert!((200..1900).contains(&accepted), "{accepted}");
}
