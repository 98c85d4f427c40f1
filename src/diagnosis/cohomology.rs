//! The edge fields that are curl-free on a set of cells and zero on some edges, modulo gradients.
//!
//! That is the first cohomology of the region relative to those edges. In the gauge of a spanning forest,
//! a face with one unknown edge fixes that edge; where none is left, an edge becomes a parameter. Each
//! other face constrains the parameters, and those that stay free are the basis.
//! Each basis field lives on a *cut*: the surface where two branches of the forest meet.

use std::cmp::Reverse;

use super::complex::Complex;
use super::forest::{Forest, Preference, Region, Walls};
use crate::control::{Job, Result};
use crate::linalg::{Csr, sparse};
use crate::mesh::Mesh;

/// Coefficients are small fractions, so anything below this is a rounded zero.
const ZERO: f64 = 1e-9;
/// Faces between two looks at the job.
const FACES_PER_CHECK: usize = 1 << 14;

/// A linear combination of parameters, sorted by parameter.
type Combination = Vec<(u32, f64)>;

/// One of the stored combinations, or its negative. The edges of a cut nearly all share theirs.
#[derive(Clone, Copy, PartialEq)]
struct Value(i32);

impl Value {
    const ZERO: Self = Self(0);

    fn times(self, sign: i32) -> Self {
        Self(self.0 * sign)
    }

    /// The place of its combination, and its sign.
    fn parts(self) -> (usize, f64) {
        (self.0.unsigned_abs() as usize, f64::from(self.0.signum()))
    }
}

/// A basis of the cohomology.
pub struct Basis {
    /// One row per edge of the mesh, and one column per field.
    pub by_edge: Csr<f64>,
    /// For each field, an edge on which it is 1 and the others are 0.
    pub seeds: Vec<usize>,
}

/// One row per independent field that is curl-free on `cells` and zero on the `held` edges.
///
/// The columns are the mesh's edges. The fields are zero outside the cells.
pub fn cohomology(
    mesh: &Mesh,
    cells: &[bool],
    held: &[bool],
    walls: Walls,
    job: &Job,
) -> Result<Csr<f64>> {
    let complex = Complex::new(mesh);
    let region = Region::new(&complex, cells, held, walls);
    let prefer = |_| Preference {
        rank: 0,
        length: 1.0,
    };
    let forest = Forest::new(&complex, &region, &prefer, job)?;
    let basis = Basis::new(&complex, &region, &forest, &prefer, job)?;
    Ok(sparse::transpose(&basis.by_edge))
}

impl Basis {
    /// The basis whose seeds close the best cycles of `forest`.
    pub fn new(
        complex: &Complex,
        region: &Region,
        forest: &Forest,
        prefer: &impl Fn(usize) -> Preference,
        job: &Job,
    ) -> Result<Self> {
        let mut state = Propagation::new(complex, region, forest);
        state.propagate(job)?;
        let mut open: Vec<usize> = (0..region.edges.len())
            .filter(|&edge| state.unknown[edge])
            .collect();
        open.sort_by_cached_key(|&edge| {
            let Preference { rank, length } = prefer(edge);
            let arms: f32 = complex.mesh.edges[edge]
                .iter()
                .map(|&end| forest.distance(end as usize))
                .sum();
            (Reverse(rank), (arms + length).to_bits())
        });
        for edge in open {
            if state.unknown[edge] {
                state.add_parameter(edge);
                state.propagate(job)?;
            }
        }
        state.into_basis(job)
    }
}

struct Propagation<'a> {
    complex: &'a Complex<'a>,
    unknown: Vec<bool>,
    values: Vec<Value>,
    /// What the values refer to. The first is empty.
    combinations: Vec<Combination>,
    /// The unknown edges of each face of the region. Other faces count none.
    missing: Vec<u8>,
    /// Faces with at most one unknown edge. Any order gives the same basis, and the newest are still in the cache.
    ready: Vec<u32>,
    /// Each parameter's edge.
    seeds: Vec<usize>,
    /// A constrained parameter, in terms of earlier ones.
    substitutes: Vec<Option<Combination>>,
}

impl<'a> Propagation<'a> {
    fn new(complex: &'a Complex, region: &Region, forest: &Forest) -> Self {
        let mut unknown: Vec<bool> = region
            .edges
            .iter()
            .zip(region.held)
            .map(|(&e, &held)| e && !held)
            .collect();
        forest.edges().for_each(|edge| unknown[edge] = false);
        let count = |face: usize| {
            complex
                .edges_of(face)
                .iter()
                .filter(|&&e| unknown[e as usize])
                .count() as u8
        };
        let missing: Vec<u8> = region
            .faces
            .iter()
            .enumerate()
            .map(|(face, &inside)| if inside { count(face) } else { 0 })
            .collect();
        Self {
            complex,
            values: vec![Value::ZERO; unknown.len()],
            combinations: vec![Vec::new()],
            unknown,
            ready: (0..missing.len() as u32)
                .filter(|&face| missing[face as usize] == 1)
                .collect(),
            missing,
            seeds: Vec::new(),
            substitutes: Vec::new(),
        }
    }

