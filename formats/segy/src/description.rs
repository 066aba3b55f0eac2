//! What is the same for all traces of a file, and the headers that say so.

use crate::field::{FILE_HEADER_SIZE, file, fill, trace};
use crate::{Channel, Format, Result, Sampling, ebcdic};

/// The characters in a line of the text header.
pub(crate) const LINE_WIDTH: usize = 80;

/// Starts the line of the text header that says what the samples are.
pub(crate) const MEANING: &str = "Samples: ";

/// The lines of the text header before the two that the standard prescribes.
const FREE_LINES: usize = 38;

/// The sensor behind a trace. The value is SEG-Y's trace identification code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceKind {
    /// Seismic data that has no code of its own, such as a fibre's.
    Other = 1,
    /// None: the channel is not live.
    Dead = 2,
    /// Pressure.
    Pressure = 11,
    /// Motion along z.
    Vertical = 12,
    /// Motion along y.
    CrossLine = 13,
    /// Motion along x.
    InLine = 14,
}

impl TraceKind {
    pub(crate) fn from_code(code: i64) -> Option<Self> {
        use TraceKind::*;
        [Other, Dead, Pressure, Vertical, CrossLine, InLine].into_iter().find(|&k| k as i64 == code)
    }
}

/// The sign of the samples. The value is SEG-Y's impulse signal polarity code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Polarity {
    /// The SEG's standard for field records: more pressure, or upward motion, is negative.
    Seg = 1,
    /// They are positive.
    #[default]
    Physical = 2,
}

/// The unit of the samples. The value is SEG-Y's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// One that has no code, such as a strain rate's.
    Other = -1,
    /// Pa.
    Pascal = 1,
    /// m.
    Metre = 5,
    /// m/s.
    MetrePerSecond = 6,
    /// m/s².
    MetrePerSecondSquared = 7,
}

impl Unit {
    /// Those that have a code, in characters that a text header has.
    const SYMBOLS: [(Self, &str); 4] = [
        (Self::Pascal, "Pa"),
        (Self::Metre, "m"),
        (Self::MetrePerSecond, "m/s"),
        (Self::MetrePerSecondSquared, "m/s2"),
    ];

    /// The unit that is written so.
    pub fn from_symbol(symbol: &str) -> Self {
        Self::SYMBOLS.iter().find(|known| known.1 == symbol).map_or(Self::Other, |known| known.0)
    }

    pub(crate) fn symbol_of(code: i64) -> Option<&'static str> {
        Self::SYMBOLS.iter().find(|known| known.0 as i64 == code).map(|known| known.1)
    }
}

/// What is the same for all traces of a file.
#[derive(Clone, Debug)]
pub struct Description {
    /// How they are stored.
    pub format: Format,
    /// What records them.
    pub kind: TraceKind,
    /// Their unit.
    pub unit: Unit,
    /// What they are, with the unit and the polarity, for the text header.
    pub meaning: String,
    /// When.
    pub sampling: Sampling,
    /// Whether the survey is a line along x, whose offsets have a sign.
    pub is_line: bool,
    /// The first lines of the text header. What does not fit in it is left out.
    pub notes: Vec<String>,
}

impl Description {
    /// The text header and the binary header.
    pub(crate) fn file_header(
        &self,
        traces: i64,
        traces_per_shot: i64,
        polarity: Polarity,
    ) -> Result<Vec<u8>> {
        let mut header = self.text_header();
        header.resize(FILE_HEADER_SIZE, 0);
        self.sampling.fill_file_header(&mut header)?;
        let values = [
            (file::TRACES_PER_SHOT, traces_per_shot),
            (file::TRACES, traces),
            (file::FORMAT, file::IEEE_FLOAT),
            (file::FIXED_LENGTH, 1),
            (file::FOLD, 1),
            (file::SORTING, 1),     // As recorded.
            (file::LENGTH_UNIT, 1), // Metres.
            (file::POLARITY, polarity as i64),
        ];
        fill(&mut header, &values)?;
        Ok(header)
    }

    pub(crate) fn fill_trace_header(&self, header: &mut [u8], channel: &Channel) -> Result<()> {
        self.sampling.fill_trace_header(header)?;
        let kind = if channel.is_live { self.kind } else { TraceKind::Dead };
        fill(header, &[(trace::KIND, kind as i64), (trace::SAMPLE_UNIT, self.unit as i64)])
    }

    fn text_header(&self) -> Vec<u8> {
        let facts = self.facts();
        let notes = self.notes.iter().take(FREE_LINES - facts.len());
        let mut lines: Vec<&str> = notes.chain(&facts).map(String::as_str).collect();
        lines.resize(FREE_LINES, "");
        lines.push(if self.sampling.revision() == 1 { "SEG Y REV1" } else { "SEG-Y_REV2.0" });
        lines.push("END TEXTUAL HEADER");
        let card = |(line, number)| format!("C{number:2} {line:0$.0$}", LINE_WIDTH - 4);
        let text: String = lines.into_iter().zip(1..).map(card).collect();
        text.chars().map(ebcdic::encode).collect()
    }

    /// What a reader must know to use the numbers.
    fn facts(&self) -> Vec<String> {
        let (count, microseconds) = (self.sampling.count(), self.sampling.microseconds());
        let start = match self.sampling.start() {
            0.0 => "0".into(),
            start => format!("{} s", start as f32),
        };
        let offset = if self.is_line { "group X minus source X" } else { "horizontal distance" };
        vec![
            format!("{MEANING}{}", self.meaning),
            format!("{count} samples a trace, {microseconds} microseconds apart"),
            format!("Time zero: the first sample is at t = {start} of the source's time function"),
            "Format: big-endian 4-byte IEEE floats; shots in order, then channels".into(),
            "Coordinates: metres, X east, Y north, elevation up, depth down".into(),
            "Trace header bytes:".into(),
            "  9 field record, 13 channel, 17 shot, 29 trace kind (2 is dead)".into(),
            format!("  37 offset in whole metres: {offset}"),
            "  41 group elevation, 45 surface at source, 49 source depth (scalar at 69)".into(),
            "  73 source X Y, 81 group X Y, 181 midpoint X Y (scalar at 71)".into(),
        ]
    }
}
