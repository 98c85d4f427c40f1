//! The field that a vector of unknowns stands for: at a point, or at the corners of every cell.

use rayon::prelude::*;

use super::element::Tabulated;
use super::geometry::{CellMap, corner};
use super::{Shape, Space};
use crate::linalg::Scalar;
use crate::mesh::Point;

/// A vector field at each corner of each cell. It may jump from one cell to the next.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Samples {
    /// The corners of one cell. Corner `a` of cell `c` has the index `c * corners + a`.
    pub corners: usize,
    pub re: Vec<[f32; 3]>,
    /// Present for a complex field.
    pub im: Option<Vec<[f32; 3]>>,
}

impl Space {
    /// The unknowns of `cell`, each with its function and that function's curl at `point`.
    pub fn basis_at(&self, cell: usize, point: &Point) -> Vec<(usize, Shape)> {
        let map = CellMap::new(self.mesh(), cell);
        let at = self.element.tabulate(&map.reference_point(point), 1.0);
        let jacobian = map.jacobian(&at.hats);
        let function = |(i, unknown, sign)| (unknown, jacobian.push_forward(&at.shapes[i]).scaled(sign));
        self.local_functions(cell).map(function).collect()
    }

    /// The field `x` at a point of `cell`.
    #[cfg(test)]
    pub fn evaluate<T: Scalar>(&self, x: &[T], cell: usize, point: &Point) -> [T; 3] {
        let basis = self.basis_at(cell, point);
        std::array::from_fn(|axis| basis.iter().map(|(unknown, shape)| x[*unknown] * shape.value[axis]).sum())
    }

    pub fn samples<T: Scalar>(&self, x: &[T]) -> Samples {
        self.sample(x, |shape| shape.value)
    }

    pub fn curl_samples<T: Scalar>(&self, x: &[T]) -> Samples {
        self.sample(x, |shape| shape.curl)
    }

    fn sample<T: Scalar>(&self, x: &[T], quantity: fn(Shape) -> Point) -> Samples {
        assert_eq!(x.len(), self.size());
        let part =
            |part: fn(T) -> f64| self.at_corners(&x.iter().map(|&x| part(x)).collect::<Vec<_>>(), quantity);
        let corners = self.element.cell_type.vertex_count();
        Samples { corners, re: part(T::re), im: T::COMPLEX.then(|| part(T::im)) }
    }

    fn at_corners(&self, x: &[f64], quantity: fn(Shape) -> Point) -> Vec<[f32; 3]> {
        let cell_type = self.element.cell_type;
        let corners: Vec<Tabulated> = (0..cell_type.vertex_count())
            .map(|a| self.element.tabulate(&corner(cell_type, a), 1.0))
            .collect();
        let mut samples = vec![[0.0; 3]; self.mesh().cell_count() * corners.len()];
        samples.par_chunks_mut(corners.len()).enumerate().with_min_len(1024).for_each(|(cell, samples)| {
            let map = CellMap::new(self.mesh(), cell);
            for (sample, at) in samples.iter_mut().zip(&corners) {
                let field = quantity(self.field_at(x, cell, &map, at));
                // A quadrilateral with a straight angle has no field at that corner.
                *sample = field.map(|x| if x.is_finite() { x as f32 } else { 0.0 }).into();
            }
        });
        samples
    }

    /// The field `x` and its curl at a tabulated point of `cell`.
    pub(super) fn field_at(&self, x: &[f64], cell: usize, map: &CellMap, at: &Tabulated) -> Shape {
        let mut sum = Shape::default();
        for (i, unknown, sign) in self.local_functions(cell) {
            let term = at.shapes[i].scaled(sign * x[unknown]);
            sum.value += term.value;
            sum.curl += term.curl;
        }
        map.jacobian(&at.hats).push_forward(&sum)
    }
}
