//! Marks for sources, receivers and interfaces, and their legend.

use std::collections::HashSet;
use std::f32::consts::TAU;

use crate::Point;
use crate::panel::{CORNER, Panel};
use crate::picture::{INK, Picture, Rgb};
use crate::text::Text;

const SOURCE_COLOUR: Rgb = [235, 40, 30];

/// The groups take these in turn. None is among a model's colours.
const GROUP_COLOURS: [Rgb; 4] = [[255, 150, 20], [90, 190, 255], [255, 130, 220], [170, 120, 80]];

/// It stands out from all of a model's colours, from its mesh and from the paper.
const INTERFACE_COLOUR: Rgb = [255, 60, 130];

/// In pixels.
const INTERFACE_WIDTH: f32 = 1.5;

#[derive(Clone, Copy)]
pub enum Symbol {
    /// For a source.
    Star,
    /// For a receiver of the group with this index.
    Triangle(usize),
    /// For the interfaces, in a legend.
    Line,
}

/// Like marks at some points.
pub struct Marks {
    pub label: String,
    pub symbol: Symbol,
    pub points: Vec<Point>,
}

impl Marks {
    /// Projects them onto a panel that shows two of the axes. They shrink where they would crowd.
    pub fn draw(&self, panel: &mut Panel, axes: [usize; 2]) {
        let on_panel = |point: &Point| panel.position(axes.map(|axis| point[axis]));
        let mut taken = HashSet::new();
        let is_new = |at: &[f32; 2]| taken.insert(at.map(|pixels| (pixels / 1.5) as u16));
        let positions: Vec<_> = self.points.iter().filter_map(on_panel).filter(is_new).collect();
        let gap = |pair: &[[f32; 2]]| (pair[0][0] - pair[1][0]).hypot(pair[0][1] - pair[1][1]);
        let mut gaps: Vec<_> = positions.windows(2).map(gap).collect();
        gaps.sort_by(f32::total_cmp);
        let radius = gaps.get(gaps.len() / 2).map_or(f32::MAX, |gap| 0.7 * gap).clamp(2.5, 5.5);
        positions.into_iter().for_each(|at| self.stamp(&mut panel.picture, at, radius));
    }

    fn stamp(&self, picture: &mut Picture, [x, y]: [f32; 2], radius: f32) {
        let (radii, colour): (&[f32], _) = match self.symbol {
            Symbol::Star => (&[1.6, 0.7, 1.6, 0.7, 1.6, 0.7, 1.6, 0.7, 1.6, 0.7], SOURCE_COLOUR),
            Symbol::Triangle(group) => (&[-1.0; 3], GROUP_COLOURS[group % GROUP_COLOURS.len()]),
            Symbol::Line => {
                let dash = [[x - radius, y], [x + radius, y]];
                return picture.segments([dash], INTERFACE_WIDTH, INTERFACE_COLOUR);
            }
        };
        let corner = |k: usize| {
            let (sine, cosine) = (TAU * k as f32 / radii.len() as f32).sin_cos();
            let length = radius * radii[k % radii.len()];
            [x + length * sine, y - length * cosine]
        };
        picture.polygon((0..radii.len()).map(corner), colour);
        if radius > 4.0 {
            picture.line((0..=radii.len()).map(corner), INK);
        }
    }
}

/// Draws segments along interfaces on a panel that shows two of the axes.
pub fn draw_interfaces(segments: &[[Point; 2]], panel: &mut Panel, axes: [usize; 2]) {
    let on_panel = |point: &Point| panel.position(axes.map(|axis| point[axis]));
    let ends = segments.iter().filter_map(|[from, to]| Some([on_panel(from)?, on_panel(to)?]));
    let ends: Vec<_> = ends.collect();
    panel.picture.segments(ends, INTERFACE_WIDTH, INTERFACE_COLOUR);
    panel.reframe();
}

/// A picture with a legend below it. Entries that three lines cannot hold are left out.
pub fn with_legend(picture: Picture, entries: &[Marks]) -> Picture {
    const LINE: f32 = 22.0;
    let (width, left) = (picture.size()[0], CORNER[0] as f32);
    let (mut placed, mut x, mut y) = (Vec::new(), left, 0.5 * LINE);
    for marks in entries {
        let length = Text::label(&marks.label).length() + 40.0;
        if x > left && x + length > width as f32 {
            (x, y) = (left, y + LINE);
        }
        placed.push((marks, [x, y]));
        x += length;
    }
    let mut strip = Picture::blank([width, (y + 0.5 * LINE).min(3.0 * LINE) as usize + 2]);
    for (marks, [x, y]) in placed {
        marks.stamp(&mut strip, [x + 8.0, y], 5.5);
        Text::label(&marks.label).draw(&mut strip, [x + 20.0, y]);
    }
    Picture::column(&[picture, strip])
}
