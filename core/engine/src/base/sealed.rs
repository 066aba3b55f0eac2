//! The container of stored shots and checkpoints: a line of JSON, the data, and a checksum.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, Write};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

use super::durable;

const CHECKSUM_BYTES: usize = 16;

/// What a file holds, as its header says. The version goes up only if older readers would go wrong.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Format<'a> {
    #[serde(rename = "format")]
    pub name: &'a str,
    #[serde(rename = "format_version")]
    pub version: u32,
}

/// Why a file cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("it is missing")]
    Missing,
    #[error("it is damaged")]
    Damaged,
    #[error("it has format version {0}, which needs a later release of lithowave")]
    Newer(u32),
    #[error("it cannot be read: {0}")]
    Unreadable(io::Error),
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        if cause.kind() == ErrorKind::NotFound { Self::Missing } else { Self::Unreadable(cause) }
    }
}

#[derive(Serialize)]
struct Labelled<'a, H> {
    #[serde(flatten)]
    format: Format<'a>,
    #[serde(flatten)]
    header: &'a H,
}

impl Format<'_> {
    /// Writes a file durably.
    pub fn write(
        self,
        path: &Path,
        header: &impl Serialize,
        data: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        durable::write(path, |file| {
            let mut out = Hashing::new(file);
            serde_json::to_writer(&mut out, &Labelled { format: self, header })?;
            out.write_all(b"\n")?;
            data(&mut out)?;
            out.inner.write_all(&out.hasher.finish_128().to_be_bytes())
        })
    }

    /// A file's header and its data, once all of it has been checked.
    pub fn read<H: DeserializeOwned>(self, path: &Path) -> Result<(H, impl Read + use<H>), Fault> {
        let mut file = File::open(path)?;
        let length = file.metadata()?.len().saturating_sub(CHECKSUM_BYTES as u64);
        let (found, mut expected) = (digest((&file).take(length))?, Vec::new());
        file.read_to_end(&mut expected)?;
        file.rewind()?;

        let (mut data, mut line) = (BufReader::new(file).take(length), Vec::new());
        data.read_until(b'\n', &mut line)?;
        let format: Format = serde_json::from_slice(&line).map_err(|_| Fault::Damaged)?;
        // A later version may have another checksum, and must not be taken for damaged.
        if format.version > self.version {
            return Err(Fault::Newer(format.version));
        }
        if format.name != self.name || expected != found.to_be_bytes() {
            return Err(Fault::Damaged);
        }
        Ok((serde_json::from_slice(&line).map_err(|_| Fault::Damaged)?, data))
    }
}

/// The 128-bit XXH3 of some bytes.
pub fn digest(bytes: impl Read) -> io::Result<u128> {
    let mut sink = Hashing::new(io::sink());
    io::copy(&mut BufReader::with_capacity(1 << 18, bytes), &mut sink)?;
    Ok(sink.hasher.finish_128())
}

struct Hashing<W> {
    inner: W,
    hasher: XxHash3_128,
}

impl<W> Hashing<W> {
    fn new(inner: W) -> Self {
        Self { inner, hasher: XxHash3_128::new() }
    }
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.hasher.write(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
