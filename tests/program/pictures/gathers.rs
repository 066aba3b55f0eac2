//! Gathers.

use super::*;

/// Shots 7 and 9, whose four receivers run towards smaller x. In shot 9, the first is positive
/// from sample 20 to 30 of 100, and the last is a thousand times weaker, and negative, from 60 to 70.
fn two_shots() -> Project {
    let pulse = |start: usize, height: f32| {
        (0..100).map(|k| if (start..start + 10).contains(&k) { height } else { 0.0 }).collect()
    };
    let mut traces: Vec<_> =
        (0..8).map(|k| (7 + k / 4 * 2, 400 - k % 4 * 50, pulse(0, 0.0))).collect();
    (traces[4].2, traces[5].2, traces[7].2) =
        (pulse(20, 3e-6), pulse(0, f32::NAN), pulse(60, -3e-9));
    let project = Project::new(SURVEY);
    project.write("shots.sgy", segy(traces));
    project
}

#[test]
fn an_image_has_x_rising_to_the_right_time_down_and_positive_red() {
    let project = two_shots();
    let area = |more: &[&str]| {
        project.plot(&[&["gather", "shots.sgy", "--clip", "100"], more].concat())[0]
            .areas()
            .remove(0)
    };
    let second = area(&["--shot", "9"]);
    assert_eq!(second.share([0.76, 1.0], [0.21, 0.29], is_red), 1.0);
    assert_eq!(second.share([0.76, 1.0], [0.31, 1.0], is_blank), 1.0);
    assert_eq!(second.share([0.0, 0.74], [0.0, 1.0], is_blank), 1.0);
    assert!(is_blue(area(&["--shot", "9", "--normalise"]).at(0.1, 0.65)));
    assert_eq!(area(&[]).share([0.0, 1.0], [0.0, 1.0], is_blank), 1.0);
    // x is uneven over both shots, so the traces stand in the file's order.
    assert!(is_red(area(&["--shot", "all"]).at(4.5 / 8.0, 0.25)));
}

#[test]
fn either_gain_brings_out_a_late_weak_arrival() {
    let project = Project::new(SURVEY);
    let trace: Vec<_> =
        (0..100).map(|k| 5e-6 * f32::from(k == 8) - 5e-8 * f32::from(k == 80)).collect();
    project.write("shot.sgy", segy((0..4).map(|k| (1, 50 * k, trace.clone()))));
    let late = |gain: &[&str]| {
        let picture = project.plot(&[&["gather", "shot.sgy", "--clip", "100"], gain].concat());
        picture[0].areas()[0].at(0.5, 0.805)
    };
    assert!(is_blank(late(&[])));
    for gain in [&["--agc"][..], &["--agc", "0.05", "--across", "distance"], &["--time-gain", "2"]]
    {
        assert!(is_blue(late(gain)), "{gain:?}");
    }
}

#[test]
fn wiggles_fill_their_positive_lobes() {
    let wiggles = ["gather", "shots.sgy", "--shot", "9", "--wiggles", "--normalise"];
    let area = two_shots().plot(&wiggles)[0].areas().pop().unwrap();
    assert_eq!(area.share([0.885, 0.99], [0.21, 0.29], |colour| colour == INK), 1.0);
    assert_eq!(area.share([0.02, 0.115], [0.61, 0.69], is_blank), 1.0);
    assert!(area.share([0.02, 0.115], [0.59, 0.61], is_blank) < 1.0);
}

#[test]
fn a_spike_shows_among_more_samples_and_traces_than_pixels() {
    let project = Project::new(SURVEY);
    let spike: Vec<_> = (0..2000).map(|k| f32::from(k == 1507)).collect();
    project.write("long.segy", segy((0..250).map(|k| (1, k * k, spike.clone()))));
    let small = ["gather", "long.segy", "--width", "100", "--height", "100"];
    let area = project.plot(&small)[0].areas().remove(0);
    assert_eq!(area.share([0.0, 1.0], [0.755, 0.756], is_red), 1.0);
}

#[test]
fn what_cannot_be_drawn_is_refused_with_its_cause() {
    let project = two_shots();
    project.write("cut.sgy", &fs::read(project.path("shots.sgy")).unwrap()[..4000]);
    for (arguments, said) in [
        (
            &["gather", "shots.sgy", "--shot", "8"][..],
            "shots.sgy: it has no shot 8; its first is 7",
        ),
        (&["gather", "cut.sgy"], "cut.sgy: it is not a whole SEG-Y file"),
        (&["gather", "absent.su"], "absent.su: No such file"),
        (&["gather", "shots.sgy", "-o", "shots.sgy"], "must end in .png"),
        (&["gather", "shots.sgy", "-o", "no/a.png"], "no/a.png: cannot write this"),
        (&["gather", "shots.sgy", "--clip", "nan"], "from 1 to 100"),
        (&["gather", "shots.sgy", "--agc", "0"], "a window in seconds"),
        (&["gather", "shots.sgy", "--across", "z"], "not evenly spaced along that axis"),
        (&["model", "survey.yaml", "--shot", "3"], "--shot 3 is beyond its last, 2"),
        (&["model", "survey.yaml", "--at", "z=-5"], "a 2D survey has no sections"),
        (&["snapshots", "shots.sgy"], "not a whole snapshot"),
    ] {
        project.call(&[&["plot"], arguments].concat()).assert_says(2, &[said]);
    }
    assert!(project.names(".").iter().all(|name| !name.ends_with(".png")));
}
