//! The nodal matrices of the auxiliary spaces: L of (α∇p, ∇q) + (βp, q), and S of (β∇p, ∇q).
//!
//! On straight simplices two vertices couple exactly when they share an edge, and the diagonal follows from the
//! rest of its row. So both matrices come from three sums on each edge, with no pattern to build.

use rayon::prelude::*;

use super::Nodal;
use crate::control::{Job, Result};
use crate::linalg::{Csr, c64, sparse};
use crate::mesh::{Adjacency, Mesh, Point};

const CHECK_EVERY: usize = 1 << 16;
const MIN_EDGES_PER_THREAD: usize = 4096;

/// The integrals that couple the hat functions p and q at the ends of an edge.
#[derive(Clone, Copy, Default)]
struct Coupling {
    /// (α∇p, ∇q)
    stiffness: f64,
    /// (β∇p, ∇q)
    potential: f64,
    /// (βp, q)
    mass: f64,
}

/// (L, S) on all vertices, with no boundary condition.
pub fn laplacians(
    mesh: &Mesh,
    alpha: &[f64],
    beta: &[f64],
    job: &Job,
) -> Result<(Csr<f64>, Csr<f64>)> {
    if !mesh.is_simplicial() || mesh.is_curved() {
        // One pass over the cells gives both, as the real and the imaginary part of L + iS.
        let (a, b): (Vec<c64>, Vec<c64>) = alpha
            .iter()
            .zip(beta)
            .map(|(&alpha, &beta)| (c64::new(alpha, beta), c64::from(beta)))
            .unzip();
        let both = Nodal::new(mesh, job)?.matrix(mesh, &a, &b, job)?;
        return Ok(rayon::join(|| both.map(|z| z.re), || both.map(|z| z.im)));
    }
    let (couplings, stars) = rayon::join(
        || couplings(mesh, alpha, beta, job),
        || Adjacency::invert(mesh.edges.as_flattened(), 2, mesh.vertex_count()),
    );
    let couplings = couplings?;
    // A row of stiffness sums to zero. Of the mass, each cell gives the diagonal twice what it gives an edge.
    let diagonal_mass = 2.0 / mesh.dimension() as f64;
    Ok(rayon::join(
        || {
            matrix(mesh, &stars, &couplings, |c| {
                (c.stiffness + c.mass, diagonal_mass * c.mass - c.stiffness)
            })
        },
        || matrix(mesh, &stars, &couplings, |c| (c.potential, -c.potential)),
    ))
}

/// `entries` gives an edge's entry, and what it adds to the diagonal at either end.
fn matrix(
    mesh: &Mesh,
    stars: &Adjacency,
    couplings: &[Coupling],
    entries: impl Fn(Coupling) -> (f64, f64) + Sync,
) -> Csr<f64> {
    let size = mesh.vertex_count();
    sparse::from_sorted_rows((size, size), size + 2 * mesh.edge_count(), |vertex, row| {
        let star = stars.of(vertex);
        let entry = |edge: &u32| entries(couplings[*edge as usize]);
        let ends = |edge: &u32| mesh.edges[*edge as usize];
        let (lower, higher) = star.split_at(
            star.iter()
                .filter(|edge| ends(edge)[1] as usize == vertex)
                .count(),
        );
        lower
            .iter()
            .for_each(|edge| row.push(ends(edge)[0], entry(edge).0));
        row.push(vertex as u32, star.iter().map(|edge| entry(edge).1).sum());
        higher
            .iter()
            .for_each(|edge| row.push(ends(edge)[1], entry(edge).0));
    })
}

/// Each thread owns a range of edges and visits the cells in order, so the sums repeat exactly.
fn couplings(mesh: &Mesh, alpha: &[f64], beta: &[f64], job: &Job) -> Result<Vec<Coupling>> {
    let mut couplings = vec![Coupling::default(); mesh.edge_count()];
    let share = mesh
        .edge_count()
        .div_ceil(rayon::current_num_threads())
        .max(MIN_EDGES_PER_THREAD);
    let (local_edges, corners) = (mesh.reference(0).edges, mesh.cell(0).len());
    let mass_share = 1.0 / (corners * (corners + 1)) as f64;
    couplings
        .par_chunks_mut(share)
        .enumerate()
        .try_for_each(|(part, own)| -> Result<()> {
            let place = |edge: u32| (edge as usize).wrapping_sub(part * share);
            for (cell, edges) in mesh.cell_edges.chunks_exact(local_edges.len()).enumerate() {
                if cell.is_multiple_of(CHECK_EVERY) {
                    job.check()?;
                }
                if edges.iter().all(|&edge| place(edge) >= own.len()) {
                    continue;
                }
                let (gradients, measure) = hat_gradients(&mesh.points, mesh.cell(cell));
                let (alpha, beta) = (alpha[cell] * measure, beta[cell] * measure);
                for (&edge, &[p, q]) in edges.iter().zip(local_edges) {
                    if let Some(coupling) = own.get_mut(place(edge)) {
                        let product = gradients[p].dot(&gradients[q]);
                        coupling.stiffness += alpha * product;
                        coupling.potential += beta * product;
                        coupling.mass += beta * mass_share;
                    }
                }
            }
            Ok(())
        })?;
    Ok(couplings)
}

/// The gradients of a simplex's barycentric coordinates, and its measure.
#[inline]
fn hat_gradients(points: &[Point], vertices: &[u32]) -> ([Point; 4], f64) {
    let side = |corner: usize| points[vertices[corner] as usize] - points[vertices[0] as usize];
    let (x, y) = (side(1), side(2));
    let (z, third, share) = if vertices.len() == 4 {
        (side(3), x.cross(&y), 1.0 / 6.0)
    } else {
        (Point::z(), Point::zeros(), 0.5)
    };
    let determinant = x.dot(&y.cross(&z));
    let [a, b, c] = [y.cross(&z), z.cross(&x), third].map(|normal| normal * determinant.recip());
    ([-(a + b + c), a, b, c], share * determinant.abs())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{CellType, generate};

    #[test]
    fn the_sums_on_edges_equal_the_general_assembly() {
        let (job, mut rng) = (Job::silent(), fastrand::Rng::with_seed(5));
        for cell_type in [CellType::Triangle, CellType::Tetrahedron] {
            let mut mesh = generate(cell_type, 3, 1, 1.0, &job).unwrap();
            mesh.points
                .iter_mut()
                .for_each(|point| point.x += 0.1 * rng.f64());
            let [alpha, beta] = [(); 2].map(|()| {
                (0..mesh.cell_count())
                    .map(|_| rng.f64())
                    .collect::<Vec<_>>()
            });
            let (l, s) = laplacians(&mesh, &alpha, &beta, &job).unwrap();
            for (found, a, b) in [(l, &alpha, &beta), (s, &beta, &vec![0.0; beta.len()])] {
                let expected = Nodal::new(&mesh, &job)
                    .unwrap()
                    .matrix(&mesh, a, b, &job)
                    .unwrap();
                assert_eq!(found.indices(), expected.indices());
                assert!(
                    found
                        .data()
                        .iter()
                        .zip(expected.data())
                        .all(|(x, y)| (x - y).abs() < 1e-13)
                );
            }
        }
    }
}
