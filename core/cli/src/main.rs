//! The `lithowave` program.

mod arguments;
mod backend;
mod bench;
mod init;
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

use clap::Parser;
use lithowave_engine::Error;

use crate::arguments::{Arguments, Command};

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
