//! Files that are wrong, cut short or too large.

use super::*;

#[test]
fn a_sheet_that_is_no_side_of_any_cell_is_called_not_fused() {
    let mesh = parse(text("free-field.bdf").replace("1,4,10,7", "1,5,11,7")).unwrap();
    assert_eq!(mesh.defects[0].kind, DefectKind::LooseSheet);
    let refusal = mesh.select_facets(&named("port")).unwrap_err().to_string();
    assert!(
        [&refusal, &mesh.warnings[0]]
            .iter()
            .all(|text| text.contains("\"port\"") && text.contains("not fused"))
    );
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let head = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n$Elements\n";
    let file = |element: &str| format!("{head}1\n{element}\n$EndElements\n");
    let sound = file("1 2 0 1 2 3");
    assert_eq!(parse(&sound).unwrap().volume(), 0.5);
    let saved_all = file("1 2 2 0 5 1 2 3") + "$PhysicalNames\n1\n2 1 \"air\"\n$EndPhysicalNames\n";
    assert!(parse(saved_all).unwrap().warnings[0].contains("Mesh.SaveAll"));
    for (text, expected) in [
        (
            file("1 2 0 1 2 9"),
            "line 12: a triangle uses node 9, which the file does not define",
        ),
        (
            file("1 2 0 1 2"),
            "line 12: the line ends where a node number should be",
        ),
        (
            file("1 200 0 1 2 3"),
            "line 12: element type 200 is not supported",
        ),
        (
            file("1 1 0 1 2"),
            "the file has no surface or volume cells, only 1 line",
        ),
        (
            sound.replace("2 1 0 0", "2 1,5 0 0"),
            "line 7: expected a coordinate, but found \"1,5\"",
        ),
        (
            sound.replace("2 1 0 0", "2 nan 0 0"),
            "line 12: a triangle uses node 2, whose coordinates are not",
        ),
        (
            sound.replace("2 1 0 0", "1 1 0 0"),
            "node 1 is defined twice",
        ),
        (
            sound.replace("2.2", "3"),
            "line 2: MSH version 3 is not read",
        ),
        (
            text("text.vtu").replace("Cells=\"52", "Cells=\"51"),
            "has 52 values, not 51",
        ),
        ("solid cube".to_owned(), "STL"),
        ("$ a model\n*KEYWORD\n*NODE".to_owned(), "LS-DYNA"),
        ("*KEYWORD\n*NODE".to_owned(), "LS-DYNA"),
        ("(0 \"made by Fluent\")".to_owned(), "Fluent"),
        ("0 1 2\n3 4 5".to_owned(), "no known mesh format"),
        (
            "GRID,1,5,0.,0.,0.".to_owned(),
            "line 1: a node in a local coordinate system",
        ),
        (text("mesh.xdmf"), "mesh.h5: there is no such file"),
        (
            text("../unusual-meshes/comma.inp"),
            "line 3: a node has a number and three coordinates",
        ),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    let missing = inspect(
        &path("nowhere.msh"),
        &ReadOptions::default(),
        &Job::silent(),
    )
    .unwrap_err();
    assert!(
        missing
            .to_string()
            .ends_with("nowhere.msh: there is no such file")
    );
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    // Nastran's entries stand alone, with no count and no certain end.
    for file in TWO_CUBES
        .into_iter()
        .filter(|file| !file.ends_with("bdf"))
        .chain(["netgen.vol.gz"])
    {
        let bytes = std::fs::read(path(file)).unwrap();
        assert!(parse(&bytes[..bytes.len() * 2 / 3]).is_err(), "{file}");
    }
}

#[test]
fn sizes_in_a_file_are_not_trusted() {
    let nodes = |count: &str| {
        parse(format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{count}\n1 0 0 0\n"
        ))
    };
    assert!(matches!(nodes("9000000000000"), Err(Error::Limit(_))));
    assert!(matches!(nodes("50000000"), Err(Error::Input(_))));

    let bomb = [gzip(b"mesh3d\n"), gzip(&vec![b' '; 1 << 20]).repeat(4000)].concat();
    assert!(matches!(parse(bomb), Err(Error::Limit(_))));

    let doubling = text("gmsh.inp") + &"*Elset, elset=air\nair, air, air, air\n".repeat(40);
    assert!(matches!(parse(doubling), Err(Error::Limit(_))));

    let mut blocks = std::fs::read(path("raw-lzma.vtu")).unwrap();
    let data = blocks.windows(2).position(|pair| pair == b" _").unwrap() + 2;
    blocks[data..].fill(0x10);
    assert!(matches!(parse(blocks), Err(Error::Limit(_))));
}

#[test]
fn a_cancelled_job_stops_the_reader() {
    let job = Job::silent();
    job.cancel();
    assert_eq!(
        builtin("coil", &ReadOptions::default(), &job),
        Err(Error::Cancelled)
    );
}
