//! Raw binary: samples and nothing else.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use lithowave_sdk::{Node, Result};

use super::{Layout, Outcome, describe_sizes, room_for};

/// A sample's width in bytes, and its value from its bits.
type SampleType = (usize, fn(u64) -> f32);

const SAMPLE_TYPES: &[(&str, SampleType)] = &[
    ("f32", (4, |bits| f32::from_bits(bits as u32))),
    ("f64", (8, |bits| f64::from_bits(bits) as f32)),
    ("i16", (2, |bits| f32::from(bits as i16))),
    ("u16", (2, |bits| f32::from(bits as u16))),
    ("i32", (4, |bits| bits as i32 as f32)),
];

/// How a raw file writes one sample.
pub struct Encoding {
    width: usize,
    from_bits: fn(u64) -> f32,
    is_big_endian: bool,
}

impl Encoding {
    pub fn new(layout: &Node) -> Result<Self> {
        let sample_type = layout.optional("sample_type", |name| name.choice(SAMPLE_TYPES))?;
        let (width, from_bits) = sample_type.unwrap_or(SAMPLE_TYPES[0].1);
        let orders = [("little", false), ("big", true)];
        let is_big_endian = layout.optional("byte_order", |name| name.choice(&orders))?;
        Ok(Self { width, from_bits, is_big_endian: is_big_endian.unwrap_or(false) })
    }

    fn read_sample(&self, reader: &mut impl Read) -> std::io::Result<f32> {
        let mut bytes = [0; 8];
        reader.read_exact(&mut bytes[..self.width])?;
        if self.is_big_endian {
            bytes[..self.width].reverse();
        }
        Ok((self.from_bits)(u64::from_le_bytes(bytes)))
    }
}

pub fn read(path: &Path, layout: &Layout) -> Outcome<Vec<f32>> {
    let file = File::open(path)?;
    let (sizes, width) = (layout.sizes(), layout.encoding.width);
    // Three counts of 32 bits and a width cannot overflow 128 bits.
    let count: u128 = sizes.iter().map(|&size| size as u128).product();
    let (found, needed) = (u128::from(file.metadata()?.len()), count * width as u128);
    if found != needed {
        let shape = format!("{} samples of {width} bytes", describe_sizes(&sizes));
        return Err(format!("it has {found} bytes, but `layout` needs {needed} ({shape})").into());
    }
    let mut samples = room_for(&sizes)?;
    let mut reader = BufReader::new(file);
    for _ in 0..count {
        samples.push(layout.encoding.read_sample(&mut reader)?);
    }
    Ok(samples)
}
