//! A framed area with two axes, and the strips of text that go with it.

use crate::axis::Axis;
use crate::picture::{INK, Picture, Rgb};
use crate::text::Text;

/// The framed area's top left corner. There is room above it for marks on the surface.
pub const CORNER: [usize; 2] = [84, 10];
/// The margins to its right and below it.
const BEYOND: [usize; 2] = [28, 50];

pub const TICK: f32 = 4.0;
/// The least pixels from tick to tick, across and down.
pub const TICK_SPACING: [f64; 2] = [70.0, 40.0];

pub struct Panel {
    pub picture: Picture,
    /// Of the framed area.
    size: [usize; 2],
    axes: [Axis; 2],
}

impl Panel {
    pub fn new(size: [usize; 2], axes: [Axis; 2]) -> Self {
        let mut picture = Picture::blank([0, 1].map(|k| CORNER[k] + size[k] + BEYOND[k]));
        let [[left, top], [right, bottom]] = frame(&mut picture, CORNER, size);
        let ticks = |k: usize| axes[k].ticks(size[k] as f64 / TICK_SPACING[k]);
        for (value, label) in ticks(0) {
            let x = tick_at(&axes[0], value, CORNER[0], size[0]);
            picture.line([[x, bottom], [x, bottom + TICK]], INK);
            Text::label(&label).centred().draw(&mut picture, [x, bottom + 15.0]);
        }
        let mut longest = 0f32;
        for (value, label) in ticks(1) {
            let y = tick_at(&axes[1], value, CORNER[1], size[1]);
            picture.line([[left - TICK, y], [left, y]], INK);
            Text::label(&label).ending().draw(&mut picture, [left - 2.0 * TICK, y]);
            longest = longest.max(Text::label(&label).length());
        }
        let [across, down] = [&axes[0], &axes[1]].map(|axis| Text::label(&axis.label).centred());
        across.draw(&mut picture, [0.5 * (left + right), bottom + 34.0]);
        down.turned().draw(&mut picture, [(left - longest - 22.0).max(9.0), 0.5 * (top + bottom)]);
        Self { picture, size, axes }
    }

    /// Colours the framed area, given each pixel's column and row.
    pub fn paint(&mut self, colour_at: impl Fn(usize, usize) -> Rgb + Sync) {
        self.picture.paint(CORNER, self.size, colour_at);
    }

    /// Draws the frame again, over whatever has spilt onto it.
    pub fn reframe(&mut self) {
        frame(&mut self.picture, CORNER, self.size);
    }

    /// Where a pair of values is on the picture, if it is within the axes.
    pub fn position(&self, values: [f64; 2]) -> Option<[f32; 2]> {
        let shares = [0, 1].map(|k| self.axes[k].share(values[k]));
        let is_inside = shares.iter().all(|share| (-1e-3..=1.001).contains(share));
        is_inside
            .then(|| [0, 1].map(|k| (CORNER[k] as f64 + shares[k] * self.size[k] as f64) as f32))
    }
}

/// Draws a frame just outside a rectangle, and gives its top left and bottom right corners.
pub fn frame(picture: &mut Picture, corner: [usize; 2], size: [usize; 2]) -> [[f32; 2]; 2] {
    let [left, top] = corner.map(|at| at as f32 - 0.5);
    let [right, bottom] = [0, 1].map(|k| (corner[k] + size[k]) as f32 + 0.5);
    picture.line([[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], INK);
    [[left, top], [right, bottom]]
}

/// The middle of the pixel that holds a value, on an axis that starts at the pixel `start`.
pub fn tick_at(axis: &Axis, value: f64, start: usize, length: usize) -> f32 {
    (start as f64 + axis.share(value) * length as f64).floor() as f32 + 0.5
}

/// A picture under a title and, unless it is empty, a remark.
pub fn titled(picture: Picture, title: &str, remark: &str) -> Picture {
    let (width, left) = (picture.size()[0], CORNER[0] as f32);
    let mut strip = Picture::blank([width, if remark.is_empty() { 26 } else { 46 }]);
    for (text, y) in [(Text::title(title), 15.0), (Text::label(remark), 36.0)] {
        text.within(width as f32 - left - TICK).draw(&mut strip, [left, y]);
    }
    Picture::column(&[strip, picture])
}
