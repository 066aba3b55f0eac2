//! Colours for values, and the bar that explains them.

use colorous::Gradient;

use crate::axis::{Axis, number};
use crate::panel::{CORNER, TICK, TICK_SPACING, frame, tick_at};
use crate::picture::{INK, Picture, Rgb};
use crate::text::Text;

/// Odd, so that zero has a colour of its own.
const COLOURS: usize = 255;

/// Enough values to tell a percentile from.
const POLL: usize = 50_000;

pub struct Scale {
    /// From the highest value down, as the bar shows it.
    axis: Axis,
    colours: [Rgb; COLOURS],
}

impl Scale {
    /// From blue for −`limit` through white to red for `limit`.
    pub fn signed(label: &str, limit: f32) -> Self {
        let axis = Axis::new(label, [limit, -limit].map(f64::from));
        Self { axis, colours: table(colorous::RED_BLUE) }
    }

    /// From dark for the lowest value to light for the highest.
    pub fn rising(label: &str, [low, high]: [f32; 2]) -> Self {
        let (room, label) = match high - low > 1e-5 * high.abs() {
            true => (0.0, label.to_owned()),
            false if high == 0.0 => (1.0, format!("{label}: all 0")),
            false => (0.1 * high.abs(), format!("{label}: all {}", number(high.into()))),
        };
        let mut colours = table(colorous::VIRIDIS);
        colours.reverse();
        Self { axis: Axis::new(label, [high + room, low - room].map(f64::from)), colours }
    }

    /// Values beyond the ends take theirs.
    pub fn colour(&self, value: f32) -> Rgb {
        self.at(self.axis.share(value.into()))
    }

    fn at(&self, share: f64) -> Rgb {
        self.colours[((share * COLOURS as f64) as usize).min(COLOURS - 1)]
    }

    /// The bar, to stand beside a panel whose framed area is so high.
    pub fn bar(&self, height: usize) -> Picture {
        let (corner, size) = ([2, CORNER[1]], [14, height]);
        let mut picture = Picture::blank([104, height + 2 * CORNER[1]]);
        picture.paint(corner, size, |_, row| self.at((row as f64 + 0.5) / height as f64));
        let [[_, top], [right, bottom]] = frame(&mut picture, corner, size);
        let mut longest = 0f32;
        for (value, label) in self.axis.ticks(height as f64 / (0.75 * TICK_SPACING[1])) {
            let (y, text) = (tick_at(&self.axis, value, corner[1], height), Text::label(&label));
            picture.line([[right, y], [right + TICK, y]], INK);
            text.within(60.0).draw(&mut picture, [right + 2.0 * TICK, y]);
            longest = longest.max(text.within(60.0).length());
        }
        let label = Text::label(&self.axis.label).centred().turned().within(bottom - top + 16.0);
        label.draw(&mut picture, [right + longest + 20.0, 0.5 * (top + bottom)]);
        picture
    }
}

fn table(gradient: Gradient) -> [Rgb; COLOURS] {
    std::array::from_fn(|k| gradient.eval_rational(k, COLOURS).into_array())
}

/// The magnitude that `percentile` of the finite values do not exceed. If that is 0 it is the
/// greatest, and if all are 0 there is none.
pub fn level(values: &[f32], percentile: f64) -> Option<f32> {
    let magnitudes = || values.iter().filter(|value| value.is_finite()).map(|value| value.abs());
    // The golden ratio's multiples fall in step with no trace's length.
    let pick =
        |k: usize| values[((k as f64 * 0.618_033_988_75).fract() * values.len() as f64) as usize];
    let mut polled: Vec<_> = match values.len() > POLL && percentile < 100.0 {
        true => (0..POLL).map(pick).filter(|value| value.is_finite()).map(f32::abs).collect(),
        false => magnitudes().collect(),
    };
    let rank = (polled.len().checked_sub(1)? as f64 * percentile / 100.0).round() as usize;
    let level = *polled.select_nth_unstable_by(rank, f32::total_cmp).1;
    Some(level)
        .filter(|l| l.is_normal())
        .or_else(|| magnitudes().reduce(f32::max))
        .filter(|l| l.is_normal())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_ignores_signs_gaps_and_silence() {
        let ramp: Vec<_> = (0..=200_000).map(|k| -k as f32).chain([f32::NAN]).collect();
        assert!((level(&ramp, 90.0).unwrap() - 180_000.0).abs() < 200.0);
        assert_eq!(level(&ramp, 100.0), Some(200_000.0));
        assert_eq!(level(&[0.0, 0.0, 0.0, -3.0], 50.0), Some(3.0));
        assert_eq!((level(&[0.0; 4], 99.0), level(&[], 99.0)), (None, None));
    }
}
