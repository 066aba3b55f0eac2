//! How a file's traces are arranged on the map: along one line, or in the lines of a cube.

use super::{Error, Header, Result, Traces};

type Pair = [f64; 2];

/// A pair of fields that may tell traces apart.
type Mark = fn(&Header) -> Pair;

/// The coordinates, in order of preference.
const POSITIONS: [Mark; 3] = [|h| h.midpoint, |h| h.group, |h| h.source];

/// The share of a step by which a trace may miss its place: headers round their coordinates.
const SLACK: f64 = 0.3;

/// Equal lines of evenly spaced traces.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    /// The traces in a line, and the lines.
    pub counts: [usize; 2],
    /// The first trace's X and Y, or else its inline and crossline numbers.
    pub origin: Pair,
    /// The steps in those along a line, and from one line to the next.
    pub steps: [Pair; 2],
    /// Whether they are X and Y, as lengths.
    pub is_placed: bool,
    mark: Mark,
}

impl Traces {
    /// Every trace's X and Y, unless the headers give all traces the same, or give angles.
    pub fn positions(&self) -> Result<Option<Vec<Pair>>> {
        let mark = self.varying(&POSITIONS)?.filter(|_| !self.first.is_geographic);
        let all = |mark: Mark| (0..self.count).map(|n| Ok(mark(&self.header(n)?))).collect();
        mark.map(all).transpose()
    }

    /// The cube that the headers describe; nothing if they are blank, or describe a single line.
    /// Only the first line and the corners are read, so [`Lattice::check`] the traces that are used.
    pub fn lattice(&self) -> Result<Option<Lattice>> {
        let position = self.varying(&POSITIONS)?;
        let Some(mark) = position.or(self.varying(&[|header| header.lines])?) else {
            return Ok(None);
        };
        let Some(per_line) = self.first_line(mark)? else { return Ok(None) };
        let (lines, spare) = (self.count / per_line, self.count % per_line);
        if spare != 0 {
            let cause = format!(
                "starts a second line, but the {} traces are not whole lines of that length; pad \
                 the cube to a rectangle",
                self.count
            );
            return Err(Error::Irregular { trace: per_line, cause });
        }
        let origin = mark(&self.first);
        let step_to = |trace: usize, steps: usize| -> Result<Pair> {
            Ok(minus(mark(&self.header(trace)?), origin).map(|way| way / steps as f64))
        };
        let steps =
            [step_to(per_line - 1, per_line - 1)?, step_to(self.count - per_line, lines - 1)?];
        let is_placed = position.is_some() && !self.first.is_geographic;
        let lattice = Lattice { counts: [per_line, lines], origin, steps, is_placed, mark };
        for trace in [per_line, self.count - 1] {
            lattice.check(trace, &self.header(trace)?)?;
        }
        Ok(Some(lattice))
    }

    /// The first of some marks in which the first two traces differ.
    fn varying(&self, marks: &[Mark]) -> Result<Option<Mark>> {
        let second = self.header(1.min(self.count - 1))?;
        Ok(marks.iter().copied().find(|mark| mark(&second) != mark(&self.first)))
    }

    /// The number of traces before the first that steps back, if any does.
    fn first_line(&self, mark: Mark) -> Result<Option<usize>> {
        let (mut last, mut heading) = (mark(&self.first), [0.0; 2]);
        for trace in 1..self.count {
            let here = mark(&self.header(trace)?);
            let step = minus(here, last);
            if step[0] * heading[0] + step[1] * heading[1] < 0.0 {
                return Ok(Some(trace));
            }
            (last, heading) = (here, minus(here, mark(&self.first)));
        }
        Ok(None)
    }
}

impl Lattice {
    /// Holds a trace to its place.
    pub fn check(&self, trace: usize, header: &Header) -> Result<()> {
        let [along, across] = [trace % self.counts[0], trace / self.counts[0]].map(|n| n as f64);
        let due =
            [0, 1].map(|c| self.origin[c] + along * self.steps[0][c] + across * self.steps[1][c]);
        let found = (self.mark)(header);
        if length(minus(found, due)) < SLACK * length(self.steps[0]).min(length(self.steps[1])) {
            return Ok(());
        }
        let cause = format!(
            "is at {found:?}, but even lines of {} traces would put it at {due:.1?}",
            self.counts[0]
        );
        Err(Error::Irregular { trace, cause })
    }
}

fn minus(a: Pair, b: Pair) -> Pair {
    [a[0] - b[0], a[1] - b[1]]
}

fn length([x, y]: Pair) -> f64 {
    x.hypot(y)
}
