//! The `cmtsolution` and `forcesolution` sources.

use std::f64::consts::SQRT_2;

use lithowave_geometry::solution::{self, Force, Solution};
use lithowave_sdk::{AnyWavelet, Configure, Context, Emitter, Key, Node, Point, Result, Shape};

use crate::bell::{Pulse, Step};
use crate::function_file::{self, INTERVAL};
use crate::ricker::Ricker;
use crate::siting::{COORDINATES, Sited, Siting, TIME_SHIFT, VERTICAL, parse_file, sited_sources};
use crate::tensor::{Frame, geographic, tensor_from, vector_from};

/// SPECFEM stands in for a triangle of half duration h with the Gaussian exp(−(1.628 t / h)²).
const SIGMAS_IN_HALF_DURATION: f64 = 1.628 * SQRT_2;

const KEYS: &[Key] = &[
    Key::required("file", Shape::Path, "The file; all its sources are fired in one shot"),
    COORDINATES,
    VERTICAL,
    TIME_SHIFT,
    INTERVAL,
    Key::optional("wavelet", Shape::WAVELET, "In place of the file's time function"),
];

pub struct CmtSolution(Sited);

pub struct ForceSolution(Sited);

sited_sources!(CmtSolution, ForceSolution);

impl Configure for CmtSolution {
    const NAME: &str = "cmtsolution";
    const SUMMARY: &str = "The moment tensors of a CMTSOLUTION file";
    const KEYS: &[Key] = KEYS;

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let history = |source: &Solution<_>| Ok(AnyWavelet::new(Step::new(sigma(source)?)));
        let emitter = |&moment: &_, point, frame, wavelet| {
            Emitter::moment(point, tensor_from(frame, moment), wavelet)
        };
        read(node, context, solution::moments, history, emitter).map(Self)
    }
}

impl Configure for ForceSolution {
    const NAME: &str = "forcesolution";
    const SUMMARY: &str = "The forces of a FORCESOLUTION file";
    const KEYS: &[Key] = KEYS;

    fn configure(node: &Node, context: &Context) -> Result<Self> {
        let history = |source: &Solution<Force>| match source.mechanism.function {
            Some(0) => Ok(AnyWavelet::new(Pulse::new(sigma(source)?))),
            Some(1) if source.half_duration > 0.0 => {
                Ok(AnyWavelet::new(Ricker::new(source.half_duration)))
            }
            Some(1) => Err("the frequency is not above 0"),
            Some(2) => Ok(AnyWavelet::new(Step::new(sigma(source)?))),
            _ => Err("the `source time function` is not 0, 1 or 2"),
        };
        let emitter = |force: &Force, point, frame, wavelet| {
            Emitter::force(point, vector_from(frame, force.vector), wavelet)
        };
        read(node, context, solution::forces, history, emitter).map(Self)
    }
}

type Lack = &'static str;

fn sigma<M>(source: &Solution<M>) -> std::result::Result<f64, Lack> {
    let sigma = source.half_duration / SIGMAS_IN_HALF_DURATION;
    if sigma > 0.0 { Ok(sigma) } else { Err("the half duration is not above 0") }
}

/// `history` gives a source's time function, with its middle at t = 0.
fn read<M>(
    node: &Node,
    context: &Context,
    parse: fn(&str) -> lithowave_geometry::Result<Vec<Solution<M>>>,
    history: impl Fn(&Solution<M>) -> std::result::Result<AnyWavelet, Lack>,
    emitter: impl Fn(&M, Point, Frame, AnyWavelet) -> Emitter,
) -> Result<Sited> {
    let (sources, file) = parse_file(node, context, parse)?;
    let siting = Siting::read(node, context, sources.iter().map(|source| source.coordinates))?;
    let (given, delay) = (
        node.optional("wavelet", |w| context.wavelet(w))?,
        node.optional("time_shift", Node::number)?.unwrap_or(0.0),
    );
    let mut emitters = Vec::new();
    for source in &sources {
        let place = file.at(source.line, 0);
        let (point, north) = siting.site(source.coordinates, source.depth, &place)?;
        let (wavelet, time_shift) = match (&given, &source.function_file) {
            (Some(given), _) => (given.clone(), source.time_shift),
            (None, Some((line, name))) => {
                if source.time_shift != 0.0 {
                    let message = "as in SPECFEM, a time function from a file ignores this \
                                   source's time shift; the entry's `time_shift` moves it";
                    context.warn_at(&place, message);
                }
                (function_file::read(name, &file.at(*line, 0), node, context)?, 0.0)
            }
            (None, None) => {
                let lacking = |lack| place.error(format!("{lack}, so give a `wavelet`"));
                (history(source).map_err(lacking)?, source.time_shift)
            }
        };
        let mut emitter = emitter(&source.mechanism, point, geographic(north), wavelet);
        emitter.delay = time_shift + delay;
        emitters.push(emitter);
    }
    Sited::new(emitters, node, context)
}
