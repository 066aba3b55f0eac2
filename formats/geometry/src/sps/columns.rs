//! Where each revision keeps a record's fields. Columns count from 1.

/// The first and the last column of a field.
pub type Span = [usize; 2];

/// The fields of a point's name.
#[derive(Clone, Copy)]
pub struct NameColumns {
    pub line: Span,
    pub point: Span,
    pub index: usize,
}

/// The fields that move between revisions.
pub struct Columns {
    /// Whether a line is called by any text, and not only by a number.
    pub has_line_names: bool,

    // In S and R records.
    pub name: NameColumns,
    pub depth: Span,
    pub water_depth: Span,

    // In X records.
    pub record: Span,
    pub source: NameColumns,
    pub channels: [Span; 2],
    pub increment: usize,
    pub receivers: [NameColumns; 2],
}

/// The original format, which files call revision 0 or 1, or `SPS001`.
pub const REVISION_1: Columns = Columns {
    has_line_names: true,
    name: NameColumns { line: [2, 17], point: [18, 25], index: 26 },
    depth: [33, 36],
    water_depth: [43, 46],
    record: [8, 11],
    source: NameColumns { line: [14, 29], point: [30, 37], index: 38 },
    channels: [[39, 42], [43, 46]],
    increment: 47,
    receivers: [
        NameColumns { line: [48, 63], point: [64, 71], index: 80 },
        NameColumns { line: [48, 63], point: [72, 79], index: 80 },
    ],
};

pub const REVISION_2_1: Columns = Columns {
    has_line_names: false,
    name: NameColumns { line: [2, 11], point: [12, 21], index: 24 },
    depth: [31, 34],
    water_depth: [41, 46],
    record: [8, 15],
    source: NameColumns { line: [18, 27], point: [28, 37], index: 38 },
    channels: [[39, 43], [44, 48]],
    increment: 49,
    receivers: [
        NameColumns { line: [50, 59], point: [60, 69], index: 80 },
        NameColumns { line: [50, 59], point: [70, 79], index: 80 },
    ],
};
