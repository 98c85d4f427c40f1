//! Files that people take for meshes, and that we do not read: what each is, and what to do instead.

const MESH_FIRST: &str = "mesh it first, for example with Gmsh";
const CONVERT: &str = "export it in another format, or convert it with meshio";
const UNPACK: &str = "unpack it first";

/// A file that starts with these bytes.
const BY_START: [(&[u8], &str, &str); 16] = [
    (
        b"version https://git-lfs",
        "a Git LFS pointer and not the mesh itself",
        "fetch it with git lfs pull",
    ),
    (
        b"solid",
        "an STL surface, which has no volume cells",
        MESH_FIRST,
    ),
    (b"ply", "a PLY surface", CONVERT),
    (b"OFF", "an OFF surface", CONVERT),
    (b"ISO-10303-21", "a STEP geometry", MESH_FIRST),
    (
        b"DBRep_DrawableShape",
        "an Open CASCADE geometry",
        MESH_FIRST,
    ),
    (b"CASCADE Topology", "an Open CASCADE geometry", MESH_FIRST),
    (b"(0 ", "a Fluent mesh", CONVERT),
    (b"(1 \"", "a Fluent mesh", CONVERT),
    (b"\xc0\xa8\xa3\xa9ADF", "a CGNS file", CONVERT),
    (
        b"PK\x03\x04",
        "a ZIP archive, or a model that is saved as one",
        "unpack it, or export its mesh",
    ),
    (b"\xfd7zXZ", "an XZ archive", UNPACK),
    (b"BZh", "a bzip2 archive", UNPACK),
    (b"\x28\xb5\x2f\xfd", "a Zstandard archive", UNPACK),
    (b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (
        b"%%MatrixMarket",
        "a matrix and not a mesh",
        "open it, or give it to `curlscope run`",
    ),
];

/// A file that has these bytes near its start, in any letter case.
const BY_MARKER: [(&[u8], &str, &str); 18] = [
    (b"<html", "a web page", "download the raw file"),
    (b"<dolfin", "a DOLFIN XML mesh", "save it as XDMF"),
    (b"*KEYWORD", "an LS-DYNA model", CONVERT),
    (b"*ELEMENT_SOLID", "an LS-DYNA model", CONVERT),
    (b"NBLOCK,", "an Ansys archive", CONVERT),
    (b"/PREP7", "an Ansys script", CONVERT),
    (b"GAMBIT NEUTRAL", "a Gambit neutral file", CONVERT),
    (b"NDIME=", "an SU2 mesh", CONVERT),
    (
        b"FoamFile",
        "an OpenFOAM file",
        "export the mesh with foamToVTK",
    ),
    (
        b"Subcell Divisions",
        "an input of ElmerGrid",
        "make the mesh with `ElmerGrid 1 2 FILE`, and open its folder",
    ),
    (
        b"$PostFormat",
        "a Gmsh view and not a mesh",
        "save the mesh as .msh",
    ),
    (
        b"SetFactory(",
        "a Gmsh script",
        "mesh it with `gmsh -3 FILE`",
    ),
    (
        b"Physical Volume",
        "a Gmsh script",
        "mesh it with `gmsh -3 FILE`",
    ),
    (b"Point(1)", "a Gmsh script", "mesh it with `gmsh -3 FILE`"),
    (
        b"algebraic3d",
        "a Netgen geometry",
        "mesh it in Netgen, and save a .vol file",
    ),
    (b"S      1\n", "an IGES geometry", MESH_FIRST),
    (b"S0000001", "an IGES geometry", MESH_FIRST),
    (b"\nvn ", "an OBJ surface", CONVERT),
];

/// Whether `head` has the `marker`, in any letter case.
pub fn holds(head: &[u8], marker: &[u8]) -> bool {
    head.windows(marker.len())
        .any(|window| window.eq_ignore_ascii_case(marker))
}

/// What a file with this start is, and what to do with it, if we can tell.
pub fn identify(head: &[u8]) -> Option<String> {
    let by_start = BY_START
        .iter()
        .find(|entry| head.trim_ascii_start().starts_with(entry.0));
    let found = by_start
        .or_else(|| BY_MARKER.iter().find(|entry| holds(head, entry.0)))
        .copied();
    let is_binary_comsol = head.starts_with(&[0, 0, 0, 0, 1, 0, 0, 0]);
    let comsol =
        is_binary_comsol.then_some((head, "COMSOL's binary mesh", "export it as text, .mphtxt"));
    found
        .or(comsol)
        .map(|(_, what, advice)| format!("this is {what}; {advice}"))
}
