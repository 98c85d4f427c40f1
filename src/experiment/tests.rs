use std::fs;
use std::path::Path;

use serde_json::json;

use super::*;
use crate::mesh::CellType;

const HAND_WRITTEN: &str = "\
# An iron core.
format = 1

[mesh] # the box
shape = 'Cube'
cells = 4.0   # coarse
refine = 0

# The core.
[[paint]]
name = \"iron\"
checkerboard = 2
alpha = 1e-3 # soft

[[run]]
preconditioner = \"H-LU\"
accuracy = 0.01 # loose

# The baseline.
[[run]]
preconditioner = \"jacobi\"
";

fn hand_written() -> Experiment {
    Experiment::from_toml(HAND_WRITTEN).unwrap()
}

fn refusal(text: &str) -> String {
    Experiment::from_toml(text).unwrap_err().to_string()
}

#[test]
fn files_are_read_as_people_type_them() {
    let windows = format!("\u{feff}{}", HAND_WRITTEN.replace('\n', "\r\n"));
    assert_eq!(
        Experiment::from_toml(&windows).unwrap().essence(),
        hand_written().essence()
    );
    let old_mac = HAND_WRITTEN.replace('\n', "\r");
    assert_eq!(
        Experiment::from_toml(&old_mac).unwrap().essence(),
        hand_written().essence()
    );
    assert_eq!(hand_written().mesh, MeshSettings::cube(4));
    assert_eq!(hand_written().runs[0].preconditioner.name(), "h-lu");
    for typed in [
        r#""my meshes\team7 é.msh""#,
        r#""my meshes\\team7 \u00e9.msh""#,
        r"'my meshes\team7 é.msh'",
    ] {
        let experiment = Experiment::from_toml(&format!("[mesh]\nfile = {typed} # \"x\"")).unwrap();
        assert_eq!(
            experiment.mesh_origin(),
            MeshOrigin::File(Path::new("my meshes").join("team7 é.msh"))
        );
    }
}

#[test]
fn a_refusal_names_the_line_the_key_and_the_cause() {
    let cases = [
        (
            "[problem]\nalhpa = 2",
            "line 4: unknown key `problem.alhpa`; the nearest known key is `alpha`",
        ),
        (
            "[[run]]\npreconditioner = 'ams'",
            "line 4: run.0.preconditioner: \"ams\" is not one of the choices: none,",
        ),
        (
            "[[run]]\ncycel = 'hybrid'",
            "line 4: unknown key `run.0.cycel`; the nearest known key is `cycle`",
        ),
        (
            "[[run]]\ncycle = 'round'",
            "line 4: run.0.cycle must be one of the choices: additive, hybrid",
        ),
        (
            "[[run]]\ntolerance = 'low'",
            "line 4: run.0.tolerance: found string",
        ),
        (
            "[[run]]\nrank = 2\naccuracy = 0.1",
            "`rank` and `accuracy` exclude each other",
        ),
        (
            "cells = 2.5",
            "line 3: mesh.cells: found floating point `2.5`, expected a whole number",
        ),
        (
            "cells = 4\nblocks = 3",
            "line 4: mesh.blocks must be a divisor",
        ),
        (
            "cell = 'quad'",
            "line 3: mesh.cell must be \"tet\", \"hex\"",
        ),
        ("file = 'a.msh'", "`file` and `shape` exclude each other"),
        (
            "[hmatrix]\nrank = 4\naccuracy = 0.1",
            "`rank` and `accuracy` exclude each other",
        ),
        (
            "[problem]\nbeta = [1, 2, 3]",
            "line 4: problem.beta: expected a number, a formula or [re, im]",
        ),
        (
            "[problem]\nbeta = nan",
            "line 4: problem.beta must be finite",
        ),
        ("[problem]\nbeta = 1,5", "line 4: this is not TOML"),
        ("cells =\u{a0}4", "no-break space"),
        (
            "[problem]\nresonances = 1e6",
            "line 4: problem.resonances must be within the limit",
        ),
        ("[run]\ntolerance = 1e-3", "double brackets"),
    ];
    for (text, cause) in cases {
        let message = refusal(&format!("[mesh]\nshape = 'cube'\n{text}"));
        assert!(message.contains(cause), "{text}: {message}");
    }
    assert!(refusal("").contains("[mesh] section is missing"));
    assert!(refusal("novelty = 1\nformat = 2").starts_with("line 2: format 2 is newer"));
}

