//! Where the sources and the receivers stand.

use lithowave_element::Dimension;

use crate::Point;
use crate::axis::Axis;
use crate::marks::{Marks, Symbol, with_legend};
use crate::panel::{Panel, titled};
use crate::picture::Picture;
use crate::plane::View;

/// A survey's sources, and the receivers of some of its shots.
pub struct Geometry {
    /// One for each shot.
    pub sources: Vec<Point>,
    /// The names of the groups of receivers.
    pub groups: Vec<String>,
    /// The shots whose receivers are drawn.
    pub spreads: Vec<Spread>,
}

/// The receivers of one shot.
pub struct Spread {
    /// The shot's index.
    pub shot: usize,
    /// Each group's.
    pub receivers: Vec<Vec<Point>>,
}

impl Geometry {
    /// In 3D a map; in 2D a chart, on which each shot has a row.
    pub fn draw(&self, dimension: Dimension, view: &View) -> Picture {
        let (map, shots) = (view.planes_along(&[[0, 1]]).remove(0), self.sources.len());
        let (mut panel, marks) = match dimension {
            Dimension::Three => (Panel::new(map.size, map.panel_axes()), self.marks(|_, at| at)),
            Dimension::Two => {
                let [across, _] = map.panel_axes();
                let size = [view.width, (40 * shots).clamp(80, 420)];
                let in_row = |shot: usize, [x, ..]: Point| [x, (shot + 1) as f64, 0.0];
                (Panel::new(size, [across, Axis::counting("shot", 1, shots)]), self.marks(in_row))
            }
        };
        marks.iter().for_each(|marks| marks.draw(&mut panel, [0, 1]));
        titled(with_legend(panel.picture, &marks), "Sources and receivers", &self.remark())
    }

    /// The sources come last, so that they lie on top. `place` is given each point's shot.
    pub(crate) fn marks(&self, place: impl Fn(usize, Point) -> Point) -> Vec<Marks> {
        let place = &place;
        let of_group = |(group, name): (usize, &String)| {
            let points = self.spreads.iter().flat_map(|spread| {
                spread.receivers[group].iter().map(|&point| place(spread.shot, point))
            });
            Marks { label: name.clone(), symbol: Symbol::Triangle(group), points: points.collect() }
        };
        let points = self.sources.iter().enumerate().map(|(shot, &at)| place(shot, at)).collect();
        let label = if self.sources.len() == 1 { "source" } else { "sources" };
        let sources = Marks { label: label.into(), symbol: Symbol::Star, points };
        self.groups.iter().enumerate().map(of_group).chain([sources]).collect()
    }

    /// Which shots' receivers are shown, unless all are.
    pub(crate) fn remark(&self) -> String {
        match &self.spreads[..] {
            spreads if spreads.len() == self.sources.len() || self.groups.is_empty() => {
                String::new()
            }
            [spread] => format!("receivers of shot {}", spread.shot + 1),
            spreads => format!("receivers of {} of {} shots", spreads.len(), self.sources.len()),
        }
    }
}