    fn add_parameter(&mut self, edge: usize) {
        let value = self.store(vec![(self.seeds.len() as u32, 1.0)]);
        self.fix(edge, value);
        self.seeds.push(edge);
        self.substitutes.push(None);
    }

    fn store(&mut self, combination: Combination) -> Value {
        if combination.is_empty() {
            return Value::ZERO;
        }
        self.combinations.push(combination);
        Value(self.combinations.len() as i32 - 1)
    }

    #[inline]
    fn sum(&mut self, x: Value, y: Value) -> Value {
        if (x == Value::ZERO) | (y == Value::ZERO) | (x.0 == -y.0) {
            Value(x.0 + y.0)
        } else {
            self.store_sum(x, y)
        }
    }

    #[inline(never)]
    fn store_sum(&mut self, x: Value, y: Value) -> Value {
        let sum = [x, y]
            .map(Value::parts)
            .into_iter()
            .fold(Vec::new(), |sum, (place, sign)| {
                add(sum, sign, &self.combinations[place])
            });
        self.store(sum)
    }

    fn fix(&mut self, edge: usize, value: Value) {
        (self.unknown[edge], self.values[edge]) = (false, value);
        for &face in self.complex.edge_faces.of(edge) {
            let missing = &mut self.missing[face as usize];
            *missing = missing.saturating_sub(1);
            // To take it back needs no branch, as to decide first would.
            self.ready.push(face);
            self.ready
                .truncate(self.ready.len() - usize::from(*missing != 1));
        }
    }

    /// Makes the circulation round every ready face zero.
    fn propagate(&mut self, job: &Job) -> Result<()> {
        while let Some(face) = self.ready.pop() {
            let face = face as usize;
            if face.is_multiple_of(FACES_PER_CHECK) {
                job.check()?;
            }
            let (complex, mut circulation, mut open) = (self.complex, Value::ZERO, None);
            for (edge, sign) in complex.rim(face) {
                circulation = self.sum(circulation, self.values[edge].times(sign));
                open = if self.unknown[edge] {
                    Some((edge, sign))
                } else {
                    open
                };
            }
            if let Some((edge, sign)) = open {
                self.fix(edge, circulation.times(-sign));
            } else if circulation != Value::ZERO {
                self.constrain(self.combinations[circulation.parts().0].clone());
            }
        }
        Ok(())
    }

    /// Demands that `sum` be zero, by giving up its latest free parameter.
    fn constrain(&mut self, mut sum: Combination) {
        while let Some((last, weight)) = sum.pop() {
            match &self.substitutes[last as usize] {
                Some(substitute) => sum = add(sum, weight, substitute),
                None => {
                    return self.substitutes[last as usize] =
                        Some(add(Vec::new(), -1.0 / weight, &sum));
                }
            }
        }
    }

    fn into_basis(self, job: &Job) -> Result<Basis> {
        let in_fields = |sum: &[(u32, f64)], known: &[Combination]| {
            sum.iter().fold(Vec::new(), |sum, &(parameter, weight)| {
                add(sum, weight, &known[parameter as usize])
            })
        };
        let (mut seeds, mut parameters) = (Vec::new(), Vec::new());
        for (&seed, substitute) in self.seeds.iter().zip(&self.substitutes) {
            job.check()?;
            parameters.push(match substitute {
                Some(sum) => in_fields(sum, &parameters),
                None => vec![(seeds.len() as u32, 1.0)],
            });
            seeds.extend(substitute.is_none().then_some(seed));
        }
        let mut is_used = vec![false; self.combinations.len()];
        self.values
            .iter()
            .for_each(|value| is_used[value.parts().0] = true);
        let used = self.combinations.iter().zip(is_used);
        let fields: Vec<Combination> = used
            .map(|(sum, is_used)| in_fields(if is_used { sum } else { &[] }, &parameters))
            .collect();
        let by_edge = sparse::from_sorted_rows((self.values.len(), seeds.len()), 0, |edge, row| {
            let (place, sign) = self.values[edge].parts();
            fields[place]
                .iter()
                .for_each(|&(field, value)| row.push(field, sign * value));
        });
        Ok(Basis { by_edge, seeds })
    }
}

/// x + a·y
fn add(x: Combination, a: f64, y: &[(u32, f64)]) -> Combination {
    if y.is_empty() {
        return x;
    }
    let mut sum = Vec::with_capacity(x.len() + y.len());
    let mut x = x.into_iter().peekable();
    for &(parameter, weight) in y {
        sum.extend(std::iter::from_fn(|| x.next_if(|term| term.0 < parameter)));
        let weight = a * weight
            + x.next_if(|term| term.0 == parameter)
                .map_or(0.0, |term| term.1);
        if weight.abs() > ZERO {
            sum.push((parameter, weight));
        }
    }
    sum.extend(x);
    sum
}
