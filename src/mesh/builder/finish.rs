//! The steps from what a file says to a mesh.

use std::collections::BTreeMap;

use super::cells::Cells;
use super::sets::{UNUSED, assign_subdomains};
use super::{Builder, Element, Shape, coincident, contact, curves, quality};
use crate::control::text::{self, counted};
use crate::control::{Error, Job, Result};
use crate::mesh::groups::NOT_FUSED;
use crate::mesh::{
    DefectKind, Few, Group, Label, Mesh, Point, ReadOptions, bounds, ensure_cells_fit, node_order,
};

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
            return Err(Error::input(format!(
                "mesh.scale must be positive, not {:?}",
                options.scale
            )));
        }
        self.end_numbering()?;
        self.sets.expand_unions()?;
        self.node_order
            .get_or_insert_with(|| Box::new(node_order::gmsh));
        self.points
            .iter_mut()
            .for_each(|point| *point *= options.scale);
        let (dimension, census) = self.take_census()?;
        if options.merge_nodes || self.is_in_pieces {
            self.merge_nodes(dimension, job)?;
        }
        let mut cells = self.cells(dimension);
        let collapsed = cells.remove_collapsed();
        if cells.elements.is_empty() {
            let place = self.elements[collapsed.elements[0] as usize].place;
            return Err(Error::input("every cell is flat, because it uses a node twice").at(place));
        }

        let (mut points, vertex_of_node) = cells.number_vertices(&self.points, job)?;
        ensure_sensible_size(&points)?;
        let is_surface = dimension == 2 && (options.keep_surface || !self.flatten(&mut points));
        let (mut blocks, cell_of_element) = cells.sorted(points.len(), self.elements.len(), job)?;
        blocks
            .iter_mut()
            .for_each(|(cell_type, corners)| quality::orient(*cell_type, &points, corners));
        job.step("building the mesh", 0.3)?;
        let mut mesh = Mesh::from_blocks(points, blocks, job)?;
        mesh.warnings = self.take_warnings();
        self.add_curves(
            &mut mesh,
            options.curved && !is_surface,
            [&vertex_of_node, &cell_of_element],
            job,
        )?;
        assign_subdomains(&mut mesh, self.sets.groups(dimension, &cell_of_element));
        if self.sets.has_names(mesh.dimension())
            && mesh.subdomains.iter().all(|label| label.is_entity)
        {
            mesh.warnings.push(LOST_GROUPS.to_owned());
        }
        self.add_facet_groups(&mut mesh, &vertex_of_node, job)?;
        self.add_edge_groups(&mut mesh, &vertex_of_node);

        job.step("checking the mesh", 0.6)?;
        if is_surface {
            if !options.keep_surface {
                report_surface(&mut mesh);
            }
            return Ok(mesh);
        }
        self.report_other_shapes(&mut mesh, &census);
        self.report_collapsed(&mut mesh, &collapsed);
        quality::check_cells(&mut mesh);
        if mesh.is_curved() {
            curves::check(&mut mesh);
        }
        // Around cells that are flat or missing, the other checks would only report the same fault again.
        if mesh.ensure_solvable().is_ok() {
            job.step("checking the mesh", 0.7)?;
            quality::check_facets(&mut mesh);
            contact::check(&mut mesh, job)?;
        }
        Ok(mesh)
    }

    /// The highest dimension of an element, and the count of each shape of that dimension.
    fn take_census(&self) -> Result<(usize, BTreeMap<Shape, usize>)> {
        let mut census = BTreeMap::new();
        for run in self.elements.chunk_by(|a, b| a.shape == b.shape) {
            *census.entry(run[0].shape).or_insert(0) += run.len();
        }
        let dimension = census
            .keys()
            .map(|shape| shape.dimension())
            .max()
            .unwrap_or(0);
        if dimension < 2 {
            let only = if census.is_empty() {
                String::new()
            } else {
                format!(", only {}", describe(&census))
            };
            let notes: String = self
                .warnings
                .iter()
                .map(|warning| format!("; {warning}"))
                .collect();
            return Err(Error::input(format!(
                "the file has no surface or volume cells{only}{notes}"
            )));
        }
        census.retain(|shape, _| shape.dimension() == dimension);
        let count: usize = census
            .iter()
            .filter(|(shape, _)| shape.cell_type().is_some())
            .map(|(_, count)| count)
            .sum();
        if count == 0 {
            return Err(Error::input(unsupported(&census)));
        }
        ensure_cells_fit(count as f64, "use a coarser mesh")?;
        Ok((dimension, census))
    }

    fn cells(&self, dimension: usize) -> Cells {
        let mut cells = Cells::default();
        for (index, element) in (0..).zip(&self.elements) {
            if let Some(cell_type) = element
                .shape
                .cell_type()
                .filter(|own| own.dimension() == dimension)
            {
                cells.push(cell_type, self.corners_of(element), index);
            }
        }
        cells
    }

    fn merge_nodes(&mut self, dimension: usize, job: &Job) -> Result<()> {
        let first = coincident::representatives(
            &self.points,
            self.cells(dimension).edges(),
            |_| true,
            job,
        )?;
        self.corners
            .iter_mut()
            .for_each(|node| *node = first[*node as usize]);
        Ok(())
    }

    /// Moves the vertices and all nodes to the plane z = 0 if the vertices share one coordinate, and tells whether
    /// they do. The other two coordinates keep their order.
    fn flatten(&mut self, vertices: &mut [Point]) -> bool {
        let [low, high] = bounds(&*vertices);
        let tolerance =
            |axis: usize| PLANE * (high - low).max() + 4.0 * f64::EPSILON * low[axis].abs();
        let Some(normal) = (0..3)
            .rev()
            .find(|&axis| high[axis] - low[axis] <= tolerance(axis))
        else {
            return false;
        };
        let [first, second] = [[1, 2], [0, 2], [0, 1]][normal];
        let is_raised = low[normal].abs() > tolerance(normal);
        if is_raised || normal != 2 {
            let level = text::number(if is_raised { low[normal] } else { 0.0 });
            let [normal, first, second] = [normal, first, second].map(|axis| ["x", "y", "z"][axis]);
            let renamed = if normal == "z" {
                String::new()
            } else {
                format!(", whose x and y are the file's {first} and {second}")
            };
            self.warnings.push(format!(
                "all cells lie in the plane {normal} = {level}; they are solved as a 2D mesh at z = 0{renamed}"
            ));
        }
        for point in vertices.iter_mut().chain(&mut self.points) {
            *point = Point::new(point[first], point[second], 0.0);
        }
        true
    }

    fn take_warnings(&mut self) -> Vec<String> {
        let periodic = "the mesh is periodic, but its paired faces are not solved as periodic; they get the \
                        boundary condition like any other";
        self.warnings
            .extend(self.is_periodic.then(|| periodic.to_owned()));
        std::mem::take(&mut self.warnings)
    }

    fn add_facet_groups(&self, mesh: &mut Mesh, vertex_of_node: &[u32], job: &Job) -> Result<()> {
        let mut facet_of_element = vec![UNUSED; self.elements.len()];
        let mut strays = Vec::new();
        for (index, (element, facet)) in self.elements.iter().zip(&mut facet_of_element).enumerate()
        {
            if element.shape.dimension() + 1 == mesh.dimension() && element.shape != Shape::Polygon
            {
                job.check()?;
                let rim: Few<u32, 4> = self
                    .corners_of(element)
                    .iter()
                    .map(|&n| vertex_of_node[n as usize])
                    .collect();
                match mesh.find_facet(&rim) {
                    Some(found) => *facet = found as u32,
                    None => strays.push(index),
                }
            }
        }
        let groups = self.sets.groups(mesh.dimension() - 1, &facet_of_element);
        mesh.facet_groups = groups.into_iter().map(|(_, group)| group).collect();
        self.report_loose_sheets(mesh, &strays);
        Ok(())
    }

    /// Reports the boundary elements that are no cell's side. A group that has no others stays, but is empty.
    fn report_loose_sheets(&self, mesh: &mut Mesh, strays: &[usize]) {
        let Some(&first) = strays.first() else { return };
        let mut member = vec![UNUSED; self.elements.len()];
        strays.iter().for_each(|&stray| member[stray] = 0);
        let loose = self
            .sets
            .groups(mesh.dimension() - 1, &member)
            .into_iter()
            .map(|(_, group)| group.label);
        let loose: Vec<Label> = loose.collect();
        let names: Vec<String> = loose
            .iter()
            .take(5)
            .map(|label| format!("\"{label}\""))
            .collect();
        let of_groups = if names.is_empty() {
            String::new()
        } else {
            format!(" of {}", names.join(", "))
        };
        mesh.facet_groups
            .extend(loose.into_iter().map(|label| Group {
                label,
                members: Vec::new(),
            }));
        mesh.facet_groups.sort_by(|a, b| a.label.cmp(&b.label));
        mesh.facet_groups
            .dedup_by(|later, first| later.members.is_empty() && later.label == first.label);
        let centres = strays
            .iter()
            .map(|&stray| self.centre(&self.elements[stray]))
            .collect();
        mesh.report(DefectKind::LooseSheet, centres, |n, place| {
            format!(
                "{}{of_groups} {} no side of any cell and left out, the first at {place} ({}); that surface is {NOT_FUSED}",
                counted(n, "boundary element", "boundary elements"),
                if n == 1 { "is" } else { "are" },
                self.elements[first].place
            )
        });
    }

    /// A line that is no edge of a cell is left out, and so is a curve that the file puts in no group.
    fn add_edge_groups(&self, mesh: &mut Mesh, vertex_of_node: &[u32]) {
        if mesh.dimension() == 2
            || self
                .elements
                .iter()
                .all(|element| element.shape != Shape::Line)
        {
            return;
        }
        let edge = |element: &Element| match *self.corners_of(element) {
            [a, b] => mesh.find_edge(vertex_of_node[a as usize], vertex_of_node[b as usize]),
            _ => None,
        };
        let edge_of_element: Vec<u32> = self
            .elements
            .iter()
            .map(|element| edge(element).unwrap_or(UNUSED))
            .collect();
        let groups = self
            .sets
            .groups(1, &edge_of_element)
            .into_iter()
            .map(|(_, group)| group);
        mesh.edge_groups = groups.filter(|group| !group.label.is_entity).collect();
    }

    fn centre(&self, element: &Element) -> Point {
        let corners = self.corners_of(element);
        corners
            .iter()
            .map(|&node| self.points[node as usize])
            .sum::<Point>()
            / corners.len() as f64
    }

    fn report_other_shapes(&self, mesh: &mut Mesh, census: &BTreeMap<Shape, usize>) {
        let is_other =
            |e: &&Element| census.contains_key(&e.shape) && e.shape.cell_type().is_none();
        let others = self
            .elements
            .iter()
            .filter(is_other)
            .map(|element| self.centre(element))
            .collect();
        mesh.report(DefectKind::UnsupportedCells, others, |_, place| {
            format!(
                "{}; the first other cell is at {place}",
                unsupported(census)
            )
        });
    }

    fn report_collapsed(&self, mesh: &mut Mesh, collapsed: &Cells) {
        let elements: Vec<&Element> = collapsed
            .elements
            .iter()
            .map(|&e| &self.elements[e as usize])
            .collect();
        mesh.report(
            DefectKind::FlatCells,
            elements.iter().map(|e| self.centre(e)).collect(),
            |n, place| {
                let cells = counted(n, "flat cell that uses", "flat cells that use");
                format!(
                    "the mesh has {cells} a node twice, the first at {place} ({})",
                    elements[0].place
                )
            },
        );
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
    let cells = mesh.plural();
    let advice = "mesh the volume, and in Gmsh add a Physical Volume or set Mesh.SaveAll; a 2D mesh must lie in a \
                  coordinate plane; to light it with a wave instead, add [scattering]";
    let centres = (0..mesh.cell_count())
        .map(|cell| mesh.centroid(cell))
        .collect();
    mesh.report(DefectKind::SurfaceOnly, centres, |n, _| {
        format!(
            "the file has no volume cells, only a surface of {} {cells} in space; {advice}",
            text::count(n)
        )
    });
}

fn describe(census: &BTreeMap<Shape, usize>) -> String {
    let counts = census
        .iter()
        .map(|(shape, &count)| counted(count, shape.nouns().0, shape.nouns().1));
    counts.collect::<Vec<_>>().join(", ")
}

fn unsupported(census: &BTreeMap<Shape, usize>) -> String {
    format!(
        "these cell types are not supported: the mesh has {}, but may hold only tetrahedra, hexahedra, prisms \
         and pyramids, or triangles and quadrilaterals",
        describe(census)
    )
}
