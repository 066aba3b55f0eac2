//! `lithowave run` and `lithowave check`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use lithowave_engine::{
    Error, LayerSummary, Modeller, Outcome, Plan, Summary, Survey, run_to_folder,
};
use lithowave_solver::Backend;

use crate::arguments::{Run, SurveyArguments};
use crate::messages::{duration, located, print, say};
use crate::{backend, plugins};

/// Between lines of progress, where standard error is a log and not a terminal.
const LOG_EVERY: Duration = Duration::from_secs(10);

pub fn run(arguments: &Run) -> Result<(), Error> {
    let started = Instant::now();
    with_plan(&arguments.survey, |plan, backend| {
        let summary = plan.summary();
        say(describe(plan, &summary, backend));
        let refined = arguments.estimate_error.then(|| plan.refined_survey()).transpose()?;
        let finer = refined.as_ref().map(Plan::new).transpose()?;
        let repeated =
            finer.as_ref().map_or(0, |finer| finer.summary().steps / plan.survey().shots());
        let total = summary.steps + repeated;
        let (bar, mut last_line) = (progress_bar(total), Instant::now());
        let outcome =
            run_to_folder(plan, finer.as_ref(), backend, &arguments.output, &mut |steps| {
                bar.inc(steps as u64);
                if bar.is_hidden() && last_line.elapsed() > LOG_EVERY {
                    let percent = 100 * bar.position() / total as u64;
                    say(format!("{percent:3}% done, {} left", duration(bar.eta().as_secs_f64())));
                    last_line = Instant::now();
                }
            });
        bar.finish_and_clear();
        let is_frame =
            |file: &PathBuf| file.extension().is_some_and(|extension| extension == "vtu");
        let Outcome { files, estimates } = outcome?;
        files
            .iter()
            .filter(|file| !is_frame(file))
            .for_each(|file| say(format!("wrote      {}", file.display())));
        for estimate in estimates {
            let ((receiver, worst), median) = (estimate.worst(), estimate.median());
            say(format!(
                "error      `{}`: {:.3}% at most, at receiver {receiver}; median {:.3}%; asked for {}%",
                estimate.group,
                100.0 * worst,
                100.0 * median,
                (100.0 * summary.accuracy) as f32
            ));
        }
        say(format!("done in    {}", duration(started.elapsed().as_secs_f64())));
        Ok(())
    })
}

pub fn check(arguments: &SurveyArguments) -> Result<(), Error> {
    with_plan(arguments, |plan, backend| {
        let summary = plan.summary();
        print(describe(plan, &summary, backend));
        let seconds = Modeller::new(plan, backend)?.time_one_step()? * summary.steps as f64;
        print(format!("time       about {}", duration(seconds)));
        Ok(())
    })
}

/// Loads and plans the survey, gives its warnings, and goes on if it is sound.
fn with_plan(
    arguments: &SurveyArguments,
    go_on: impl FnOnce(&Plan, &dyn Backend) -> Result<(), Error>,
) -> Result<(), Error> {
    let hardware = &arguments.hardware;
    backend::start_threads(hardware.threads)?;
    let survey =
        Survey::load(&arguments.path, &arguments.overrides, plugins::catalog(&arguments.folders)?)?;
    for loaded in survey.catalog().plugins().iter().filter(|loaded| loaded.library.is_some()) {
        say(format!("plugin     {loaded}"));
    }
    let plan = Plan::new(&survey);
    survey.warnings().iter().for_each(|warning| located("warning", warning));
    go_on(&plan?, &*backend::choose(hardware.backend.unwrap_or(survey.backend()), hardware.device)?)
}

fn describe(plan: &Plan, summary: &Summary, backend: &dyn Backend) -> String {
    let Summary {
        dimension, elements, varying_elements, order, precision, integrator, steps, ..
    } = summary;
    let (flux, penalty) = summary.flux;
    let (points, frequency) = (summary.points_per_wavelength, summary.highest_frequency);
    let ([smallest, largest], curved) =
        (summary.element_sizes.map(metres), summary.curved_elements);
    let moves = match summary.greatest_move > 1e-6 * summary.element_sizes[0] {
        true => {
            format!("; points move with the horizons by up to {}", metres(summary.greatest_move))
        }
        false => String::new(),
    };
    let layer = |layer: &LayerSummary| {
        let kind = if layer.is_matched { "" } else { " (sponge)" };
        format!("{} {}{kind}", layer.side, metres(layer.thickness))
    };
    let layers: Vec<_> = summary.layers.iter().map(layer).collect();
    [
        format!("shots      {}", plan.survey().shots()),
        format!("mesh       {dimension}, {elements} elements of {smallest} to {largest}, {varying_elements} with varying material, {curved} curved{moves}"),
        match summary.layer_elements {
            0 => "layers     none".into(),
            count => format!("layers     {count} elements: {}", layers.join(", ")),
        },
        match summary.mechanisms {
            0 => "Q          no attenuation".into(),
            count => format!("Q          {count} relaxation mechanisms"),
        },
        format!("order      {order}, with {points:.1} points per wavelength at {frequency:.1} Hz"),
        format!("time step  {}, {steps} steps of {integrator}", duration(summary.time_step)),
        format!("flux       {flux}, penalty {penalty}"),
        format!("backend    {}, {precision}", backend.describe()),
        format!("memory     {:.0} MB", (summary.bytes / 1e6).ceil()),
    ]
    .join("\n")
}

/// A length to three digits.
fn metres(length: f64) -> String {
    format!("{length:.*} m", (2.0 - length.log10().floor()).clamp(0.0, 12.0) as usize)
}

fn progress_bar(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left ");
    ProgressBar::new(steps as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
