//! What the crate itself names.

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use lithowave::sdk::{DefaultFor, Kind, Place};
use lithowave::{
    Backend, BackendChoice, Catalog, Cpu, Cuda, Deal, Error, ErrorEstimate, Event, Folder, Job,
    LayerSummary, Modeller, Monitor, Observer, Outcome, Plan, ShotRecord, Snapshot, Summary,
    Survey, bench, run_to_folder, standard_plugins,
};
use lithowave_element::{Dimension, ReferenceElement};
use lithowave_solver::{ElementKind, Integrator, Precision, Problem};

use crate::{SURVEY, keeps, survey};

keeps! {
    Survey: Clone, Send, Sync;
    Plan: Send, Sync;
    Modeller: Send;
    ShotRecord: Send, Sync;
    Snapshot: Send, Sync;
    Job: Send, Sync;
    Folder: Send, Sync;
    Catalog: Clone, Default, Send, Sync;
    Cpu: Copy, Debug, Default, Backend;
    Cuda: Backend;
    Error: Clone, Send, Sync, std::error::Error, From<lithowave::sdk::Error>, From<lithowave_solver::BackendError>;
    BackendChoice: Copy, Debug, Default, Eq;
    Summary: Clone, Debug;
    LayerSummary: Clone, Debug;
    ErrorEstimate: Clone, Debug;
    Event: Clone, Debug;
    Outcome: Clone, Debug, Default;
    bench::Case: Copy, Debug;
    bench::Cost: Copy, Debug;
    (): Observer, Monitor;
    lithowave_host::Loaded: Clone, Display;
}

#[test]
fn surveys() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("survey.yaml");
    std::fs::write(&path, SURVEY).unwrap();
    let plugins = || standard_plugins().unwrap();
    let loaded = Survey::load(&path, &["aperture={margin: 90}".to_owned()], plugins()).unwrap();
    assert_eq!(loaded.part_for(0).unwrap().unwrap().shots(), 1);
    assert!(loaded.typical_part().unwrap().is_some());
    let tree = lithowave_host::read_yaml(&path).unwrap();
    plugins().check(&tree, &Survey::SHAPE).unwrap();
    let survey = Survey::new(tree, folder.path(), plugins()).unwrap();
    let survey = survey.with_overrides(&["solver.backend=cpu".to_owned()]).unwrap();

    let name = match survey.backend() {
        BackendChoice::Auto => "auto",
        BackendChoice::Cpu => "cpu",
        BackendChoice::Cuda => "cuda",
    };
    let names: [(&str, BackendChoice); 3] = BackendChoice::NAMES;
    assert!(name == "cpu" && names.contains(&(name, survey.backend())));
    assert_eq!((survey.dimension(), survey.sampling().count), (Dimension::Two, 61));
    assert_eq!(survey.setting().domain.high[0], 900.0);
    assert_eq!(survey.sources(), [[200.0, 0.0, -200.0]]);
    assert_eq!(survey.stations(0).unwrap()[0][1], [750.0, 0.0, -150.0]);
    let (group, components) = survey.receivers().next().unwrap();
    assert_eq!((group, components.len()), ("pair", 2));
    assert_eq!(survey.describe_moments().unwrap().len(), 1);
    let _: (Vec<lithowave::sdk::Error>, &Catalog) = (survey.warnings(), survey.catalog());

    let refused = Survey::from_data(&serde_json::json!({"domian": 1}), Path::new("."), plugins());
    match Error::from(refused.err().unwrap()) {
        Error::Input(error) => assert!(error.message().contains("domian")),
        Error::Run(message) => panic!("{message}"),
    }
}

