//! `lithowave bench`.

use lithowave_element::Dimension;
use lithowave_engine::bench::{Case, Cost, measure};
use lithowave_engine::{Cpu, Error};
use lithowave_solver::Backend;

use crate::arguments::Bench;
use crate::backend::start_threads;
use crate::messages::print;

/// Seconds for each case in each round.
const BUDGET: f64 = 0.1;

pub fn run(arguments: &Bench) -> Result<(), Error> {
    start_threads(arguments.hardware.threads.or(Some(1)))?;
    let cases = cases(arguments);
    if cases.is_empty() {
        return Err(lithowave_sdk::Error::new("tetrahedra go up to order 7").into());
    }
    on_cpu(arguments, &cases)
}

/// Each dimension and order, first with constant material and then with varying.
fn cases(arguments: &Bench) -> Vec<Case> {
    let dimensions =
        arguments.dimension.map_or(vec![Dimension::Two, Dimension::Three], |only| vec![only]);
    let is_wanted =
        |order: &usize| arguments.order.is_empty() || arguments.order.contains(&(*order as u8));
    let orders = |dimension: Dimension| {
        (1..=dimension.max_order()).filter(is_wanted).map(move |n| (dimension, n))
    };
    let both = |(dimension, order)| [false, true].map(|varies| Case { dimension, order, varies });
    dimensions.into_iter().flat_map(orders).flat_map(both).collect()
}

fn on_cpu(arguments: &Bench, cases: &[Case]) -> Result<(), Error> {
    let (cpu, precision, threads) =
        (Cpu::default(), arguments.precision, rayon::current_num_threads());
    let elements = arguments.elements.map_or(2000 * threads, |given| given as usize);
    let (mut peak, mut costs) =
        (0.0f64, vec![Cost { seconds: f64::INFINITY, operations: 0 }; cases.len()]);
    // Short turns spread over the whole run give every case a chance at a quiet moment.
    for _ in 0..arguments.rounds {
        peak = peak.max(cpu.peak_rate(precision) * threads as f64);
        for (case, best) in cases.iter().zip(&mut costs) {
            let cost = measure(&cpu, &case.problem(elements), precision, BUDGET)
                .map_err(|e| Error::Run(e.to_string()))?;
            *best = Cost { seconds: cost.seconds.min(best.seconds), ..cost };
        }
    }
    print(format!("{}, {precision}: measured FMA peak {:.1} GFLOP/s", cpu.describe(), peak / 1e9));
    print(format!("One leapfrog step, for each of about {elements} isotropic elements:\n"));
    print(format!("{:9}{:>29}{:>29}", "", "constant material", "weight-adjusted"));
    print(format!(
        "{:9}{1}{1}",
        "   order",
        format!("{:>11}{:>9}{:>9}", "ns", "GFLOP/s", "of peak")
    ));
    for (pair, costs) in cases.chunks(2).zip(costs.chunks(2)) {
        let columns = costs.iter().map(|cost| {
            let rate = cost.operations as f64 / cost.seconds;
            format!("{:11.0}{:9.1}{:8.0}%", cost.seconds * 1e9, rate / 1e9, 100.0 * rate / peak)
        });
        print(format!("{}{:6} {}", pair[0].dimension, pair[0].order, columns.collect::<String>()));
    }
    Ok(())
}
