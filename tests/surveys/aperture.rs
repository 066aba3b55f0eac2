//! Each shot on its own part of a long line.

use lithowave_engine::ShotRecord;

use crate::*;

const LINE: &str = "
domain: {x: [0, 3600], z: [-300, surface], topography: {type: hills, slopes: {x: 0.02}}}
model:
  type: layered
  layers:
    - {type: isotropic, vp: 2100, vs: 1150, rho: 1950}
    - {top: -130, type: isotropic, vp: 2900, vs: 1650, rho: 2250}
boundaries: {xmin: rigid, xmax: absorbing}
aperture: 520
time: {duration: 1.0, sample_interval: 0.004}
sources:
  - type: force
    force: {x: 2e8, z: -7e8}
    line: {from: {x: 300, depth: 20}, to: {x: 3300, depth: 20}, count: 3}
    wavelet: {type: ricker, frequency: 6}
receivers:
  - {name: a, type: geophone, line: {from: {x: 50, depth: 0}, to: {x: 3550, depth: 0}, count: 6}}
";

const TOWED: &str = "receivers.0={name: a, type: geophone, relative_to: source, points: [{x: -290, depth: 0}, {x: 280, depth: 30}]}";

fn layers(survey: &Survey) -> Vec<String> {
    Plan::new(survey).unwrap().summary().layers.into_iter().map(|layer| layer.side).collect()
}

#[test]
fn a_part_gives_the_whole_lines_traces_and_marks_the_others_dead() {
    let survey = load(LINE, &[]).unwrap();
    let warning = survey.warnings()[0].to_string();
    assert!(warning.contains("such as 3 of `a` in shot 1, get traces of zeros"), "{warning}");
    let whole = load(&LINE.replace("aperture: 520", ""), &[]).unwrap();
    assert!(whole.part_for(1).unwrap().is_none());
    let elements = |survey| Plan::new(survey).unwrap().summary().elements;

    // The first shot hears the rigid end of the line.
    for (shot, live) in [(0, [1, 2]), (1, [3, 4])] {
        let part = survey.part_for(shot).unwrap().unwrap();
        assert_eq!(part.shots(), 1);
        let plan = Plan::new(&part).unwrap();
        assert!(3 * plan.summary().elements < 2 * elements(&whole));
        let record = Modeller::new(&plan, &Cpu::default()).unwrap().shot(0, &mut ()).unwrap();
        let stored = ShotRecord::stored(&survey, shot, record.traces().to_vec(), record.stepping);
        let (stored, expected) = (stored.unwrap(), model_with(&whole, shot, &[2], &mut ()));
        let gather = stored.gather(0);
        assert_eq!(gather.stations(), record.gather(0).stations());
        assert_eq!(record.gather(0).source().number as usize, shot + 1);
        assert_eq!(gather.stations().len(), 6);
        for (index, station) in gather.stations().iter().enumerate() {
            let found = [0, 1].map(|component| gather.trace(component, index).to_vec());
            assert_eq!(station.is_live, live.contains(&station.number));
            match station.is_live {
                true => assert_close(&found, &expected[0][index], 0.01),
                false => assert_eq!(found.concat(), [0.0; 2 * 251]),
            }
        }
    }
}

#[test]
fn only_cuts_get_new_layers() {
    let survey = load(LINE, &[]).unwrap();
    let sides = |shot| layers(&survey.part_for(shot).unwrap().unwrap()).join(" ");
    assert_eq!([0, 1, 2].map(sides), ["xmax zmin", "xmin xmax zmin", "xmin zmin"]);
}

#[test]
fn a_margin_keeps_every_receiver_and_a_shot_needs_no_other() {
    let margin = ["aperture={margin: 150}", TOWED, "time.duration=0.6"];
    let survey = load(LINE, &margin).unwrap();
    assert_eq!(survey.warnings(), []);
    let lone = "sources.0.line={from: {x: 1800, depth: 20}, to: {x: 1800, depth: 20}, count: 1}";
    let lone = load(LINE, &[&margin[..], &[lone]].concat()).unwrap();
    let traces = |survey: &Survey, shot| {
        model_with(&survey.part_for(shot).unwrap().unwrap(), 0, &[2], &mut ()).remove(0)
    };
    let found = traces(&survey, 1);
    assert_eq!(found, traces(&lone, 0));
    let whole = model_with(&lone, 0, &[2], &mut ()).remove(0);
    found.iter().zip(&whole).for_each(|(found, whole)| assert_close(found, whole, 0.01));
}

#[test]
fn a_cut_leaves_no_sliver_beside_an_edge_or_an_interface() {
    let block = "model={type: regions, background: {type: isotropic, vp: 2100, vs: 1150, rho: 1950}, boxes: [{x: [1280.01, 1500], z: [-200, -100], type: isotropic, vp: 2300, vs: 1250, rho: 2000}]}";
    let survey =
        load(LINE, &[block, "sources.0.line.from.x=520.01", "sources.0.line.to.x=3079.99"])
            .unwrap();
    assert_eq!(layers(&survey.part_for(0).unwrap().unwrap()), ["xmax", "zmin"]);
    let part = survey.part_for(1).unwrap().unwrap();
    assert!(Plan::new(&part).unwrap().summary().time_step > 2e-4);
}

#[test]
fn a_finer_survey_for_a_part_is_that_part() {
    let part = load(LINE, &[]).unwrap().part_for(2).unwrap().unwrap();
    let finer = Plan::new(&part).unwrap().refined_survey().unwrap();
    assert_eq!((finer.shots(), layers(&finer)), (1, layers(&part)));
}

#[test]
fn what_an_aperture_cannot_serve_is_refused() {
    assert!(refusal(LINE, &["aperture=0"]).contains("a number above 0"));
    assert!(refusal(LINE, &["boundaries={sides: periodic}"]).contains("`xmin` cannot be cut"));
    // A receiver off the line is a mistake, however far it is from the shot.
    for mistake in ["receivers.0.line.to.x=35500", "sources.0.line.from.x=-3000"] {
        let part = load(LINE, &[mistake]).unwrap().part_for(0).unwrap().unwrap();
        let message = Plan::new(&part).map(drop).unwrap_err().to_string();
        assert!(message.contains("reaches from {x: 0, z: -300} to {x: 3600, z: 72}"), "{message}");
    }
}
