//! What PEC surfaces inside the domain can do: seal a source off, and guide slow modes along a line.

use std::collections::BTreeMap;

use super::{Cause, CauseKind};
use crate::control::text::count;
use crate::linalg::DisjointSets;
use crate::mesh::{self, Mesh, Point};

/// An opening in the wall is the side of a line if it is this many times as long as it is wide.
const SLENDER: f64 = 8.0;
const ADD_WALL_VERTICES: &str =
    "wall_vertices = true puts those vertices in, as hx does by default.";

fn inner_sheets<'a>(mesh: &'a Mesh, pec: &'a [bool]) -> impl Iterator<Item = usize> + 'a {
    (0..pec.len()).filter(|&facet| pec[facet] && !mesh.is_boundary(facet))
}

fn middles(mesh: &Mesh, facets: impl Iterator<Item = usize>) -> Vec<Point> {
    facets
        .map(|facet| mesh.mean(&mesh.facet_vertices(facet)))
        .collect()
}

/// The PEC sheets that part the cells with a source from cells that no source reaches.
///
/// `loaded` tells the cells that carry a source. It is called only if sheets divide the mesh.
pub fn sealed_source(
    mesh: &Mesh,
    pec: &[bool],
    loaded: impl FnOnce() -> Vec<bool>,
) -> Option<Cause> {
    inner_sheets(mesh, pec).next()?;
    let mut sets = DisjointSets::new(mesh.cell_count());
    for facet in (0..pec.len()).filter(|&facet| !pec[facet] && !mesh.is_boundary(facet)) {
        let [a, b] = mesh.facet_cells[facet];
        sets.join(a as usize, b as usize);
    }
    let (chamber, chambers) = sets.labels();
    if chambers == 1 {
        return None;
    }
    let mut has_source = vec![false; chambers];
    for (&chamber, is_loaded) in chamber.iter().zip(loaded()) {
        has_source[chamber as usize] |= is_loaded;
    }
    let is_reached = |cell: u32| has_source[chamber[cell as usize] as usize];
    let seals = |&facet: &usize| {
        let [a, b] = mesh.facet_cells[facet];
        is_reached(a) != is_reached(b)
    };
    let places = middles(mesh, inner_sheets(mesh, pec).filter(seals));
    let unreached = (0..mesh.cell_count() as u32)
        .filter(|&cell| !is_reached(cell))
        .count();
    let finding = format!(
        "A closed PEC surface seals the source off from {} of the {} cells, so the field is zero there.",
        count(unreached),
        count(mesh.cell_count())
    );
    let remedy = "If that is not meant, take the PEC condition off that surface.";
    (!places.is_empty()).then(|| Cause::new(CauseKind::SealedSource, finding, remedy, &places))
}

/// Some facets, in sets that touch no other.
fn pieces(mesh: &Mesh, facets: impl Iterator<Item = usize> + Clone) -> Vec<Vec<usize>> {
    let mut sets = DisjointSets::new(mesh.vertex_count());
    for vertices in facets.clone().map(|facet| mesh.facet_vertices(facet)) {
        vertices
            .iter()
            .for_each(|&vertex| _ = sets.join(vertices[0] as usize, vertex as usize));
    }
    let mut pieces: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for facet in facets {
        let piece = sets.find(mesh.facet_vertices(facet)[0] as usize);
        pieces.entry(piece).or_default().push(facet);
    }
    pieces.into_values().collect()
}

/// The PEC sheets inside the mesh, and the pieces of PEC wall other than the largest.
pub fn inner_conductors(mesh: &Mesh, pec: &[bool]) -> Option<Cause> {
    let mut walls = pieces(mesh, (0..pec.len()).filter(|&facet| pec[facet]));
    walls
        .iter_mut()
        .max_by_key(|piece| piece.len())?
        .retain(|&facet| !mesh.is_boundary(facet));
    let places = middles(mesh, walls.into_iter().flatten());
    let finding = "The domain holds a conductor of its own. Without the wall's vertices in G, a potential that \
                   varies slowly along it is a slow mode, and κ grows like its length squared.";
    let kind = CauseKind::InnerConductors;
    (!places.is_empty()).then(|| Cause::new(kind, finding.to_owned(), ADD_WALL_VERTICES, &places))
}

/// Two plates that are joined at their ends, and so leave two long and narrow openings in the wall.
pub fn shorted_line(mesh: &Mesh, pec: &[bool]) -> Option<Cause> {
    let area = |&facet: &usize| {
        let cell = mesh.facet_cells[facet][0] as usize;
        let side = &mesh.reference(cell).facets[mesh.local_facet(cell, facet)];
        side.normal(&mesh.corners(cell)).norm()
    };
    let is_slender = |opening: &Vec<usize>| {
        let [low, high] = mesh::bounds(&middles(mesh, opening.iter().copied()));
        (high - low).norm_squared() > SLENDER * opening.iter().map(area).sum::<f64>()
    };
    let is_open = |&facet: &usize| mesh.dimension() == 3 && mesh.is_boundary(facet) && !pec[facet];
    let mut sides = pieces(mesh, (0..pec.len()).filter(is_open));
    sides.retain(is_slender);
    let finding = "The wall has long open sides, as a line between two plates has. Without the wall's vertices in G, a \
                   voltage that varies slowly along it is a slow mode, and κ grows like its length squared.";
    (sides.len() > 1).then(|| {
        let places = middles(mesh, sides.into_iter().flatten());
        Cause::new(
            CauseKind::ShortedLine,
            finding.to_owned(),
            ADD_WALL_VERTICES,
            &places,
        )
    })
}