#[test]
fn a_key_of_another_preconditioner_warns() {
    let mut experiment = hand_written();
    experiment.set("run.1.loops", &json!(true)).unwrap();
    assert_eq!(
        experiment.warnings(),
        ["run.1.loops has no effect on `jacobi`"]
    );
}

#[test]
fn paths_pick_entries_by_name_or_index() {
    let mut experiment = hand_written();
    experiment
        .set("paint.iron.alpha", &parse_value("1/2"))
        .unwrap();
    experiment.set("run.0.rank", &parse_value("8")).unwrap();
    experiment
        .set("run.jacobi.tolerance", &parse_value("1e-3"))
        .unwrap();
    experiment.set("mesh.cell", &parse_value("HEX")).unwrap();
    experiment.set("hmatrix.eta", &json!(3)).unwrap();
    assert_eq!(experiment.get("paint.0.alpha"), Some(json!("1/2")));
    assert_eq!(
        (
            experiment.get("run.0.rank"),
            experiment.get("run.0.accuracy")
        ),
        (Some(json!(8)), None)
    );
    assert_eq!(
        (experiment.runs[1].tolerance, experiment.mesh.cell),
        (1e-3, Some(CellType::Hexahedron))
    );
    assert_eq!(experiment.get("hmatrix.eta"), Some(json!(3.0)));

    let before = experiment.clone();
    let cases = [
        ("paint.copper.alpha", "it has 0 (iron)"),
        ("mesh.cels", "nearest known key is `cells`"),
        ("parameters.eps", "no such parameter"),
        ("mesh.cells.x", "has no part"),
        ("mesh..cells", "dotted path"),
    ];
    for (path, cause) in cases {
        let message = experiment.set(path, &json!(1)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(
        experiment
            .set("mesh.file", &json!("a\tb.msh"))
            .unwrap_err()
            .to_string()
            .contains("no tab")
    );
    assert_eq!(experiment, before);
}

#[test]
fn saving_rewrites_only_what_changed() {
    assert_eq!(hand_written().to_toml(), HAND_WRITTEN);
    let mut experiment = hand_written();
    experiment.paints[0].alpha = Some(1e-6.into());
    experiment.runs.remove(0);
    experiment.runs[0].max_iterations = 50;
    let text = experiment.to_toml();
    assert!(
        text.starts_with("# An iron core.\nformat = 1\n\n[mesh] # the box\nshape = 'Cube'"),
        "{text}"
    );
    assert!(
        text.contains("alpha = 1e-6 # soft\n\n# The baseline.\n[[run]]"),
        "{text}"
    );
    assert!(text.ends_with("max_iterations = 50\n# loose\n"), "{text}");
    assert_eq!(
        Experiment::from_toml(&text).unwrap().tree(),
        experiment.tree()
    );
}

#[test]
fn text_of_several_lines_is_the_same_whatever_the_line_ends() {
    let unix = "format = 1\n[mesh]\nshape = 'cube'\n[[run]]\nname = \"\"\"one\ntwo\"\"\"\n";
    let windows = unix.replace('\n', "\r\n");
    let mut experiment = Experiment::from_toml(&windows).unwrap();
    assert_eq!(experiment.get("run.0.name"), Some(json!("one\ntwo")));
    assert_eq!(experiment.to_toml(), windows);
    for name in ["three\nfour", "five\r\nsix", "file = \"a\\b\""] {
        experiment.set("run.0.name", &json!(name)).unwrap();
        assert_eq!(
            Experiment::from_toml(&experiment.to_toml())
                .unwrap()
                .get("run.0.name"),
            Some(json!(name))
        );
    }
}

#[test]
fn random_edits_survive_a_save() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let mut experiment = if rng.bool() {
            hand_written()
        } else {
            hand_written().essence()
        };
        for _ in 0..6 {
            let run = Run {
                tolerance: rng.f64() * 1e-3 + 1e-9,
                ..Run::new(
                    rng.choice(Preconditioner::all().collect::<Vec<_>>())
                        .unwrap(),
                )
            };
            match rng.u8(..7) {
                0 => experiment
                    .runs
                    .insert(rng.usize(..=experiment.runs.len()), run),
                1 => rng.shuffle(&mut experiment.runs),
                2 => _ = experiment.runs.pop(),
                3 => experiment.problem.beta = Some((rng.f64() * 1e20).into()),
                4 => experiment.view.camera.zoom = rng.f64(),
                5 => experiment.hmatrix = rng.bool().then(HMatrixOptions::default),
                _ => experiment.pins.push(Pin {
                    label: "a \"pin\"\n".into(),
                    result: "{\"a\": null}".into(),
                    experiment: Arc::new(experiment.essence()),
                }),
            }
            let text = experiment.to_toml();
            let reopened =
                Experiment::from_toml(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(reopened.tree(), experiment.tree(), "{text}");
            if rng.bool() {
                experiment = reopened;
            }
        }
    }
}

#[test]
fn a_saved_experiment_moves_with_its_mesh() {
    let root = tempfile::tempdir().unwrap();
    let (old, new) = (root.path().join("old"), root.path().join("nöw here"));
    fs::create_dir_all(old.join("meshes")).unwrap();
    fs::write(old.join("meshes/a.msh"), "mesh\n").unwrap();
    Experiment::new(MeshSettings::from_file(&old.join("meshes/a.msh")))
        .save(&old.join("e.toml"))
        .unwrap();
    fs::rename(&old, &new).unwrap();

    let reopened = Experiment::load(&new.join("e.toml")).unwrap();
    assert_eq!(reopened.mesh.file.as_deref(), Some("meshes/a.msh"));
    fs::write(new.join("meshes/a.msh"), "mesh\r\n").unwrap();
    assert_eq!(reopened.mesh_fingerprint(), reopened.mesh.fingerprint);
    fs::write(new.join("meshes/a.msh"), "another").unwrap();
    assert_ne!(reopened.mesh_fingerprint(), reopened.mesh.fingerprint);
}

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("e.toml");
    fs::write(&path, "old").unwrap();
    let failure = write_atomically(&path, |file| {
        file.write_all(b"half")?;
        Err(std::io::ErrorKind::StorageFull.into())
    });
    assert!(failure.unwrap_err().to_string().contains("e.toml"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_sweep_runs_its_last_axis_fastest() {
    let axes = "[[sweep]]\npath = 'mesh.cells'\nvalues = [2, 4]\n[[sweep]]\npath = 'run.0.rank'\nvalues = [1, 2, 3]";
    let experiment = Experiment::from_toml(&format!("{HAND_WRITTEN}{axes}")).unwrap();
    let case = experiment.sweep_case(4).unwrap().experiment;
    assert_eq!(
        (
            experiment.sweep_size(),
            case.mesh.cells,
            case.runs[0].options.get("rank")
        ),
        (6, Some(4), Some(2))
    );
    assert_eq!(case.sweep_size(), 0);
}

#[test]
fn a_recorded_step_leads_to_the_recorded_state() {
    let mut lesson = hand_written();
    let mut state = Experiment::opening();
    state.view.name = "solution".into();
    lesson.steps.push(Step::between("First", &lesson, &state));
    lesson
        .steps
        .push(toml_edit::de::from_str("title = 'Second'\nset = { mesh.cells = 2 }").unwrap());
    let lesson = Experiment::from_toml(&lesson.to_toml()).unwrap();

    let first = lesson.at_step(0).unwrap();
    assert_eq!(
        (first.essence(), &first.view),
        (state.essence(), &state.view)
    );
    let second = lesson.at_step(1).unwrap();
    assert_eq!((second.mesh.cells, second.mesh.blocks), (Some(2), Some(2)));
    assert!(lesson.at_step(2).is_err());
}

#[test]
fn a_new_mesh_drops_what_only_the_old_one_had() {
    let mut beam = Experiment::from_toml("mesh = { shape = 'beam', length = 3 }").unwrap();
    beam.set("mesh.file", &"builtin:coil".into()).unwrap();
    assert_eq!(beam.mesh.length, None);

    let device = Experiment::load("lesson:team7".as_ref()).unwrap();
    assert!(!device.coils.is_empty());
    let cube = presets::ALL[0].apply(&device);
    assert!(cube.coils.is_empty() && cube.probes.is_empty());
}

#[test]
fn the_family_of_elements_may_be_in_any_letter_case() {
    let text = "mesh.shape = 'cube'\nelements.family = 'Second'";
    let elements = Experiment::from_toml(text).unwrap().elements.unwrap();
    assert_eq!(elements.family, ElementFamily::Second);
}
