//! `wayfold.toml`, `--set`, and profiles as data.

use crate::support::{Project, feed, map};

fn with_config(text: &str) -> Project {
    let mut project = feed("t: A 08:00, B 08:10").project();
    project.build.config = Some(project.write("wayfold.toml", text));
    project
}

#[test]
fn set_overrides_the_file_which_overrides_the_defaults() {
    let mut project = with_config("\u{feff}[transit]\r\nchange_time = 60\r\nmax_rides = 3\r\n");
    project.build.set.push("transit.max_rides = 5".into());
    project.run();
    let settings = wayfold_format::Manifest::read(&project.build.out).unwrap().settings;
    assert_eq!(
        ["change_time", "max_rides", "access_radius"].map(|key| settings["transit"][key].as_u64()),
        [60, 5, 800].map(Some)
    );
}

#[test]
fn a_wrong_setting_is_named_with_its_source_and_cure() {
    with_config("[transit]\nchange_tme = 60").fails_with(&[
        "wayfold.toml",
        "transit.change_tme is not a setting",
        "transit.change_time?",
    ]);
    with_config("max_rides = 3").fails_with(&["transit.max_rides?"]);
    with_config("[transit]\n\nchange_time: 60").fails_with(&["wayfold.toml, line 3"]);
    with_config("[transit]\nchange_time = \"2 min\"")
        .fails_with(&["transit.change_time", "a number, without a unit"]);
    for (setting, cure) in [
        ("transit.max_rides=0", "from 1 to 16"),
        ("transit.change_time=nan", "from 0 to"),
        ("transit.max_rides=2.5", "whole number"),
        ("transit.max_rides", "KEY=VALUE"),
        ("road.profiles=car,boat", "bicycle, car, foot"),
        ("profile.van.speeds.primary=50", "base ="),
        ("transit.encoding=klingon", "windows-1252"),
    ] {
        feed("t: A 08:00, B 08:10")
            .set(setting)
            .project()
            .fails_with(&[&format!("--set {setting}"), cure]);
    }
}

#[test]
fn profiles_can_be_changed_and_added() {
    let kilometre = map("a         b").ways("ab", "surface=ice");
    assert_eq!(
        kilometre.clone().set("profile.car.speeds.residential=36").build().seconds('a', 'b'),
        100.0
    );
    let van = kilometre
        .set("profile.van.base=car")
        .set("profile.van.speed_caps.surface=ice=18")
        .set("road.profiles=[\"van\"]")
        .build();
    assert_eq!(van.set.profiles().collect::<Vec<_>>(), ["van"]);
    assert_eq!(van.by("van").seconds('a', 'b'), 200.0);
}
