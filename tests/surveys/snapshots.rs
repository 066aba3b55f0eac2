//! Snapshots hold the wavefield at the times asked for, on every node.

use lithowave_engine::{Error, Snapshot};

use crate::*;

const COLUMN: &str = "
domain: {x: [0, 60], z: [-900, 0]}
model: {type: isotropic, vp: 3100, vs: 1700, rho: 2400}
boundaries: {sides: periodic, top: {type: velocity, velocity: {x: 0.3, z: -0.7}, wavelet: {type: ricker, frequency: 8, delay: 0.15}}}
time: {duration: 0.3, sample_interval: 0.004}
receivers: [{name: a, type: geophone, position: {x: 17, depth: 380}}]
snapshots: {fields: [velocity, stress, p, sxz], times: [0.3, 0.2111, 0.21111]}
solver: {accuracy: 0.001}
";

struct Judge {
    elements: usize,
    times: Vec<f64>,
}

impl Observer for Judge {
    fn snapshot(&mut self, snapshot: &Snapshot) -> std::result::Result<(), Error> {
        let (w, lambda) = (ricker(8.0, 0.15), 2400.0 * (3100f64.powi(2) - 2.0 * 1700f64.powi(2)));
        let waves = |[_, _, z]: [f64; 3]| {
            (0.3 * w(snapshot.time + z / 1700.0), -0.7 * w(snapshot.time + z / 3100.0))
        };
        let nodes: Vec<_> =
            (0..self.elements).flat_map(|element| snapshot.positions(element)).map(waves).collect();
        let check = |name: &str, exact: &dyn Fn(f64, f64) -> Vec<f64>| {
            let found = snapshot.values(name).unwrap().iter().map(|&value| value.into()).collect();
            assert_close(
                &[found],
                &[nodes.iter().flat_map(|&(vx, vz)| exact(vx, vz)).collect()],
                0.003,
            );
        };
        let (zs, zp, across) = (2400.0 * 1700.0, 2400.0 * 3100.0, lambda / 3100.0);
        check("velocity", &|vx, vz| vec![vx, 0.0, vz]);
        check("stress", &|vx, vz| vec![across * vz, 0.0, zp * vz, 0.0, 0.0, zs * vx]);
        check("p", &|_, vz| vec![-(across + zp) * vz / 2.0]);
        check("sxz", &|vx, _| vec![zs * vx]);
        self.times.push(snapshot.time);
        Ok(())
    }
}

#[test]
fn snapshots_match_plane_waves() {
    let grading = "mesh.grading=[{depth: 0, size: 15}, {depth: 60, size: 60}]";
    let graded = [grading, "domain.x=[0, 240]", "solver.order=6"];
    for changes in [&["solver.integrator=leapfrog"][..], &["solver.integrator=rk4"], &graded] {
        let survey = load(COLUMN, changes).unwrap();
        let summary = Plan::new(&survey).unwrap().summary();
        assert!(summary.levels.len() > 1 || changes != graded, "{:?}", summary.levels);
        let mut judge = Judge { elements: summary.elements, times: Vec::new() };
        model_with(&survey, 0, &[], &mut judge);
        assert_eq!(judge.times, [0.2111, 0.21111, 0.3]);
    }
}
