//! The `lithowave` crate as a library, against the program.

use lithowave::{Cpu, Survey, standard_plugins};

use crate::*;

#[test]
fn traces_in_memory_are_those_that_the_program_writes() {
    let project = Project::new(SURVEY);
    let whole = Survey::parse(SURVEY, &project.path(""), standard_plugins().unwrap()).unwrap();
    for (folder, change) in [("whole", "solver.order=3"), ("parts", "aperture={margin: 60}")] {
        project.run(folder, &["--backend", "cpu", "--set", change]);
        let written = lithowave_segy::read(project.path(folder).join("nodes_vz.sgy")).unwrap();
        let survey = whole.with_overrides(&[change.into()]).unwrap();
        let shots = survey.model(&Cpu::default()).unwrap();
        assert_eq!((shots.len(), written.traces.len()), (2, 12));
        for (index, expected) in written.traces.iter().enumerate() {
            let found = shots[index / 6].trace("nodes", "vz", index % 6).unwrap();
            assert_eq!(
                found.iter().map(|&sample| sample as f32).collect::<Vec<_>>(),
                expected.samples
            );
        }
        for (group, component, station) in
            [("node", "vz", 0), ("nodes", "p", 0), ("nodes", "vz", 6)]
        {
            assert_eq!(shots[0].trace(group, component, station), None);
        }
    }
}
