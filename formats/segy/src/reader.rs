//! Reading back the files that [`Writer`](crate::Writer) makes.

use std::path::Path;

use crate::description::LINE_WIDTH;
use crate::field::{FILE_HEADER_SIZE, Field, TEXT_SIZE, TRACE_HEADER_SIZE, file, trace};
use crate::foreign::scaled;
use crate::{Error, Result, Sampling, TraceKind, ebcdic};

/// All that a file holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// The 40 lines of the text header.
    pub text: String,
    /// The times of the samples.
    pub sampling: Sampling,
    /// The traces, in the file's order.
    pub traces: Vec<Trace>,
}

/// One trace. Its lengths are in metres, with the scalars applied.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    /// The shot's number.
    pub shot: u32,
    /// The channel's number.
    pub channel: u32,
    /// What it records.
    pub kind: TraceKind,
    /// The source's position.
    pub source: [f64; 3],
    /// The z of the surface above the source.
    pub surface: f64,
    /// The receiver's position.
    pub receiver: [f64; 3],
    /// The x and y halfway between the two.
    pub midpoint: [f64; 2],
    /// The horizontal distance to the whole metre; on a line, negative behind the source.
    pub offset: f64,
    /// The samples.
    pub samples: Vec<f32>,
}

/// Reads a whole file. One that is cut anywhere, even between two shots, is an error.
pub fn read(path: impl AsRef<Path>) -> Result<Record> {
    let bytes = std::fs::read(path)?;
    let Some((header, body)) = bytes.split_at_checked(FILE_HEADER_SIZE) else {
        return Err(Error::Malformed("it ends inside its file header".into()));
    };
    if file::FORMAT.get(header) != file::IEEE_FLOAT {
        return Err(Error::Malformed("its header does not state IEEE samples".into()));
    }
    let sampling = Sampling::from_file_header(header)?;
    let (stated, size) = (file::TRACES.get(header), TRACE_HEADER_SIZE + 4 * sampling.count());
    if body.len() % size != 0 || (body.len() / size) as i64 != stated {
        let found = body.len();
        let cause = format!("it states {stated} traces of {size} bytes, but has {found} bytes");
        return Err(Error::Malformed(cause));
    }
    let sampling =
        body.get(..TRACE_HEADER_SIZE).map_or(sampling, |first| sampling.with_start_of(first));
    let traces = body.chunks(size).map(read_trace).collect::<Result<_>>()?;
    Ok(Record { text: read_text(&header[..TEXT_SIZE]), sampling, traces })
}

pub(crate) fn read_text(codes: &[u8]) -> String {
    let line = |codes: &[u8]| codes.iter().copied().map(ebcdic::decode).collect::<String>();
    codes.chunks(LINE_WIDTH).map(|codes| line(codes).trim_end().to_owned() + "\n").collect()
}

fn read_trace(bytes: &[u8]) -> Result<Trace> {
    let (header, samples) = bytes.split_at(TRACE_HEADER_SIZE);
    let get = |field: Field| field.get(header);
    let flat = |field| scaled(get(field) as f64, get(trace::COORDINATE_SCALAR) as f64);
    let up = |value| scaled(value as f64, get(trace::ELEVATION_SCALAR) as f64);
    let (kind, surface) = (get(trace::KIND), get(trace::SOURCE_SURFACE));
    Ok(Trace {
        shot: get(trace::SHOT) as u32,
        channel: get(trace::CHANNEL) as u32,
        kind: TraceKind::from_code(kind)
            .ok_or_else(|| Error::Malformed(format!("a trace is of the unknown kind {kind}")))?,
        source: [
            flat(trace::SOURCE_X),
            flat(trace::SOURCE_Y),
            up(surface - get(trace::SOURCE_DEPTH)),
        ],
        surface: up(surface),
        receiver: [flat(trace::GROUP_X), flat(trace::GROUP_Y), up(get(trace::GROUP_ELEVATION))],
        midpoint: [flat(trace::MIDPOINT_X), flat(trace::MIDPOINT_Y)],
        offset: get(trace::OFFSET) as f64,
        samples: samples.as_chunks().0.iter().copied().map(f32::from_be_bytes).collect(),
    })
}
