//! Where an array's samples lie in a file, and reading a window of them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use crate::error::bad_header;
use crate::{Encoding, Error, Result};

/// An array that fills a file from some offset to its end, or that has been unpacked from one.
#[derive(Debug)]
pub struct Storage {
    bytes: Bytes,
    sizes: Vec<usize>,
    encoding: Encoding,
}

#[derive(Debug)]
enum Bytes {
    InFile { file: File, offset: u64 },
    InMemory(Vec<u8>),
}

impl Storage {
    /// Opens an array of these sizes, the fastest first, if the file is exactly as long as that.
    pub fn open(path: &Path, offset: u64, sizes: &[usize], encoding: Encoding) -> Result<Self> {
        let file = File::open(path)?;
        let found = file.metadata()?.len().saturating_sub(offset);
        Self::checked(Bytes::InFile { file, offset }, found, sizes, encoding)
    }

    /// Reads all of a stream that holds such an array, unless that has over `most_bytes`.
    pub(crate) fn unpack(
        stream: impl Read,
        sizes: &[usize],
        encoding: Encoding,
        most_bytes: f64,
    ) -> Result<Self> {
        let (needed, mut bytes) = (bytes_needed(sizes, encoding), Vec::new());
        if needed > most_bytes {
            return Err(bad_header(format!(
                "its {} samples need {:.1} GB of memory; save them as .npy, of which only a part is read",
                describe_sizes(sizes),
                needed / 1e9
            )));
        }
        let found = stream.take((needed as u64).saturating_add(1)).read_to_end(&mut bytes)?;
        Self::checked(Bytes::InMemory(bytes), found as u64, sizes, encoding)
    }

    fn checked(bytes: Bytes, found: u64, sizes: &[usize], encoding: Encoding) -> Result<Self> {
        if sizes.is_empty() || sizes.contains(&0) {
            return Err(bad_header("it has no samples"));
        }
        let needed = bytes_needed(sizes, encoding);
        if found as f64 != needed {
            let shape = format!("{} samples of {} bytes", describe_sizes(sizes), encoding.width());
            return Err(Error::Length { found, needed, shape });
        }
        Ok(Self { bytes, sizes: sizes.into(), encoding })
    }

    /// The samples along each axis, the fastest first.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// How the samples are written.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Appends the samples of a window, which has a range for each axis, in the order stored.
    pub fn read(&self, window: &[Range<usize>], samples: &mut Vec<f32>) -> Result<()> {
        let rows: usize = window[1..].iter().map(Range::len).product();
        for mut row in 0..rows {
            let (mut first, mut stride) = (window[0].start, 1);
            for (range, faster_size) in window[1..].iter().zip(&self.sizes) {
                stride *= faster_size;
                first += stride * (range.start + row % range.len());
                row /= range.len();
            }
            self.read_run(first..first + window[0].len(), samples)?;
        }
        Ok(())
    }

    /// Appends consecutive samples, numbered through the whole array.
    pub fn read_run(&self, run: Range<usize>, samples: &mut Vec<f32>) -> Result<()> {
        let width = self.encoding.width();
        let span = run.start * width..run.end * width;
        match self.bytes {
            Bytes::InMemory(ref bytes) => samples.extend(self.encoding.decode(&bytes[span])),
            Bytes::InFile { ref file, offset } => {
                let (mut file, mut bytes) = (file, vec![0; span.len()]);
                file.seek(SeekFrom::Start(offset + span.start as u64))?;
                file.read_exact(&mut bytes)?;
                samples.extend(self.encoding.decode(&bytes));
            }
        }
        Ok(())
    }
}

/// It may be beyond any integer.
fn bytes_needed(sizes: &[usize], encoding: Encoding) -> f64 {
    sizes.iter().fold(encoding.width() as f64, |bytes, &size| bytes * size as f64)
}

/// An array's sizes as in `500 x 174`, for messages.
pub fn describe_sizes(sizes: &[usize]) -> String {
    sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ")
}
