//! An axis, and round numbers along it.

/// A range of some quantity along a panel's side.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    /// With the unit.
    pub label: String,
    /// The values at its left and its right end, or at its top and its bottom.
    pub ends: [f64; 2],
    /// Whether it counts things, and so has no ticks between whole numbers.
    pub counts: bool,
}

impl Axis {
    pub fn new(label: impl Into<String>, ends: [f64; 2]) -> Self {
        Self { label: label.into(), ends, counts: false }
    }

    /// For so many cells, the first of which is centred on `first`.
    pub fn of_cells(label: impl Into<String>, first: f64, step: f64, count: usize) -> Self {
        Self::new(label, [-0.5, count as f64 - 0.5].map(|cell| first + step * cell))
    }

    /// For every `stride`th of some things that are numbered from 1, of which `count` are shown.
    pub fn counting(label: &str, stride: usize, count: usize) -> Self {
        Self { counts: true, ..Self::of_cells(label, 1.0, stride as f64, count) }
    }

    /// How far along it a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    /// Labelled multiples of 1, 2 or 5 times a power of ten. They make no more than `most` steps in
    /// all, unless that would leave fewer than the two that it takes to read a scale.
    pub fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        let mut choices = [most, 3.0, 4.0, 5.0].into_iter().map(|most| self.multiples(most));
        choices.find(|ticks| ticks.len() > 1).unwrap_or_else(|| self.multiples(most))
    }

    fn multiples(&self, most: f64) -> Vec<(f64, String)> {
        let [low, high] = [self.ends[0].min(self.ends[1]), self.ends[0].max(self.ends[1])];
        let least = ((high - low) / most.max(2.0)).max(if self.counts { 1.0 } else { 0.0 });
        let largest = low.abs().max(high.abs());
        if !(least.is_normal() && least > 1e-12 * largest) {
            return Vec::new();
        }
        let power = 10f64.powf(least.log10().floor());
        let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least * 0.999);
        let step = factor.unwrap_or(10.0) * power;
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let label = |value: f64| match value == 0.0 {
            true => "0".into(),
            false if largest < 1e-3 || step >= 1e5 => format!("{:e}", value as f32),
            false => format!("{value:.decimals$}"),
        };
        let multiples = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        multiples.map(|k| k as f64 * step).map(|at| (at, label(at).replace('-', "−"))).collect()
    }
}

/// A number to seven digits, with no more than it needs.
pub fn number(value: f64) -> String {
    (value as f32 + 0.0).to_string().replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, most: f64) -> String {
        axis.ticks(most).into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_at_any_scale_and_either_way() {
        for (ends, expected) in [
            ([0.0, -1200.0], "−1000 −500 0"),
            ([-0.001, 0.31], "0 0.1 0.2 0.3"),
            ([4122010.0, 4122420.0], "4122100 4122200 4122300 4122400"),
            ([3.1e-7, -3.1e-7], "−2e−7 0 2e−7"),
            ([-4e6, 4e6], "−4e6 −2e6 0 2e6 4e6"),
            ([1.0, 1.0], ""),
            ([0.0, f64::INFINITY], ""),
            ([f64::NAN, 1.0], ""),
        ] {
            assert_eq!(labels(&Axis::new("", ends), 5.0), expected);
        }
        assert_eq!(labels(&Axis::new("", [-0.32, 0.32]), 2.0), "−0.2 0 0.2");
        assert_eq!(labels(&Axis::counting("", 1, 2), 10.0), "1 2");
    }
}
