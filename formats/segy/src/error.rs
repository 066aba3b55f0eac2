//! What can go wrong.

/// The result of writing or reading SEG-Y.
pub type Result<T> = std::result::Result<T, Error>;

/// Why something cannot be written or read.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),

    /// A whole number is outside its header field's range.
    #[error("{name} is {value}, but SEG-Y holds at most {most}")]
    Range {
        /// The field, in words.
        name: &'static str,
        /// The number.
        value: i64,
        /// The largest that fits.
        most: i64,
    },

    /// No scalar fits this many metres into 32 bits to the centimetre.
    #[error(
        "SEG-Y cannot hold a coordinate of {0} m to the centimetre; \
         move the origin to within 21474 km"
    )]
    Coordinate(f64),

    /// The sampling is not a positive interval and count.
    #[error("SEG-Y cannot hold {count} samples at an interval of {interval} s")]
    Sampling {
        /// Seconds between samples.
        interval: f64,
        /// Samples in a trace.
        count: usize,
    },

    /// The sampling needs fields that only SEG-Y's file header has.
    #[error(
        "SU holds up to 65535 samples, a whole number of microseconds up to 65535 apart, \
         and not {count} at {microseconds}"
    )]
    SuSampling {
        /// The time between samples.
        microseconds: f64,
        /// Samples in a trace.
        count: usize,
    },

    /// The first sample's time, in seconds, does not fit the trace headers.
    #[error(
        "trace headers cannot hold a start at {0} s; choose whole milliseconds, up to 32767 of them"
    )]
    Start(f64),

    /// A sample is not finite, or overflows a 32-bit float.
    #[error(
        "shot {shot}, channel {channel} is {value:e} at {time:.6} s, \
         which is no finite 32-bit float"
    )]
    Sample {
        /// The shot's number.
        shot: u32,
        /// The channel's number.
        channel: u32,
        /// Seconds.
        time: f64,
        /// The sample.
        value: f64,
    },

    /// The traces do not match the shot's channels or the file's sampling.
    #[error("shot {shot} needs {traces} traces of {samples} samples")]
    Shape {
        /// The shot's number.
        shot: u32,
        /// Its channels.
        traces: usize,
        /// Samples in a trace.
        samples: usize,
    },

    /// The file is cut, unfinished or not one of [`Writer`](crate::Writer)'s.
    #[error("not a whole SEG-Y file: {0}")]
    Malformed(String),
}
