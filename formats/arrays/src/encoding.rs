//! How bytes stand for a number.

/// The order of a number's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    /// The least significant first.
    Little,
    /// The most significant first.
    Big,
}

impl ByteOrder {
    /// The unsigned integer in up to 8 bytes.
    pub fn unsigned(self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rfold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }

    /// The two's-complement integer in 1 to 8 bytes.
    pub fn signed(self, bytes: &[u8]) -> i64 {
        let spare = 64 - 8 * bytes.len();
        (self.unsigned(bytes) << spare) as i64 >> spare
    }
}

/// A kind of number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleType {
    /// IEEE single precision.
    F32,
    /// IEEE double precision.
    F64,
    /// IBM System/360 single precision.
    Ibm,
    /// A two's-complement integer of this many bytes, from 1 to 8.
    Signed(usize),
    /// An unsigned integer of this many bytes, from 1 to 8.
    Unsigned(usize),
}

/// How a file writes one sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    /// The kind of number.
    pub sample_type: SampleType,
    /// The order of its bytes.
    pub byte_order: ByteOrder,
}

impl Encoding {
    /// The bytes of one sample.
    pub fn width(self) -> usize {
        match self.sample_type {
            SampleType::F32 | SampleType::Ibm => 4,
            SampleType::F64 => 8,
            SampleType::Signed(width) | SampleType::Unsigned(width) => width,
        }
    }

    /// The samples in some bytes, in single precision.
    pub fn decode(self, bytes: &[u8]) -> impl Iterator<Item = f32> {
        let order = self.byte_order;
        bytes.chunks_exact(self.width()).map(move |sample| match self.sample_type {
            SampleType::F32 => f32::from_bits(order.unsigned(sample) as u32),
            SampleType::F64 => f64::from_bits(order.unsigned(sample)) as f32,
            SampleType::Ibm => from_ibm(order.unsigned(sample)) as f32,
            SampleType::Signed(_) => order.signed(sample) as f32,
            SampleType::Unsigned(_) => order.unsigned(sample) as f32,
        })
    }
}

/// ± fraction / 2²⁴ × 16^(exponent − 64). Field recorders leave the fraction unnormalised, so
/// shifting its bits into an IEEE number would not do.
fn from_ibm(bits: u64) -> f64 {
    let (exponent, fraction) = (bits >> 24 & 0x7F, bits & 0xFF_FFFF);
    let signed_power_of_two = (bits >> 31) << 63 | (1023 + 4 * exponent - 4 * 64 - 24) << 52;
    fraction as f64 * f64::from_bits(signed_power_of_two)
}
