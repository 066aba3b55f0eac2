//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, value_parser};
use lithowave_element::Dimension;
use lithowave_engine::BackendChoice;
use lithowave_solver::Precision;

use crate::init::Init;
use crate::plot::Plot;
use crate::schema::Schema;
use crate::shot_list::ShotList;
use crate::verify::Verify;

/// Seismic modelling: a YAML survey in, SEG-Y out.
#[derive(Parser)]
#[command(version, after_help = "Exit status: 0 done, 1 a failed run, 2 bad input.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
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

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub survey: SurveyArguments,
    /// The folder for the traces, run.json and report.html
    #[arg(long, short, value_name = "DIR", default_value = "output")]
    pub output: PathBuf,
    /// Only these shots, counted from 1, as in 1-10,15 or 3-:8 (every eighth from the third). The
    /// run that stores the survey's last shot writes its files
    #[arg(long, value_name = "LIST")]
    pub shots: Option<ShotList>,
    /// If shots are still missing at the end, write files of those that are there, to look at
    #[arg(long, requires = "shots")]
    pub preview: bool,
    /// Replace the folder's results. This survey's own unfinished work is still resumed
    #[arg(long)]
    pub overwrite: bool,
    /// The time between a shot's checkpoints
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    pub checkpoint_every: Duration,
    /// Model the first shot again with finer numerics, and report how far its traces differ
    #[arg(long)]
    pub estimate_error: bool,
    /// Leave no report.html
    #[arg(long)]
    pub no_report: bool,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub survey: SurveyArguments,
    /// Write the mesh and the material as it was sampled, for ParaView
    #[arg(long, value_name = "FILE.vtu")]
    pub export_model: Option<PathBuf>,
}

#[derive(Args)]
pub struct SurveyArguments {
    /// The survey's YAML file
    #[arg(value_name = "SURVEY")]
    pub path: PathBuf,
    /// Override a key of the survey, as in solver.order=5 or sources.0.position.x=250
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
    #[command(flatten)]
    pub hardware: Hardware,
    #[command(flatten)]
    pub folders: PluginFolders,
}

#[derive(Args)]
pub struct Hardware {
    /// Where to step [default: the survey's solver.backend, or auto; bench: cpu]
    #[arg(long, value_parser = named(&BackendChoice::NAMES))]
    pub backend: Option<BackendChoice>,
    /// The CUDA device's number; the MPI ranks on a machine take one each from there on
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub device: usize,
    /// CPU threads [default: one for each core; bench: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
}

#[derive(Args, Default)]
pub struct PluginFolders {
    /// Load the plugins in this folder too. They are native code: load only those that you trust
    #[arg(long = "plugin-dir", value_name = "DIR")]
    pub plugin_dirs: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Plugins {
    /// Show this type's keys
    #[arg(value_name = "TYPE")]
    pub type_name: Option<String>,
    #[command(flatten)]
    pub folders: PluginFolders,
}

#[derive(Args)]
pub struct Bench {
    /// Only this dimension
    #[arg(long, value_parser = named(&[("2", Dimension::Two), ("3", Dimension::Three)]))]
    pub dimension: Option<Dimension>,
    /// Only these orders, as in 4,5
    #[arg(long, value_delimiter = ',', value_parser = value_parser!(u8).range(1..=8))]
    pub order: Vec<u8>,
    /// The floating-point type
    #[arg(long, default_value = "f32", value_parser = named(&Precision::NAMES))]
    pub precision: Precision,
    /// About how many elements to step [default: 2000 a thread; on CUDA, 50000]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub elements: Option<u32>,
    /// Compare the weight-adjusted mass inverse with a stored one, on the CPU in f32
    #[arg(long, conflicts_with_all = ["backend", "precision", "threads"])]
    pub mass_inverse: bool,
    /// Passes over all cases; each case's fastest step counts
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u16).range(1..))]
    pub rounds: u16,
    #[command(flatten)]
    pub hardware: Hardware,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.ok_or("expected a number of seconds, 0 or more")
}

/// A parser for the names in a table.
pub fn named<T: Copy + Send + Sync>(
    table: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(table.iter().map(|(name, _)| *name)).try_map(|given| {
        table.iter().find(|(name, _)| *name == given).map(|&(_, value)| value).ok_or("no such name")
    })
}
