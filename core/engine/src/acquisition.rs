//! Where the sources and the receivers stand, as far as the numerics care.

use lithowave_element::Dimension;
use lithowave_mesh::Vector;
use lithowave_sdk::{AnyProfile, Place, Result};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::Survey;

/// One emitter.
pub struct Spot {
    pub position: Vector,
    /// The distance over which it is smoothed; 0 for a point.
    pub width: f64,
    pub has_moment: bool,
    /// Whether that is mostly isotropic.
    pub is_explosion: bool,
    /// The place of its source in the survey.
    pub place: Place,
}

pub struct Acquisition {
    pub spots: Vec<Spot>,
    by_position: RTree<GeomWithData<[f64; 3], usize>>,
    receivers: RTree<[f64; 3]>,
    /// The corners of the boxes around the sources and around the receivers. A driven boundary, or
    /// a survey with snapshots alone, counts as the whole domain.
    pub boxes: [(Vector, Vector); 2],
}

impl Acquisition {
    pub fn new(survey: &Survey) -> Result<Self> {
        let mut spots = Vec::new();
        for shot in &survey.shots {
            for emitter in shot.emitters()? {
                spots.push(Spot {
                    position: emitter.position.into(),
                    width: emitter.profile().map_or(Ok(0.0), AnyProfile::detail)?,
                    has_moment: emitter.moment != [0.0; 6],
                    is_explosion: is_mostly_isotropic(emitter.moment, survey.dimension()),
                    place: shot.place.clone(),
                });
            }
        }
        let stations = survey.groups.iter().flat_map(|group| &group.stations);
        let receivers: Vec<_> = stations.map(|station| station.position).collect();
        let domain = survey.setting.domain;
        let (low, high) = (Vector::from(domain.low), Vector::from(domain.high));
        let around = |points: &mut dyn Iterator<Item = Vector>| {
            let inside = points.map(|point| point.sup(&low).inf(&high)).map(|p| (p, p));
            inside.reduce(|a, b| (a.0.inf(&b.0), a.1.sup(&b.1))).unwrap_or((low, high))
        };
        let is_driven = survey.boundaries.iter().any(|rule| !rule.drives.is_empty());
        let boxes = [
            around(&mut spots.iter().map(|spot| spot.position).filter(|_| !is_driven)),
            around(&mut receivers.iter().map(|&position| position.into())),
        ];
        // What is not finite is refused when it is placed.
        let is_finite = |point: &[f64; 3]| point.iter().all(|c| c.is_finite());
        let indexed =
            spots.iter().enumerate().map(|(k, spot)| GeomWithData::new(spot.position.into(), k));
        let by_position = RTree::bulk_load(indexed.filter(|spot| is_finite(spot.geom())).collect());
        let receivers = RTree::bulk_load(receivers.into_iter().filter(is_finite).collect());
        Ok(Self { spots, by_position, receivers, boxes })
    }

    /// The positions of all emitters and receivers.
    pub fn points(&self) -> impl Iterator<Item = Vector> {
        self.by_position
            .iter()
            .map(|spot| spot.geom())
            .chain(&self.receivers)
            .map(|&point| point.into())
    }

    /// The emitter that is nearest to a point.
    pub fn nearest_spot(&self, point: Vector) -> Option<&Spot> {
        self.by_position.nearest_neighbor(&point.into()).map(|found| &self.spots[found.data])
    }

    /// The distance from a point to the nearest receiver that is further than `beyond`.
    pub fn receiver_distance(&self, point: Vector, beyond: f64) -> f64 {
        let outwards = self.receivers.nearest_neighbor_iter_with_distance_2(&point.into());
        outwards.map(|(_, square)| square.sqrt()).find(|&r| r > beyond).unwrap_or(f64::INFINITY)
    }
}

fn is_mostly_isotropic(moment: [f64; 6], dimension: Dimension) -> bool {
    let trace: f64 = dimension.axes().iter().map(|&axis| moment[axis]).sum();
    let squares =
        dimension.voigt().iter().map(|&c| moment[c].powi(2) * if c < 3 { 1.0 } else { 2.0 });
    trace * trace / dimension.count() as f64 > 0.8 * squares.sum::<f64>()
}
