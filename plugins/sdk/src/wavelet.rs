//! Wavelets: functions of time.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RBox, RSlice, RVec};
use abi_stable::{StableAbi, sabi_trait};

use crate::Result;
use crate::error::AbiResult;
use crate::guard::Guarded;
use crate::origin::Origin;

/// The time function w(t) of a source or of a driven boundary.
pub trait Wavelet: Send + Sync + 'static {
    /// w at `time` seconds.
    fn value(&self, time: f64) -> f64;

    /// The time before which w is negligible: under a millionth of its peak. If it is negative the
    /// modelling starts then, so that no part of the wavelet is cut off. Traces still start at 0.
    fn onset(&self) -> f64;

    /// The frequencies that w carries; for a step, those of its rate.
    fn band(&self) -> Band;
}

/// A wavelet's frequencies in Hz. They set the element size, and the range of a constant Q.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, StableAbi)]
pub struct Band {
    /// Below this the amplitude spectrum is under 1% of its peak; 0 if it never falls so far.
    pub low: f64,
    /// Where the waves that it radiates are strongest; above 0.
    pub dominant: f64,
    /// Above this the amplitude spectrum is under 1% of its peak.
    pub high: f64,
}

/// Any plugin's [`Wavelet`].
#[repr(C)]
#[derive(Clone, StableAbi)]
pub struct AnyWavelet {
    object: RArc<WaveletAbi_TO<'static, RBox<()>>>,
    pub(crate) origin: Origin,
}

impl AnyWavelet {
    /// Wraps a wavelet.
    pub fn new(wavelet: impl Wavelet) -> Self {
        let object = RArc::new(WaveletAbi_TO::from_value(Guarded::new(wavelet), TD_Opaque));
        Self { object, origin: Origin::default() }
    }

    /// [`Wavelet::value`] at each of `times`.
    pub fn values(&self, times: &[f64]) -> Result<Vec<f64>> {
        self.origin.checked(self.object.values(times.into()).map(RVec::into_vec), |values| {
            let (time, _) = times.iter().zip(values).find(|(_, value)| !value.is_finite())?;
            Some(format!("the wavelet is not finite at t = {time} s"))
        })
    }

    /// [`Wavelet::onset`].
    pub fn onset(&self) -> Result<f64> {
        self.origin.checked(self.object.onset(), |onset| {
            (!onset.is_finite())
                .then(|| format!("a wavelet that starts at {onset} s cannot be modelled"))
        })
    }

    /// [`Wavelet::band`].
    pub fn band(&self) -> Result<Band> {
        self.origin.checked(self.object.band(), |&Band { low, dominant, high }| {
            let is_sound = (0.0..=high).contains(&low) && dominant <= high;
            (!(is_sound && dominant > 1e-15 && high < 1e15)).then(|| {
                format!(
                    "a wavelet that spans {low:?} to {high:?} Hz and peaks at {dominant:?} Hz \
                     cannot be modelled"
                )
            })
        })
    }
}

#[sabi_trait]
pub trait WaveletAbi: Send + Sync {
    fn values(&self, times: RSlice<'_, f64>) -> AbiResult<RVec<f64>>;
    fn onset(&self) -> AbiResult<f64>;
    #[sabi(last_prefix_field)]
    fn band(&self) -> AbiResult<Band>;
}

impl<T: Wavelet> WaveletAbi for Guarded<T> {
    fn values(&self, times: RSlice<'_, f64>) -> AbiResult<RVec<f64>> {
        self.call(|wavelet| Ok(times.iter().map(|&time| wavelet.value(time)).collect()))
    }

    fn onset(&self) -> AbiResult<f64> {
        self.call(|wavelet| Ok(wavelet.onset()))
    }

    fn band(&self) -> AbiResult<Band> {
        self.call(|wavelet| Ok(wavelet.band()))
    }
}
