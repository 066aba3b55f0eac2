//! Writing a file shot by shot.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use crate::field::{FILE_HEADER_SIZE, fill, trace};
use crate::{Channel, Description, Error, Format, Polarity, Result, Shot};

/// A file that is being written.
///
/// SEG-Y's file header stays blank until [`Writer::finish`], so an abandoned file never passes for a
/// whole one. The same input always gives the same bytes.
pub struct Writer {
    file: BufWriter<File>,
    description: Description,
    polarity: Polarity,
    traces: i64,
    traces_per_shot: i64,
}

impl Writer {
    /// Starts a file, replacing any that is at `path`.
    pub fn create(path: impl AsRef<Path>, description: Description) -> Result<Self> {
        description.format.check_sampling(description.sampling)?;
        let mut file = BufWriter::new(File::create(path)?);
        if description.format == Format::Segy {
            file.write_all(&[0; FILE_HEADER_SIZE])?;
        }
        Ok(Self { file, description, polarity: Polarity::default(), traces: 0, traces_per_shot: 0 })
    }

    /// States the samples' polarity in the binary header. They are written as they are given.
    pub fn with_polarity(self, polarity: Polarity) -> Self {
        Self { polarity, ..self }
    }

    /// Appends a shot, with a trace for each of its channels. One that is refused leaves the file
    /// as it was.
    pub fn write(&mut self, shot: &Shot, traces: &[&[f64]]) -> Result<()> {
        let (channels, samples) = (shot.channels.len(), self.description.sampling.count());
        if traces.len() != channels || traces.iter().any(|trace| trace.len() != samples) {
            return Err(Error::Shape { shot: shot.number, traces: channels, samples });
        }
        for (channel, trace) in shot.channels.iter().zip(traces) {
            self.check_samples(shot, channel, trace)?;
        }
        let format = self.description.format;
        format.check_channels(channels)?;
        let mut headers = shot.trace_headers(self.description.is_line)?;
        for ((header, channel), number) in
            headers.iter_mut().zip(&shot.channels).zip(self.traces + 1..)
        {
            self.description.fill_trace_header(header, channel)?;
            fill(header, &[(trace::NUMBER_IN_LINE, number), (trace::NUMBER_IN_FILE, number)])?;
        }

        for (header, trace) in headers.into_iter().zip(traces) {
            self.file.write_all(&format.trace_header(header))?;
            trace
                .iter()
                .try_for_each(|&value| self.file.write_all(&format.sample(value as f32)))?;
        }
        self.traces += channels as i64;
        self.traces_per_shot = self.traces_per_shot.max(channels as i64);
        Ok(())
    }

    /// Writes any file header, and waits until the disk has everything.
    pub fn finish(mut self) -> Result<()> {
        if self.description.format == Format::Segy {
            let header =
                self.description.file_header(self.traces, self.traces_per_shot, self.polarity)?;
            self.file.rewind()?;
            self.file.write_all(&header)?;
        }
        self.file.flush()?;
        Ok(self.file.get_ref().sync_all()?)
    }

    fn check_samples(&self, shot: &Shot, channel: &Channel, trace: &[f64]) -> Result<()> {
        let sampling = self.description.sampling;
        match trace.iter().position(|&value| !(value as f32).is_finite()) {
            Some(index) => Err(Error::Sample {
                shot: shot.number,
                channel: channel.number,
                time: sampling.start() + index as f64 * sampling.interval(),
                value: trace[index],
            }),
            None => Ok(()),
        }
    }
}
