//! The quick subset of the paper's figures, on the CPU backend.

use lithowave_cpu::Cpu;
use lithowave_verify::{Case, Figure, Verdict, compute};

fn errors(figures: &[Figure]) -> Vec<f64> {
    compute(figures, &Cpu::default(), |_, _, _| {}).unwrap()
}

#[test]
fn the_quick_subset_covers_every_problem_and_agrees_with_the_paper() {
    let figures: Vec<_> = Figure::all().into_iter().filter(Figure::is_quick).collect();
    for (name, case) in Case::NAMES {
        assert!(figures.iter().any(|figure| figure.run.case == case), "{name} is left out");
    }
    let rows = figures.iter().zip(errors(&figures));
    let outside: Vec<_> = rows.filter(|(f, error)| f.verdict(*error) != Verdict::Within).collect();
    assert!(outside.is_empty(), "{outside:#?}");
}

#[test]
fn an_interface_inside_elements_gives_order_one_half() {
    let mut figures = Figure::all();
    figures.retain(|f| {
        f.run.case == Case::StoneleyUnfitted && matches!(f.run.order, 2 | 3) && f.is_quick()
    });
    let errors = errors(&figures);
    assert_eq!(errors.len(), 8);
    for (pair, errors) in figures.chunks(2).zip(errors.chunks(2)) {
        let rate = (errors[0] / errors[1]).ln() / (pair[0].run.h / pair[1].run.h).ln();
        assert!((0.3..0.7).contains(&rate), "{rate} for {:?}", pair[0].run);
    }
}

#[test]
fn csv_lines_are_those_of_the_published_table() {
    let (mut lines, figures) = (include_str!("../src/published.csv").lines(), Figure::all());
    assert_eq!(lines.next(), Some(Figure::CSV_HEADER));
    assert_eq!(figures.len(), 344);
    for (figure, line) in figures.iter().zip(lines) {
        let (keys, _) = line.rsplit_once(',').unwrap();
        assert_eq!(figure.csv(0.25), format!("{keys},2.500000e-1"));
    }
}

#[test]
fn only_errors_near_the_published_one_pass() {
    let figure = Figure::all()[0];
    let verdicts =
        [0.97, 1.01, 1.03, f64::NAN].map(|ratio| figure.verdict(ratio * figure.published));
    assert_eq!(verdicts, [Verdict::Outside, Verdict::Within, Verdict::Outside, Verdict::Outside]);
    assert_eq!(Figure { published: 1e-10, ..figure }.verdict(1.0), Verdict::NotJudged);
}
