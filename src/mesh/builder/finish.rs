//! The steps from what a file says to a mesh.

use std::collections::BTreeMap;

use super::cells::Cells;
use super::sets::{UNUSED, assign_subdomains};
use super::{Builder, Element, Shape, coincident, contact, quality};
use crate::control::text::{self, counted};
use crate::control::{Error, Job, Result};
use crate::mesh::{CellType, DefectKind, Few, Mesh, Point, ReadOptions, bounds, ensure_cells_fit};

/// A mesh of surfaces is plane if its depth is below this share of its width.
const PLANE: f64 = 1e-7;
/// Outside these sizes, the powers of a length that the element matrices hold leave the range of `f64`.
const SIZES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

const LOST_GROUPS: &str = "the file names physical groups, but puts no cell in them, as MSH 2 does with \
                           Mesh.SaveAll; save it as MSH 4.1 to keep them";

impl Builder {
    /// Builds the mesh. It may have fatal defects; an error means that there is nothing to show.
    pub fn finish(mut self, options: &ReadOptions, job: &Job) -> Result<Mesh> {
        job.step("building the mesh", 0.0)?;
        if !(options.scale > 0.0 && options.scale.is_finite()) {
            return Err(Error::input(format!("mesh.scale must be positive, not {:?}", options.scale)));
        }
        self.end_numbering()?;
        self.sets.expand_unions()?;
        self.points.iter_mut().for_each(|point| *point *= options.scale);
        let (cell_type, census) = self.choose_cell_type()?;
        if options.merge_nodes || self.is_in_pieces {
            self.merge_nodes(cell_type, job)?;
        }
        let mut cells = self.cells(cell_type);
        let collapsed = cells.remove_collapsed();
        if cells.elements.is_empty() {
            let place = self.elements[collapsed.elements[0] as usize].place;
            return Err(Error::input("every cell is flat, because it uses a node twice").at(place));
        }

        let (mut points, vertex_of_node) = cells.number_vertices(&self.points, job)?;
        ensure_sensible_size(&points)?;
        let is_surface = cell_type.dimension() == 2 && !self.flatten(&mut points);
        let (mut corners, cell_of_element) = cells.sorted(points.len(), self.elements.len(), job)?;
        quality::orient(cell_type, &points, &mut corners);
        job.step("building the mesh", 0.3)?;
        let mut mesh = Mesh::new(cell_type, points, corners, job)?;
        mesh.warnings = self.take_warnings();
        assign_subdomains(&mut mesh, self.sets.groups(cell_type.dimension(), &cell_of_element));
        if self.sets.has_names(mesh.dimension()) && mesh.subdomains.iter().all(|label| label.is_entity) {
            mesh.warnings.push(LOST_GROUPS.to_owned());
        }
        self.add_facet_groups(&mut mesh, &vertex_of_node, job)?;

        job.step("checking the mesh", 0.6)?;
        if is_surface {
            report_surface(&mut mesh);
            return Ok(mesh);
        }
        self.report_other_shapes(&mut mesh, &census);
        self.report_collapsed(&mut mesh, &collapsed);
        quality::check_cells(&mut mesh);
        // Around cells that are flat or missing, the other checks would only repeat the news.
        if mesh.ensure_solvable().is_ok() {
            job.step("checking the mesh", 0.7)?;
            quality::check_facets(&mut mesh);
            contact::check(&mut mesh, job)?;
        }
        Ok(mesh)
    }

    /// The commonest type that we solve on, and the count of each shape of the highest dimension.
    fn choose_cell_type(&self) -> Result<(CellType, BTreeMap<Shape, usize>)> {
        let mut census = BTreeMap::new();
        for run in self.elements.chunk_by(|a, b| a.shape == b.shape) {
            *census.entry(run[0].shape).or_insert(0) += run.len();
        }
        let dimension = census.keys().map(|shape| shape.dimension()).max().unwrap_or(0);
        if dimension < 2 {
            let only =
                if census.is_empty() { String::new() } else { format!(", only {}", describe(&census)) };
            let notes: String = self.warnings.iter().map(|warning| format!("; {warning}")).collect();
            return Err(Error::input(format!("the file has no surface or volume cells{only}{notes}")));
        }
        census.retain(|shape, _| shape.dimension() == dimension);
        let solvable = census.iter().filter_map(|(shape, &count)| Some((count, shape.cell_type()?)));
        let (count, cell_type) = solvable.max().ok_or_else(|| Error::input(unsupported(&census)))?;
        ensure_cells_fit(count as f64, "use a coarser mesh")?;
        Ok((cell_type, census))
    }

    fn cells(&self, cell_type: CellType) -> Cells {
        let mut cells = Cells { cell_type, corners: Vec::new(), elements: Vec::new() };
        for (index, element) in
            (0..).zip(&self.elements).filter(|(_, e)| e.shape.cell_type() == Some(cell_type))
        {
            cells.corners.extend_from_slice(self.corners_of(element));
            cells.elements.push(index);
        }
        cells
    }

    fn merge_nodes(&mut self, cell_type: CellType, job: &Job) -> Result<()> {
        let cells = self.cells(cell_type).corners;
        let first = coincident::representatives(&self.points, cell_type, &cells, |_| true, job)?;
        self.corners.iter_mut().for_each(|node| *node = first[*node as usize]);
        Ok(())
    }