#[test]
fn catalogs() {
    let mut catalog = Catalog::of([]).unwrap();
    catalog.add(crate::sdk::plugin()).unwrap();
    assert!(catalog.load(Path::new("no such library.so")).is_err());
    let lithowave_host::Loaded { plugin, library } = &catalog.plugins()[0];
    assert_eq!((plugin.name(), library), ("frozen", &None));
    assert_eq!(catalog.types(Kind::Wavelet).count(), 1);
    let (standard, place) = (standard_plugins().unwrap(), Place::file("here"));
    let entry = standard.default_entry(Kind::Boundary, DefaultFor::Top, &place).unwrap();
    assert_eq!(standard.type_of(Kind::Boundary, &entry).unwrap().name(), "free_surface");
}

#[test]
fn plans() {
    let survey = survey();
    // The survey outlives the plan that gives it.
    let same: &Survey = Plan::new(&survey).unwrap().survey();
    let plan: Plan<'_> = Plan::new(same).unwrap();
    let Summary {
        dimension,
        accuracy,
        elements,
        varying_elements,
        curved_elements,
        layer_elements,
        element_sizes: [least, most],
        layers,
        greatest_move,
        mechanisms,
        order,
        precision,
        integrator,
        flux: (flux, penalty),
        time_step,
        levels,
        steps,
        highest_frequency,
        points_per_wavelength,
        bytes,
    } = plan.summary();
    assert_eq!((dimension, accuracy, precision), (Dimension::Two, 0.1, Precision::Single));
    assert_eq!((elements, elements), (plan.problem().mesh.elements(), levels.iter().sum()));
    assert!(varying_elements.max(curved_elements).max(layer_elements) < elements);
    assert!(least <= most && greatest_move == 0.0 && mechanisms == 0 && penalty >= 0.0);
    assert!(time_step * steps as f64 > 0.6 && highest_frequency > 4.0);
    assert!(
        points_per_wavelength > 0.0 && bytes > 0.0 && !integrator.is_empty() && !flux.is_empty()
    );
    for LayerSummary { side, thickness, is_matched: _ } in layers {
        assert!(side != "zmax" && thickness > 0.0);
    }
    assert_eq!(plan.lagrange_nodes().len(), (order + 1) * (order + 2) / 2);
    assert!(!plan.locator().locate(&plan.problem().mesh, [310.0, 0.0, -70.0].into()).is_empty());
    plan.require_room_for_copies(1).unwrap();
    let folder = tempfile::tempdir().unwrap();
    plan.export_model(&folder.path().join("model.vtu")).unwrap();
}

#[derive(Default)]
struct Watcher {
    steps: usize,
    frames: usize,
}

impl Observer for Watcher {
    fn stepped(&mut self, steps: usize) {
        self.steps += steps;
    }

    fn snapshot(&mut self, snapshot: &Snapshot) -> Result<(), Error> {
        assert_eq!((snapshot.index, snapshot.time), (0, 0.3));
        let (values, nodes): (&[f32], Vec<[f64; 3]>) =
            (snapshot.values("vz").unwrap(), snapshot.positions(0));
        assert_eq!(values.len() % nodes.len(), 0);
        self.frames += 1;
        snapshot.write_vtu(std::io::sink()).map_err(|cause| Error::Run(cause.to_string()))
    }
}

#[test]
fn shots() {
    let (survey, cpu) = (survey(), Cpu::default());
    let (plan, mut watcher, mut counted) = (Plan::new(&survey).unwrap(), Watcher::default(), 0);
    // Neither the backend nor the modeller need outlive what it gives.
    let mut modeller: Modeller<'_> = Modeller::new(&plan, &Cpu::default()).unwrap();
    let record: ShotRecord<'_> = modeller.shot(0, &mut watcher).unwrap();
    modeller.shot(0, &mut |steps: usize| counted += steps).unwrap();
    assert!(modeller.time_one_step().unwrap() > 0.0);
    drop(modeller);
    assert_eq!((watcher.steps, watcher.frames), (counted, 1));
    assert_eq!(record.trace("pair", "vz", 1), Some(record.gather(0).trace(1, 1)));
    assert!(survey.model(&cpu).unwrap()[0].traces() == record.traces());
    let stored = ShotRecord::stored(&survey, 0, record.traces().to_vec(), record.stepping).unwrap();

    let finer = plan.refined_survey().unwrap();
    let estimates = stored.estimate_error(&Plan::new(&finer).unwrap(), &cpu, &mut ()).unwrap();
    let ErrorEstimate { group, differences } = &estimates[0];
    assert_eq!((group.as_str(), differences.len()), ("pair", 2));
    assert!(estimates[0].worst().1 >= estimates[0].median());
}

