//! Runs that go on while the test watches them, and the comparison of what they leave.

use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter};
use std::process::{Child, Stdio};

use rustix::pipe::{PipeFlags, fcntl_setpipe_size, pipe_with};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::*;

/// Five shots, with a lossy layer so that there are memory variables to keep.
pub fn line() -> Project {
    let survey = SURVEY.replace("count: 2", "count: 5").replace("2300", "2300, qp: 60, qs: 40");
    Project::new(&survey.replace("{order: 4}", "{order: 3, backend: cpu}\nmesh: {size: 50}"))
}

/// Snapshots so close together that some are half taken at every checkpoint among them.
pub const SNAPSHOTS: [&str; 2] =
    ["--set", "snapshots={fields: [p, vz], times: [0.01, 0.011, 0.013, 0.015, 0.017, 0.2, 0.45]}"];

/// A checkpoint after every few steps.
pub const OFTEN: [&str; 2] = ["--checkpoint-every", "0"];

pub struct Background {
    child: Child,
    messages: BufReader<PipeReader>,
    heard: String,
}

impl Background {
    pub fn start(command: Command) -> Self {
        Self::through(io::pipe().unwrap(), command)
    }

    /// Its pipe holds one message, so it cannot get further ahead of the test than the next but one.
    pub fn start_in_step(command: Command) -> Self {
        let (reader, writer) = pipe_with(PipeFlags::DIRECT | PipeFlags::CLOEXEC).unwrap();
        fcntl_setpipe_size(&writer, 1).unwrap();
        Self::through((reader.into(), writer.into()), command)
    }

    fn through((reader, writer): (PipeReader, PipeWriter), mut command: Command) -> Self {
        let child = command.stdin(Stdio::null()).stderr(writer).spawn().unwrap();
        Self { child, messages: BufReader::new(reader), heard: String::new() }
    }

    /// Waits for the next line that has `text`.
    #[track_caller]
    pub fn until(&mut self, text: &str) {
        loop {
            let mut line = String::new();
            let length = self.messages.read_line(&mut line).unwrap();
            assert!(length > 0, "it never said `{text}`:\n{}", self.heard);
            self.heard += &line;
            if line.contains(text) {
                return;
            }
        }
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Waits for its end. The status is -1 if a signal ended it.
    pub fn outcome(mut self) -> Outcome {
        // Reading to the end would go round the buffer, and a short read drops the rest of a packet.
        while self.messages.read_line(&mut self.heard).unwrap() > 0 {}
        let status = self.child.wait().unwrap().code().unwrap_or(-1);
        Outcome { status, out: String::new(), messages: std::mem::take(&mut self.heard) }
    }

    pub fn kill(mut self) -> Outcome {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
        self.outcome()
    }
}

/// A test that fails leaves nothing running.
impl Drop for Background {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

impl Project {
    /// The command that runs the survey into the folder `output`.
    pub fn running(&self, output: &str, more: &[&str]) -> Command {
        self.command(&[&["run", "survey.yaml", "--output", output], more].concat())
    }

    pub fn start(&self, output: &str, more: &[&str]) -> Background {
        Background::start(self.running(output, more))
    }

    pub fn try_run(&self, output: &str, more: &[&str]) -> Outcome {
        Outcome::of(&mut self.running(output, more))
    }

    /// A run that is held within two checkpoints of its first.
    pub fn hold(&self, output: &str, more: &[&str]) -> Background {
        let mut run = Background::start_in_step(self.running(output, &[more, &OFTEN].concat()));
        run.until("checkpointed at");
        run
    }

    /// Leaves a checkpoint.
    pub fn interrupt(&self, output: &str, more: &[&str]) {
        self.hold(output, more).kill();
    }

    pub fn record(&self, folder: &str) -> Value {
        serde_json::from_slice(&fs::read(self.path(folder).join("run.json")).unwrap()).unwrap()
    }

    /// The folder's unfinished work, of which there must be one survey's.
    #[track_caller]
    pub fn store(&self, folder: &str) -> PathBuf {
        let mut names = self.names(folder);
        names.retain(|name| name.starts_with("unfinished-"));
        assert_eq!(names.len(), 1, "{names:?}");
        self.path(folder).join(&names[0])
    }

    /// Every result that `found` has must be that of `expected`, byte for byte.
    #[track_caller]
    pub fn assert_undamaged(&self, found: &str, expected: &str) {
        let has_timings = |name: &str| name == "run.json" || name.contains("report.html");
        let is_result = |name: &String| !has_timings(name) && !name.starts_with("unfinished-");
        for name in self.names(found).into_iter().filter(is_result) {
            let [found, expected] = [found, expected].map(|at| fs::read(self.path(at).join(&name)));
            assert!(found.unwrap() == expected.unwrap(), "{name} differs");
        }
    }

    /// It must also have all of them, and nothing else.
    #[track_caller]
    pub fn assert_same(&self, found: &str, expected: &str) {
        assert!(self.names(expected).contains(&"nodes_vz.sgy".to_owned()));
        assert_eq!(self.names(found), self.names(expected));
        self.assert_undamaged(found, expected);
    }
}
