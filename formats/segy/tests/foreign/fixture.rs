//! A file of traces with any headers at all.

/// A field's position in the standard, its size and its value.
pub type Field = (usize, usize, i64);

#[derive(Clone, Default)]
pub struct Draft {
    pub is_little_endian: bool,
    /// Over a binary header that states IEEE samples and their number.
    pub fields: Vec<Field>,
    pub texts: Vec<Vec<u8>>,
    /// Each trace's fields, over a header that states its number of samples, and those in big-endian.
    pub traces: Vec<(Vec<Field>, Vec<Vec<u8>>)>,
}

impl Draft {
    /// IEEE traces of `length` samples, each with the fields for its number.
    pub fn new(values: &[f64], length: usize, fields: impl Fn(i64) -> Vec<Field>) -> Self {
        let encode =
            |trace: &[f64]| trace.iter().map(|&v| (v as f32).to_be_bytes().into()).collect();
        Self {
            traces: (0..).map(fields).zip(values.chunks(length).map(encode)).collect(),
            ..Self::default()
        }
    }

    pub fn segy(&self) -> Vec<u8> {
        let usual = [(3221, 2, self.traces[0].1.len() as i64), (3225, 2, 5)];
        let padded = |text: &Vec<u8>| [text.clone(), vec![b' '; 3200 - text.len()]].concat();
        let texts = self.texts.iter().flat_map(padded).collect();
        [self.header(3600, &[&usual, &self.fields[..]].concat()), texts, self.su()].concat()
    }

    pub fn su(&self) -> Vec<u8> {
        let trace = |(fields, samples): &(Vec<Field>, Vec<Vec<u8>>)| {
            let fields = [&[(115, 2, samples.len() as i64)], &fields[..]].concat();
            let samples = samples.iter().flat_map(|sample| self.ordered(sample)).collect();
            [self.header(240, &fields), samples].concat()
        };
        self.traces.iter().flat_map(trace).collect()
    }

    pub fn header(&self, length: usize, fields: &[Field]) -> Vec<u8> {
        let mut header = vec![0; length];
        for &(position, size, value) in fields {
            let bytes = self.ordered(&value.to_be_bytes()[8 - size..]);
            header[position - 1..][..size].copy_from_slice(&bytes);
        }
        header
    }

    fn ordered(&self, big_endian: &[u8]) -> Vec<u8> {
        let mut bytes = big_endian.to_vec();
        if self.is_little_endian {
            bytes.reverse();
        }
        bytes
    }
}
