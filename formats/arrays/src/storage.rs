//! Where an array's samples lie in a file, and reading a window of them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use crate::error::bad_header;
use crate::{Encoding, Error, Result};

/// An array that fills a file from some offset to its end.
#[derive(Debug)]
pub struct Storage {
    file: File,
    offset: u64,
    sizes: Vec<usize>,
    encoding: Encoding,
}

impl Storage {
    /// Opens an array of these sizes, the fastest first, if the file is exactly as long as that.
    pub fn open(path: &Path, offset: u64, sizes: &[usize], encoding: Encoding) -> Result<Self> {
        if sizes.is_empty() || sizes.contains(&0) {
            return Err(bad_header("it has no samples"));
        }
        let (file, width) = (File::open(path)?, encoding.width());
        let found = file.metadata()?.len().saturating_sub(offset);
        let needed = sizes.iter().fold(width as f64, |bytes, &size| bytes * size as f64);
        if found as f64 != needed {
            let shape = format!("{} samples of {width} bytes", describe_sizes(sizes));
            return Err(Error::Length { found, needed, shape });
        }
        Ok(Self { file, offset, sizes: sizes.into(), encoding })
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
        let (mut file, width) = (&self.file, self.encoding.width());
        let mut bytes = vec![0; run.len() * width];
        file.seek(SeekFrom::Start(self.offset + (run.start * width) as u64))?;
        file.read_exact(&mut bytes)?;
        samples.extend(self.encoding.decode(&bytes));
        Ok(())
    }
}

/// An array's sizes as in `500 x 174`, for messages.
pub fn describe_sizes(sizes: &[usize]) -> String {
    sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ")
}
