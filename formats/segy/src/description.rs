//! What is the same for all traces of a file, and the headers that say so.

use crate::field::{FILE_HEADER_SIZE, file, fill, trace};
use crate::{Result, Sampling, ebcdic};

/// The characters in a line of the text header.
pub(crate) const LINE_WIDTH: usize = 80;

/// The lines of the text header before the two that the standard prescribes.
const FREE_LINES: usize = 38;

/// What a trace records. The value is SEG-Y's trace identification code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TraceKind {
    /// Pressure in Pa.
    Pressure = 11,
    /// Particle velocity in m/s, positive up: the vertical component.
    VelocityZ = 12,
    /// Particle velocity in m/s, positive north: the cross-line component.
    VelocityY = 13,
    /// Particle velocity in m/s, positive east: the in-line component.
    VelocityX = 14,
}

impl TraceKind {
    pub(crate) fn from_code(code: i64) -> Option<Self> {
        let kinds = [Self::Pressure, Self::VelocityZ, Self::VelocityY, Self::VelocityX];
        kinds.into_iter().find(|&kind| kind as i64 == code)
    }

    /// SEG-Y's code for Pa or m/s.
    fn unit_code(self) -> i64 {
        if self == Self::Pressure { 1 } else { 6 }
    }

    fn meaning(self) -> &'static str {
        match self {
            Self::Pressure => "pressure in Pa, positive in compression",
            Self::VelocityZ => "particle velocity vz in m/s, positive up",
            Self::VelocityY => "particle velocity vy in m/s, positive north",
            Self::VelocityX => "particle velocity vx in m/s, positive east",
        }
    }
}

/// What is the same for all traces of a file.
#[derive(Clone, Debug)]
pub struct Description {
    /// What they record.
    pub kind: TraceKind,
    /// When.
    pub sampling: Sampling,
    /// Whether the survey is a line along x, whose offsets have a sign.
    pub is_line: bool,
    /// The first lines of the text header. What does not fit in it is left out.
    pub notes: Vec<String>,
}

impl Description {
    /// The text header and the binary header.
    pub(crate) fn file_header(&self, traces: i64, traces_per_shot: i64) -> Result<Vec<u8>> {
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
            (file::POLARITY, 2),    // More pressure, or upward motion, is positive.
        ];
        fill(&mut header, &values)?;
        Ok(header)
    }

    pub(crate) fn fill_trace_header(&self, header: &mut [u8]) -> Result<()> {
        self.sampling.fill_trace_header(header)?;
        fill(
            header,
            &[(trace::KIND, self.kind as i64), (trace::SAMPLE_UNIT, self.kind.unit_code())],
        )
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
        let offset = if self.is_line { "group X minus source X" } else { "horizontal distance" };
        vec![
            format!("Samples: {}", self.kind.meaning()),
            format!("{count} samples a trace, {microseconds} microseconds apart"),
            "Time zero: the first sample is at t = 0 of the source's time function".into(),
            "Format: big-endian 4-byte IEEE floats; shots in order, then channels".into(),
            "Coordinates: metres, X east, Y north, elevation up, depth down".into(),
            "Trace header bytes:".into(),
            "  9 shot, 13 channel, 29 trace kind".into(),
            format!("  37 offset in whole metres: {offset}"),
            "  41 group elevation, 45 surface at source, 49 source depth (scalar at 69)".into(),
            "  73 source X Y, 81 group X Y, 181 midpoint X Y (scalar at 71)".into(),
        ]
    }
}
