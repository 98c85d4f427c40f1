//! Numbers that are read from a field: its value at a point, and integrals over each cell.

use rayon::prelude::*;

use super::reference::TablePoint;
use super::{Shape, Space};
use crate::control::{Job, Result};
use crate::mesh::{CellMap, Point};

const CELLS_PER_TASK: usize = 1024;

/// Four densities from a cell's number, and the field with its curl at a point of it.
pub type Densities<'a> = dyn Fn(usize, &Shape) -> [f64; 4] + Sync + 'a;

impl Space {
    /// The field `x` and its curl at a point of `cell`.
    pub fn read_at(&self, x: &[f64], cell: usize, point: &Point) -> Shape {
        let xi = CellMap::new(self.mesh(), cell).reference_point(point);
        let mut fields = Vec::new();
        self.field_at(
            x,
            cell,
            &self.basis.reference(cell).tabulate_points([xi]),
            &mut fields,
        );
        fields[0]
    }

    /// The integrals of `densities` over each cell. They are exact for quadratic forms on straight simplices.
    pub fn cell_integrals(
        &self,
        x: &[f64],
        densities: &Densities,
        job: &Job,
    ) -> Result<Vec<[f64; 4]>> {
        let mut all = vec![[0.0; 4]; self.mesh().cell_count()];
        for (block, reference) in self.mesh().blocks().iter().zip(&self.basis.references) {
            let table =
                reference.tabulate_rule(reference.with_curvature(reference.product_degree()));
            let tasks = all[block.cells.clone()]
                .par_chunks_mut(CELLS_PER_TASK)
                .enumerate();
            tasks.try_for_each(|(task, integrals)| {
                let mut fields = Vec::new();
                for (cell, sums) in (block.cells.start + task * CELLS_PER_TASK..).zip(integrals) {
                    self.field_at(x, cell, &table, &mut fields);
                    let map = CellMap::new(self.mesh(), cell);
                    let measure = |point: &TablePoint| map.jacobian(&point.map).measure();
                    let constant = map.is_affine().then(|| measure(&table.points[0]));
                    for (field, point) in fields.iter().zip(&table.points) {
                        let dx = point.weight * constant.unwrap_or_else(|| measure(point));
                        sums.iter_mut()
                            .zip(densities(cell, field))
                            .for_each(|(sum, density)| *sum += dx * density);
                    }
                }
                job.check()
            })?;
        }
        Ok(all)
    }
}
