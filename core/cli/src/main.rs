//! The `lithowave` program.

mod arguments;
mod backend;
mod bench;
mod init;
mod keys;
mod messages;
mod modelling;
mod plot;
mod plugins;
mod progress;
mod run;
mod schema;
mod shot_list;
mod signals;
mod team;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use lithowave_engine::Error;

use crate::arguments::{Check, Run};
use crate::bench::Bench;
use crate::init::Init;
use crate::plot::Plot;
use crate::plugins::Plugins;
use crate::schema::Schema;
use crate::verify::Verify;

/// Seismic modelling: a YAML survey in, SEG-Y out.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 done, 1 a failed run, 2 bad input.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write something to start from, with comments
    #[command(subcommand)]
    Init(Init),
    /// Model a survey and write its traces, or go on with a run that was cut short
    Run(Run),
    /// Check a survey, and print the numerics, the memory and the time that it needs
    Check(Check),
    /// Draw a gather, a model, a geometry or snapshots as a PNG
    #[command(subcommand)]
    Plot(Plot),
    /// List the loaded plugins and their types
    Plugins(Plugins),
    /// Print the JSON Schema of a survey, with the types of all loaded plugins
    Schema(Schema),
    /// Solve the paper's problems, and compare the errors with the published ones
    Verify(Verify),
    /// Time the solver's kernels
    Bench(Bench),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Init(what) => init::run(&what),
        Command::Run(run) => run::run(&run),
        Command::Check(check) => modelling::check(&check),
        Command::Plot(what) => plot::run(&what),
        Command::Plugins(plugins) => plugins::list(&plugins),
        Command::Schema(schema) => schema::run(&schema),
        Command::Verify(verify) => verify::run(&verify),
        Command::Bench(bench) => bench::run(&bench),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::Input(error)) => {
            messages::located("error", &error);
            ExitCode::from(2)
        }
        Err(Error::Run(cause)) => {
            messages::say(format!("error: {cause}"));
            ExitCode::from(1)
        }
    }
}