struct Log(Mutex<Vec<Duration>>);

impl Monitor for Log {
    fn report(&self, _shot: usize, event: Event) {
        match event {
            Event::Found | Event::Awaited => {}
            Event::Resumed(share) | Event::Stepped(share) | Event::Saved(share) => {
                assert!(share <= 1.0)
            }
            Event::Stored(took) => self.0.lock().unwrap().push(took),
            Event::Warning(text) => panic!("{text}"),
        }
    }

    fn wants_stop(&self) -> bool {
        false
    }
}

#[test]
fn jobs() {
    let (survey, cpu, scratch) = (survey(), Cpu::default(), tempfile::tempdir().unwrap());
    let (plan, log) = (Plan::new(&survey).unwrap(), Log(Mutex::default()));
    let folder = Folder::open(scratch.path(), &survey, false).unwrap();
    assert!(!Folder::join(scratch.path(), &survey).unwrap().was_finished());
    let mut job: Job<'_> = Job::new(&survey, &plan, &cpu);
    (job.monitor, job.checkpoint_every) = (&log, Duration::from_secs(5));
    assert_eq!((job.accuracy(), job.finish(&folder).unwrap().missing), (0.1, vec![0]));

    let left = Mutex::new(vec![0]);
    let deal: &Deal = &|| left.lock().unwrap().pop();
    job.model(&folder, 1, deal).unwrap();
    let (first, previews): (_, Vec<PathBuf>) =
        (job.first_shot(&folder), job.preview(&folder).unwrap());
    let Outcome { files, missing } = job.finish(&folder).unwrap();
    assert!(missing.is_empty() && previews.len() == 2 && log.0.lock().unwrap().len() == 1);
    assert_eq!(job.estimate_error(&folder, first).unwrap().len(), 1);
    assert_eq!(run_to_folder(&plan, &cpu, scratch.path()).unwrap().files, files);
    assert_eq!(Folder::REPORT, "report.html");
}

#[test]
fn processors() {
    let problem = bench::Case { dimension: Dimension::Two, order: 2, varies: true }.problem(8);
    let cpu = Cpu::avx2().unwrap_or(Cpu::scalar());
    let bench::Cost { seconds, operations } =
        bench::measure(&cpu, &problem, Precision::Double, 0.0).unwrap();
    assert!(seconds > 0.0 && operations > 0 && cpu.describe().contains(cpu.instruction_set()));
    let times = cpu.time_weighing(&problem.reference, 16);
    assert!(times.weight_adjusted > 0.0 && times.stored > 0.0);
    let _: fn(&Cpu, Precision) -> f64 = Cpu::peak_rate;
}

/// It takes a device, so it is only compiled. The CUDA crate's own tests run these calls.
#[allow(dead_code)]
fn devices(problem: &Problem, reference: &ReferenceElement) -> Result<f64, Error> {
    let cuda = Cuda::open(0)?.with_lanes(8);
    cuda.check()?;
    let census = std::collections::HashMap::from([(ElementKind::default(), 100)]);
    let needed = cuda.memory_needed(reference, &census, Precision::Single, Integrator::Leapfrog)?;
    let timings = cuda.time_kernels(problem, Precision::Single)?;
    let lithowave_cuda::KernelTiming { name, seconds, operations, bytes } = &timings[0];
    Ok(seconds * (needed + cuda.memory_in_use() + name.len() + operations + bytes) as f64)
}
