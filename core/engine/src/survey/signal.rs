//! The time functions that drive a shot, with their start and their band.

use lithowave_sdk::{AnyWavelet, Band, Drive, Emitter, Result};

use super::{Blame, ShotSpec, Survey};

/// A wavelet, later by a delay.
#[derive(Clone, Copy)]
pub struct Signal<'a> {
    wavelet: &'a AnyWavelet,
    delay: f64,
}

impl<'a> Signal<'a> {
    pub fn of_emitter(emitter: &'a Emitter) -> Self {
        Self { wavelet: &emitter.wavelet, delay: emitter.delay }
    }

    pub fn of_drive(drive: &'a Drive) -> Self {
        Self { wavelet: &drive.wavelet, delay: drive.delay }
    }

    /// Without any delay that would cut it short. Signals that differ by that alone are then alike.
    pub fn prompt(self) -> Self {
        Self { delay: self.delay.min(0.0), ..self }
    }

    pub fn values(self, times: &[f64]) -> Result<Vec<f64>> {
        self.wavelet.values(&times.iter().map(|time| time - self.delay).collect::<Vec<_>>())
    }

    /// dw/dt, by a fourth-order difference that is good to 1e-10 within the band.
    pub fn rates(self, times: &[f64]) -> Result<Vec<f64>> {
        let h = 1e-3 / self.wavelet.band()?.high;
        let around = |&time: &f64| [-2.0, -1.0, 1.0, 2.0].map(|k| time + k * h);
        let values = self.values(&times.iter().flat_map(around).collect::<Vec<_>>())?;
        Ok(values.chunks(4).map(|w| (w[0] - 8.0 * w[1] + 8.0 * w[2] - w[3]) / (12.0 * h)).collect())
    }

    pub fn onset(self) -> Result<f64> {
        Ok(self.wavelet.onset()? + self.delay)
    }

    pub fn band(self) -> Result<Band> {
        self.wavelet.band()
    }

    fn timing(self) -> Result<Timing> {
        Ok(Timing { start: self.onset()?.min(0.0), band: self.band()? })
    }
}

/// When modelling must start, and the frequencies that it must carry.
#[derive(Clone, Copy)]
pub struct Timing {
    pub start: f64,
    pub band: Band,
}

impl Timing {
    /// Covers everything that drives one shot.
    pub fn of_shot(survey: &Survey, shot: &ShotSpec) -> Result<Self> {
        let emitters = shot.emitters()?;
        let fired =
            emitters.iter().map(|emitter| Signal::of_emitter(emitter).timing().blame(&shot.place));
        let driven = survey.boundaries.iter().flat_map(|rule| {
            rule.drives
                .iter()
                .map(|drive| Signal::of_drive(drive).timing().blame(&rule.entry.place))
        });
        let all = Self::covering(&fired.chain(driven).collect::<Result<Vec<_>>>()?);
        Ok(Self { start: all.start.min(survey.start), ..all })
    }

    /// Covers several timings.
    pub fn covering(all: &[Self]) -> Self {
        let least = |of: fn(&Self) -> f64| all.iter().map(of).fold(f64::INFINITY, f64::min);
        let greatest = |of: fn(&Self) -> f64| all.iter().map(of).fold(0.0, f64::max);
        let band = Band {
            low: least(|t| t.band.low),
            dominant: greatest(|t| t.band.dominant),
            high: greatest(|t| t.band.high),
        };
        Self { start: least(|t| t.start), band }
    }
}
