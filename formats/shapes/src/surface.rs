//! Closed surfaces: every edge joins two triangles, and every triangle faces outwards.

use crate::{Error, Interior, Point, Result, Triangles};

/// One or more closed shells. A shell that lies inside another is a cavity in it.
#[derive(Clone, Debug)]
pub struct Surface {
    /// The vertices.
    pub points: Vec<Point>,
    /// Indices into `points`, wound anticlockwise as seen from outside.
    pub triangles: Vec<[u32; 3]>,
}

/// The triangle across an edge.
#[derive(Clone, Copy, Default)]
struct Neighbour {
    facet: usize,
    /// Whether both run along the edge in the same direction, so that one must be turned over.
    is_opposed: bool,
}

impl Surface {
    pub(crate) fn new(file: &Triangles) -> Result<Self> {
        let neighbours = neighbours(file)?;
        let triangles = file.facets.iter().map(|facet| facet.corners).collect();
        let mut surface = Self { points: file.points.clone(), triangles };
        let shells = surface.wind_alike(&neighbours, file)?;
        if shells.is_empty() {
            return Err(Error::whole("none of the triangles has an area"));
        }
        for shell in &shells {
            match surface.volume(shell) {
                0.0 => return Err(fault(file, shell[0], 0, "this part of the surface is flat")),
                ..0.0 => surface.turn_over(shell),
                _ => {}
            }
        }
        surface.cavities(&shells).into_iter().for_each(|shell| surface.turn_over(shell));
        Ok(surface)
    }

    /// Winds each connected shell as its first triangle is, and returns the triangles of each.
    fn wind_alike(
        &mut self,
        neighbours: &[[Neighbour; 3]],
        file: &Triangles,
    ) -> Result<Vec<Vec<usize>>> {
        let (mut shells, mut is_turned) = (Vec::new(), vec![None; neighbours.len()]);
        for seed in 0..neighbours.len() {
            if is_turned[seed].is_some() {
                continue;
            }
            is_turned[seed] = Some(false);
            let (mut shell, mut front) = (Vec::new(), vec![(seed, false)]);
            while let Some((own, turned)) = front.pop() {
                shell.push(own);
                if turned {
                    self.turn_over(&[own]);
                }
                for (edge, &Neighbour { facet, is_opposed }) in neighbours[own].iter().enumerate() {
                    let needed = turned != is_opposed;
                    match is_turned[facet].replace(needed) {
                        None => front.push((facet, needed)),
                        Some(settled) if settled == needed => {}
                        Some(_) => {
                            return Err(fault(file, own, edge, "the surface has only one side"));
                        }
                    }
                }
            }
            shells.push(shell);
        }
        Ok(shells)
    }

    /// Six times the volume that a shell encloses; negative if it faces inwards.
    fn volume(&self, shell: &[usize]) -> f64 {
        let corners = |facet: usize| self.triangles[facet].map(|k| self.points[k as usize]);
        let apex = corners(shell[0])[0];
        shell.iter().map(|&facet| crate::predicates::depth_behind(corners(facet), apex)).sum()
    }

    fn turn_over(&mut self, facets: &[usize]) {
        facets.iter().for_each(|&facet| self.triangles[facet].swap(0, 1));
    }

    /// The shells that lie wholly inside an odd number of others. Shells that only overlap add up.
    fn cavities<'a>(&self, shells: &'a [Vec<usize>]) -> Vec<&'a [usize]> {
        if shells.len() == 1 {
            return Vec::new();
        }
        let mut shell_of = vec![0; self.triangles.len()];
        for (number, shell) in shells.iter().enumerate() {
            shell.iter().for_each(|&facet| shell_of[facet] = number);
        }
        let interior = Interior::of_surface(&self.points, &self.triangles);
        let around = |corner: u32| {
            let crossings = interior.crossings(self.points[corner as usize]);
            let mut crossed: Vec<_> = crossings.map(|(facet, _)| shell_of[facet]).collect();
            crossed.sort_unstable();
            let odd = crossed.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1);
            odd.map(|run| run[0]).collect::<Vec<_>>()
        };
        let is_cavity = |shell: &&[usize]| {
            let mut hosts = around(self.triangles[shell[0]][0]);
            hosts.retain(|&host| host != shell_of[shell[0]]);
            for &corner in shell.iter().flat_map(|&facet| &self.triangles[facet]) {
                if hosts.is_empty() {
                    break;
                }
                let here = around(corner);
                hosts.retain(|host| here.contains(host));
            }
            hosts.len() % 2 == 1
        };
        shells.iter().map(Vec::as_slice).filter(is_cavity).collect()
    }
}

/// Each triangle's neighbours across its edges, of which edge k starts at corner k. The error is
/// that of the file's first edge with too many triangles, since a stray one has open edges too, or
/// else of its first open edge.
fn neighbours(file: &Triangles) -> Result<Vec<[Neighbour; 3]>> {
    let ends = |facet: usize, k: usize| [k, (k + 1) % 3].map(|k| file.facets[facet].corners[k]);
    let mut edges = Vec::new();
    for (facet, k) in (0..file.facets.len()).flat_map(|facet| [0, 1, 2].map(|k| (facet, k))) {
        let [from, to] = ends(facet, k);
        edges.push(([from.min(to), from.max(to)], facet, k));
    }
    edges.sort_unstable();

    let (mut neighbours, mut faulty) =
        (vec![[Neighbour::default(); 3]; file.facets.len()], Vec::new());
    for sharers in edges.chunk_by(|a, b| a.0 == b.0) {
        if let &[(_, first, j), (_, second, k)] = sharers {
            let is_opposed = ends(first, j) == ends(second, k);
            neighbours[first][j] = Neighbour { facet: second, is_opposed };
            neighbours[second][k] = Neighbour { facet: first, is_opposed };
        } else {
            let (_, facet, k) = sharers[sharers.len() - 1];
            faulty.push((facet, k, sharers.len()));
        }
    }
    let first = faulty.iter().min_by_key(|&&(facet, edge, sharers)| (sharers == 1, facet, edge));
    let Some(&(facet, edge, sharers)) = first else { return Ok(neighbours) };
    let cause = match sharers {
        1 => "the surface has a hole, and must be closed: only one triangle meets".into(),
        _ => format!("the surface is not manifold: {sharers} triangles meet"),
    };
    let mut error = fault(file, facet, edge, &cause);
    error.cause += &format!("; {} edges in all do not join two triangles", faulty.len());
    Err(error)
}

fn fault(file: &Triangles, facet: usize, edge: usize, cause: &str) -> Error {
    let facet = file.facets[facet];
    let [from, to] = [edge, (edge + 1) % 3].map(|k| {
        let [x, y, z] =
            file.points[facet.corners[k] as usize].map(|c| (c * 1e4).round() / 1e4 + 0.0);
        format!("({x}, {y}, {z})")
    });
    Error { line: facet.line, cause: format!("{cause} at the edge from {from} to {to}") }
}
