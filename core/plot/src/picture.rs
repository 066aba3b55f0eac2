//! Pixels: drawing on them, joining them, and writing them as PNG.

use std::io::{self, Write};

use png::{ColorType, Compression, Encoder};
use rayon::prelude::*;
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform,
};

pub type Rgb = [u8; 3];

/// Of frames, ticks and text.
pub const INK: Rgb = [30, 30, 30];
pub const PAPER: Rgb = [255; 3];

/// An opaque picture. Positions on it are in pixels from its top left corner.
pub struct Picture(Pixmap);

impl Picture {
    pub(crate) fn blank([width, height]: [usize; 2]) -> Self {
        let pixmap = Pixmap::new(width.max(1) as u32, height.max(1) as u32);
        let mut pixmap = pixmap.expect("the callers bound a picture's size");
        pixmap.fill(Color::WHITE);
        Self(pixmap)
    }

    /// Its width and its height.
    pub fn size(&self) -> [usize; 2] {
        [self.0.width() as usize, self.0.height() as usize]
    }

    /// Some pictures from left to right, with their tops level.
    pub(crate) fn row(parts: &[Self]) -> Self {
        Self::joined(parts, 0)
    }

    /// Some pictures from top to bottom, flush on the left.
    pub(crate) fn column(parts: &[Self]) -> Self {
        Self::joined(parts, 1)
    }

    fn joined(parts: &[Self], axis: usize) -> Self {
        let lengths = |axis: usize| parts.iter().map(move |part| part.size()[axis]);
        let mut size = [lengths(1 - axis).max().unwrap_or(0); 2];
        size[axis] = lengths(axis).sum();
        let (mut whole, mut corner) = (Self::blank(size), [0; 2]);
        for part in parts {
            let length = 4 * part.size()[0];
            let rows = whole.0.data_mut().chunks_mut(4 * size[0]).skip(corner[1]);
            for (to, from) in rows.zip(part.0.data().chunks(length)) {
                to[4 * corner[0]..][..length].copy_from_slice(from);
            }
            corner[axis] += part.size()[axis];
        }
        whole
    }

    /// Colours a rectangle's pixels, given their columns and rows in it.
    pub(crate) fn paint(
        &mut self,
        [left, top]: [usize; 2],
        [width, height]: [usize; 2],
        colour_at: impl Fn(usize, usize) -> Rgb + Sync,
    ) {
        let length = 4 * self.size()[0];
        let rows = self.0.data_mut()[top * length..][..height * length].par_chunks_mut(length);
        rows.enumerate().for_each(|(row, bytes)| {
            for (column, pixel) in bytes.chunks_mut(4).skip(left).take(width).enumerate() {
                pixel[..3].copy_from_slice(&colour_at(column, row));
            }
        });
    }

    pub(crate) fn fill(&mut self, path: &Path, colour: Rgb, transform: Transform) {
        self.0.fill_path(path, &paint(colour), FillRule::Winding, transform, None);
    }

    pub(crate) fn polygon(&mut self, corners: impl IntoIterator<Item = [f32; 2]>, colour: Rgb) {
        if let Some(path) = path_through(corners) {
            self.fill(&path, colour, Transform::identity());
        }
    }

    /// A broken line, one pixel wide.
    pub(crate) fn line(&mut self, points: impl IntoIterator<Item = [f32; 2]>, colour: Rgb) {
        let stroke = Stroke { line_join: LineJoin::Bevel, ..Stroke::default() };
        if let Some(path) = path_through(points) {
            self.0.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    /// Separate segments of some width. Their round ends close the joints of those that meet.
    pub(crate) fn segments(
        &mut self,
        segments: impl IntoIterator<Item = [[f32; 2]; 2]>,
        width: f32,
        colour: Rgb,
    ) {
        let mut path = PathBuilder::new();
        for [from, to] in segments {
            path.move_to(from[0], from[1]);
            path.line_to(to[0], to[1]);
        }
        let stroke = Stroke { width, line_cap: LineCap::Round, ..Stroke::default() };
        if let Some(path) = path.finish() {
            self.0.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    /// As a PNG that is small.
    pub fn write_png(&self, out: impl Write) -> io::Result<()> {
        self.encode(out, Compression::Balanced)
    }

    pub(crate) fn encode(&self, out: impl Write, compression: Compression) -> io::Result<()> {
        let mut writer = self.encoder(out, compression).write_header()?;
        writer.write_image_data(&self.rgb())?;
        Ok(writer.finish()?)
    }

    fn encoder<W: Write>(&self, out: W, compression: Compression) -> Encoder<'static, W> {
        let mut encoder = Encoder::new(out, self.0.width(), self.0.height());
        encoder.set_color(ColorType::Rgb);
        encoder.set_compression(compression);
        encoder
    }

    fn rgb(&self) -> Vec<u8> {
        let pixels = self.0.data().as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]);
        pixels.collect::<Vec<_>>().into_flattened()
    }
}

/// An animated PNG in the making. It loops, and a viewer that cannot play it shows the first frame.
pub struct Animation<W: Write>(png::Writer<W>);

impl<W: Write> Animation<W> {
    /// Starts one of so many `frames`, counting the `first`, at `rate` frames a second.
    pub fn start(out: W, first: &Picture, frames: usize, rate: u16) -> io::Result<Self> {
        let mut encoder = first.encoder(out, Compression::Balanced);
        if frames > 1 {
            encoder.set_animated(frames as u32, 0)?;
            encoder.set_frame_delay(1, rate)?;
        }
        let mut animation = Self(encoder.write_header()?);
        animation.add(first).map(|()| animation)
    }

    /// Adds a frame of the first one's size.
    pub fn add(&mut self, frame: &Picture) -> io::Result<()> {
        Ok(self.0.write_image_data(&frame.rgb())?)
    }

    /// Ends the file.
    pub fn finish(self) -> io::Result<()> {
        Ok(self.0.finish()?)
    }
}

/// The colour that lies a `share` of the way from one to another.
pub fn mix(from: Rgb, to: Rgb, share: f32) -> Rgb {
    [0, 1, 2].map(|k| (f32::from(from[k]) * (1.0 - share) + f32::from(to[k]) * share + 0.5) as u8)
}

fn paint([red, green, blue]: Rgb) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn path_through(points: impl IntoIterator<Item = [f32; 2]>) -> Option<Path> {
    let (mut points, mut path) = (points.into_iter(), PathBuilder::new());
    points.next().map(|[x, y]| path.move_to(x, y))?;
    points.for_each(|[x, y]| path.line_to(x, y));
    path.finish()
}