    /// Moves the points to z = 0 if they all have one z, and tells whether they do.
    fn flatten(&mut self, points: &mut [Point]) -> bool {
        let [low, high] = bounds(&*points);
        let tolerance = PLANE * (high - low).max() + 4.0 * f64::EPSILON * low.z.abs();
        if high.z - low.z > tolerance {
            return false;
        }
        if low.z.abs() > tolerance {
            let z = text::number(low.z);
            self.warnings
                .push(format!("all cells lie in the plane z = {z}; they are solved as a 2D mesh at z = 0"));
        }
        points.iter_mut().for_each(|point| point.z = 0.0);
        true
    }

    fn take_warnings(&mut self) -> Vec<String> {
        let curved = "the cells are of second or higher order; only their corners are used, so curved faces \
                      become flat";
        let periodic = "the mesh is periodic, but its paired faces are not solved as periodic; they get the \
                        boundary condition like any other";
        let notes = [(self.is_curved, curved), (self.is_periodic, periodic)];
        self.warnings.extend(notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned()));
        std::mem::take(&mut self.warnings)
    }

    fn add_facet_groups(&self, mesh: &mut Mesh, vertex_of_node: &[u32], job: &Job) -> Result<()> {
        let mut facet_of_element = vec![UNUSED; self.elements.len()];
        let mut strays = Vec::new();
        for (element, facet) in self.elements.iter().zip(&mut facet_of_element) {
            if element.shape.dimension() + 1 == mesh.dimension() && element.shape != Shape::Polygon {
                job.check()?;
                let rim: Few<u32, 4> =
                    self.corners_of(element).iter().map(|&n| vertex_of_node[n as usize]).collect();
                match mesh.find_facet(&rim) {
                    Some(found) => *facet = found as u32,
                    None => strays.push(element.place),
                }
            }
        }
        let groups = self.sets.groups(mesh.dimension() - 1, &facet_of_element);
        mesh.facet_groups = groups.into_iter().map(|(_, group)| group).collect();
        if let Some(place) = strays.first() {
            let elements = counted(strays.len(), "boundary element is", "boundary elements are");
            mesh.warnings.push(format!("{elements} no side of any cell and left out, the first at {place}"));
        }
        Ok(())
    }

    fn centre(&self, element: &Element) -> Point {
        let corners = self.corners_of(element);
        corners.iter().map(|&node| self.points[node as usize]).sum::<Point>() / corners.len() as f64
    }

    fn report_other_shapes(&self, mesh: &mut Mesh, census: &BTreeMap<Shape, usize>) {
        let is_other =
            |e: &&Element| census.contains_key(&e.shape) && e.shape.cell_type() != Some(mesh.cell_type);
        let others = self.elements.iter().filter(is_other).map(|element| self.centre(element)).collect();
        mesh.report(DefectKind::UnsupportedCells, others, |_, place| {
            format!("{}; the first other cell is at {place}", unsupported(census))
        });
    }

    fn report_collapsed(&self, mesh: &mut Mesh, collapsed: &Cells) {
        let elements: Vec<&Element> =
            collapsed.elements.iter().map(|&e| &self.elements[e as usize]).collect();
        mesh.report(DefectKind::FlatCells, elements.iter().map(|e| self.centre(e)).collect(), |n, place| {
            let cells = counted(n, "flat cell that uses", "flat cells that use");
            format!("the mesh has {cells} a node twice, the first at {place} ({})", elements[0].place)
        });
    }
}

fn ensure_sensible_size(points: &[Point]) -> Result<()> {
    let [low, high] = bounds(points);
    let size = (high - low).max();
    if SIZES.contains(&size) && low.amax() <= *SIZES.end() {
        return Ok(());
    }
    let (size, distance) = (text::number(size), text::number(low.amax()));
    Err(Error::input(format!(
        "the mesh is {size} across and {distance} from the origin; lengths must be from 1e-30 to 1e30"
    )))
}

fn report_surface(mesh: &mut Mesh) {
    let [low, high] = mesh.bounds();
    let cells = mesh.cell_type.plural();
    let advice = if (high - low).min() <= PLANE * (high - low).max() {
        "a 2D mesh must lie in the xy plane, so rotate it"
    } else {
        "mesh the volume, and in Gmsh add a Physical Volume or set Mesh.SaveAll"
    };
    let centres = (0..mesh.cell_count()).map(|cell| mesh.centroid(cell)).collect();
    mesh.report(DefectKind::SurfaceOnly, centres, |n, _| {
        format!(
            "the file has no volume cells, only a surface of {} {cells} in space; {advice}",
            text::count(n)
        )
    });
}

fn describe(census: &BTreeMap<Shape, usize>) -> String {
    let counts = census.iter().map(|(shape, &count)| counted(count, shape.nouns().0, shape.nouns().1));
    counts.collect::<Vec<_>>().join(", ")
}

fn unsupported(census: &BTreeMap<Shape, usize>) -> String {
    format!(
        "these cell types are not supported: the mesh has {}, but must be all tetrahedra, all hexahedra, all \
         triangles or all quadrilaterals",
        describe(census)
    )
}
