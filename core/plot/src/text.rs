//! Lettering, from the outlines of DejaVu Sans.

use std::sync::LazyLock;

use tiny_skia::{PathBuilder, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use crate::picture::{INK, Picture};

static FONT: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the font is compiled in"));

/// The height of digits, as a share of the em.
const DIGIT_HEIGHT: f32 = 0.73;

/// One line of text.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    words: &'a str,
    /// The em, in pixels.
    size: f32,
    /// The share of its length that comes before the point where it is set.
    anchor: f32,
    /// Whether it reads upwards.
    is_turned: bool,
}

impl<'a> Text<'a> {
    pub fn label(words: &'a str) -> Self {
        Self { words, size: 13.0, anchor: 0.0, is_turned: false }
    }

    pub fn title(words: &'a str) -> Self {
        Self { size: 15.0, ..Self::label(words) }
    }

    pub fn centred(self) -> Self {
        Self { anchor: 0.5, ..self }
    }

    pub fn ending(self) -> Self {
        Self { anchor: 1.0, ..self }
    }

    pub fn turned(self) -> Self {
        Self { is_turned: true, ..self }
    }

    /// Made smaller if it is longer than so many pixels.
    pub fn within(self, length: f32) -> Self {
        Self { size: self.size * (length / self.length()).min(1.0), ..self }
    }

    /// In pixels.
    pub fn length(&self) -> f32 {
        self.glyphs().map(advance).sum::<f32>() * self.scale()
    }

    /// Sets it with the middle of its digits' height at a point.
    pub fn draw(&self, picture: &mut Picture, [x, y]: [f32; 2]) {
        let mut pen = Pen::default();
        for glyph in self.glyphs() {
            FONT.outline_glyph(glyph, &mut pen);
            pen.x += advance(glyph);
        }
        // A baseline between pixels is sharp.
        let (start, baseline) = (-self.anchor * self.length(), 0.5 * DIGIT_HEIGHT * self.size);
        let scale = self.scale();
        let transform = match self.is_turned {
            true => {
                Transform::from_row(0.0, -scale, -scale, 0.0, (x + baseline).round(), y - start)
            }
            false => {
                Transform::from_row(scale, 0.0, 0.0, -scale, x + start, (y + baseline).round())
            }
        };
        if let Some(path) = pen.path.finish() {
            picture.fill(&path, INK, transform);
        }
    }

    fn scale(&self) -> f32 {
        self.size / f32::from(FONT.units_per_em())
    }

    /// Glyph 0 is the box for a character that the font lacks.
    fn glyphs(&self) -> impl Iterator<Item = GlyphId> {
        self.words.chars().map(|character| FONT.glyph_index(character).unwrap_or_default())
    }
}

fn advance(glyph: GlyphId) -> f32 {
    FONT.glyph_hor_advance(glyph).unwrap_or(0).into()
}

/// Collects outlines in the font's units, each moved along the line to `x`.
#[derive(Default)]
struct Pen {
    path: PathBuilder,
    x: f32,
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
