//! `lithowave plot` and the report, judged by their pixels.

mod gathers;
mod interfaces;
mod report;
mod sections;

use std::io::Cursor;

use crate::*;

type Rgb = [u8; 3];

const INK: Rgb = [30; 3];

/// A SEG-Y file of IEEE traces at 4 ms, each with its field record and its group's x.
pub fn segy(traces: impl IntoIterator<Item = (i32, i32, Vec<f32>)>) -> Vec<u8> {
    let mut file = vec![0; 3600];
    for (record, x, samples) in traces {
        for (at, value) in [(3216, 4000), (3220, samples.len() as u16), (3224, 5)] {
            file[at..at + 2].copy_from_slice(&value.to_be_bytes());
        }
        let mut header = [0; 240];
        header[8..12].copy_from_slice(&record.to_be_bytes());
        header[80..84].copy_from_slice(&x.to_be_bytes());
        file.extend(header.into_iter().chain(samples.into_iter().flat_map(f32::to_be_bytes)));
    }
    file
}

/// A picture, or one frame of an animation.
#[derive(PartialEq)]
struct Image {
    rows: Vec<Vec<Rgb>>,
}

/// What lies inside a pair of axes.
struct Area {
    rows: Vec<Vec<Rgb>>,
}

fn decode(png: &[u8]) -> Vec<Image> {
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
    let frames = reader.info().animation_control.map_or(1, |animation| animation.num_frames);
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let next = |_| {
        let length = reader.next_frame(&mut bytes).unwrap().line_size;
        Image { rows: bytes.chunks(length).map(|row| row.as_chunks().0.to_vec()).collect() }
    };
    (0..frames).map(next).collect()
}

impl Project {
    /// Plots into `picture.png`, which must succeed, and gives the frames.
    #[track_caller]
    fn plot(&self, arguments: &[&str]) -> Vec<Image> {
        let outcome = self.call(&[&["plot"], arguments, &["-o", "picture.png"]].concat());
        outcome.assert_says(0, &["wrote      picture.png"]);
        decode(&fs::read(self.path("picture.png")).unwrap())
    }
}

impl Image {
    /// The framed areas, by their bottom edges, from the top down and from left to right.
    fn areas(&self) -> Vec<Area> {
        let is_ink = |row: usize, column: usize| self.rows[row][column] == INK;
        let mut areas = Vec::new();
        for (bottom, row) in self.rows.iter().enumerate().skip(40) {
            let mut left = 0;
            for run in row.chunk_by(|a, b| a == b) {
                // Ticks and the corners' rounding blur a line's ends by a few pixels.
                let side =
                    |column: &usize| (bottom - 30..bottom - 1).all(|row| is_ink(row, *column));
                if run[0] == INK && run.len() >= 90 {
                    let end = left + run.len();
                    let sides = (left - 1..left + 6).find(side).zip((end - 2..end + 1).rfind(side));
                    areas.extend(sides.map(|(left, right)| self.area(left, right, bottom)));
                }
                left += run.len();
            }
        }
        areas
    }

    fn area(&self, left: usize, right: usize, bottom: usize) -> Area {
        let height = (1..bottom).take_while(|up| self.rows[bottom - up][right] == INK).count();
        let rows = self.rows[bottom - height..bottom].iter();
        Area { rows: rows.map(|row| row[left + 1..right].to_vec()).collect() }
    }
}

impl Area {
    /// The colour at these shares of the way across and down.
    fn at(&self, across: f64, down: f64) -> Rgb {
        let row = &self.rows[(down * self.rows.len() as f64) as usize];
        row[(across * row.len() as f64) as usize]
    }

    /// The share of the pixels in a box, given as shares across and down, that pass a test.
    fn share(&self, across: [f64; 2], down: [f64; 2], test: impl Fn(Rgb) -> bool) -> f64 {
        let along = |[from, to]: [f64; 2], step: usize| from + (to - from) * step as f64 / 97.0;
        let colours = (0..97 * 97).map(|n| self.at(along(across, n % 97), along(down, n / 97)));
        colours.filter(|&colour| test(colour)).count() as f64 / (97.0 * 97.0)
    }
}

fn is_red([red, _, blue]: Rgb) -> bool {
    red > blue.saturating_add(40)
}

fn is_blue([red, green, blue]: Rgb) -> bool {
    is_red([blue, green, red])
}

fn is_blank(colour: Rgb) -> bool {
    colour.iter().all(|&part| part > 230)
}
