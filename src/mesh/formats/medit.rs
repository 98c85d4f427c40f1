//! Medit's `.mesh` and binary `.meshb` (Frey, "MEDIT: an interactive mesh visualization software", and the
//! manual of libMeshb). A cell's material is its reference. Unknown sections are skipped.

use super::number::{ByteOrder, Kind};
use super::scanner::Scanner;
use crate::control::{Job, Result};
use crate::mesh::builder::{Builder, Shape};

/// The codes of a binary file's sections.
const DIMENSION: i64 = 3;
const VERTICES: i64 = 4;
const END: i64 = 54;

/// The sections of elements, as (keyword, code, shape, nodes).
const ELEMENTS: [(&str, i64, Shape, usize); 20] = [
    ("Edges", 5, Shape::Line, 2),
    ("EdgesP2", 25, Shape::Line, 3),
    ("EdgesP3", 92, Shape::Line, 4),
    ("Triangles", 6, Shape::Triangle, 3),
    ("TrianglesP2", 24, Shape::Triangle, 6),
    ("TrianglesP3", 90, Shape::Triangle, 10),
    ("Quadrilaterals", 7, Shape::Quadrilateral, 4),
    ("Quadrangles", 7, Shape::Quadrilateral, 4),
    ("QuadrilateralsQ2", 27, Shape::Quadrilateral, 9),
    ("Tetrahedra", 8, Shape::Tetrahedron, 4),
    ("TetrahedraP2", 30, Shape::Tetrahedron, 10),
    ("TetrahedraP3", 96, Shape::Tetrahedron, 20),
    ("Hexahedra", 10, Shape::Hexahedron, 8),
    ("Hexaedra", 10, Shape::Hexahedron, 8),
    ("HexahedraQ2", 33, Shape::Hexahedron, 27),
    ("Prisms", 9, Shape::Prism, 6),
    ("Pentahedra", 9, Shape::Prism, 6),
    ("PrismsP2", 86, Shape::Prism, 18),
    ("Pyramids", 49, Shape::Pyramid, 5),
    ("PyramidsP2", 87, Shape::Pyramid, 14),
];

struct Reader {
    builder: Builder,
    dimension: usize,
    /// The binary types.
    integer: Kind,
    real: Kind,
}

pub fn read_text(bytes: &[u8], job: &Job) -> Result<Builder> {
    let (mut reader, file) = (Reader::new(2), &mut Scanner::new(bytes, Some(b'#'), job));
    while let Some(word) = file.next_word()? {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        if is("End") {
            break;
        } else if is("Dimension") {
            reader.dimension = file.dimension()?;
        } else if is("Vertices") {
            reader.read_vertices(file)?;
        } else if let Some(&(_, _, shape, nodes)) = ELEMENTS.iter().find(|section| is(section.0)) {
            reader.read_elements(file, shape, nodes)?;
        } else if word.starts_with(b"Periodic") {
            reader.builder.is_periodic = true;
            continue;
        } else if is("Polyhedra") || is("Polygons") || word.starts_with(b"Tetra") || word.starts_with(b"Hexa")
        {
            return Err(file.unexpected("cells of a type that is supported", word));
        } else {
            continue;
        }
        if file.sees_number() {
            return Err(file.error("the section has more numbers than its count announces"));
        }
    }
    Ok(reader.builder)
}

pub fn is_binary(head: &[u8]) -> bool {
    matches!(head, [1, 0, 0, 0, 1..=4, 0, 0, 0, ..] | [0, 0, 0, 1, 0, 0, 0, 1..=4, ..])
}

/// Each section has a code, and the position of the next.
pub fn read_binary(bytes: &[u8], job: &Job) -> Result<Builder> {
    let file = &mut Scanner::new(bytes, None, job);
    let is_big = file.take(4, "the binary number 1")?[0] == 0;
    file.binary = Some(if is_big { ByteOrder::Big } else { ByteOrder::Little });
    let version = file.typed_integer(Kind::INT, "the version")?;
    let mut reader = Reader::new(version);
    loop {
        let code = file.typed_integer(Kind::INT, "a section")?;
        if code == END {
            return Ok(reader.builder);
        }
        let next = file.typed_integer(Kind::Unsigned(if version < 3 { 4 } else { 8 }), "a position")?;
        if code == DIMENSION {
            reader.dimension = file.typed_integer(Kind::INT, "the dimension")?.clamp(2, 3) as usize;
        } else if code == VERTICES {
            reader.read_vertices(file)?;
        } else if let Some(&(_, _, shape, nodes)) = ELEMENTS.iter().find(|section| section.1 == code) {
            reader.read_elements(file, shape, nodes)?;
        } else {
            let ahead = (next as usize).checked_sub(bytes.len() - file.remaining().len());
            file.take(
                ahead.ok_or_else(|| file.error("the next section lies before this one"))?,
                "a section",
            )?;
        }
    }
}

impl Reader {
    fn new(version: i64) -> Self {
        let integer = Kind::Signed(if version < 4 { 4 } else { 8 });
        let real = Kind::Float(if version < 2 { 4 } else { 8 });
        Self { builder: Builder::default(), dimension: 3, integer, real }
    }

    fn read_vertices(&mut self, file: &mut Scanner) -> Result<()> {
        for number in 1..=file.typed_count(self.integer, "vertices")? {
            self.builder.node(number as i64, file.point(self.real, self.dimension)?)?;
            file.typed_integer(self.integer, "a vertex's reference")?;
        }
        Ok(())
    }

    fn read_elements(&mut self, file: &mut Scanner, shape: Shape, node_count: usize) -> Result<()> {
        let mut nodes = Vec::new();
        for _ in 0..file.typed_count(self.integer, shape.nouns().1)? {
            file.nodes(self.integer, node_count, &mut nodes)?;
            let reference = file.typed_integer(self.integer, "an element's reference")?;
            self.builder.tagged_element(shape, &nodes, reference, file.place())?;
        }
        Ok(())
    }
}
