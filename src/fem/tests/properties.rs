//! The properties that define the elements.

use super::*;

#[test]
fn an_unknown_is_the_tangential_integral_along_its_edge() {
    for cell_type in ALL_TYPES {
        let space = natural(cell_type, LocalSpace::Nedelec1, 0.1);
        let (mesh, x) = (space.mesh(), random_field(&space));
        for (cell, &edge) in
            (0..mesh.cell_count()).flat_map(|c| mesh.edges_of(c).iter().map(move |e| (c, e)))
        {
            let [low, high] = mesh.edges[edge as usize].map(|vertex| mesh.points[vertex as usize]);
            let field = Point::from(space.evaluate(&x, cell, &low.lerp(&high, 0.3)));
            let unknown = space.edges().unwrap().unknown(edge as usize).unwrap();
            assert!(
                (field.dot(&(high - low)) - x[unknown]).abs() < 1e-12,
                "{cell_type:?}"
            );
        }
    }
}

#[test]
fn tangential_traces_are_continuous() {
    let uniform =
        all_elements().map(|(cell_type, element)| (distorted(cell_type, 2, 0.1), element));
    let refined = Arc::new(mesh::refine(&mixed(), &Job::silent()).unwrap());
    for (mesh, element) in uniform
        .chain((1..=4).map(|k| (mixed(), nedelec(k))))
        .chain([(refined, nedelec(3))])
    {
        let space = open(mesh.clone(), element);
        let x = random_field(&space);
        for facet in (0..mesh.facet_count()).filter(|&facet| !mesh.is_boundary(facet)) {
            let p: Vec<Point> = mesh
                .facet_vertices(facet)
                .iter()
                .map(|&v| mesh.points[v as usize])
                .collect();
            // A straight line that lies in the facet, even in a warped one.
            let (from, to) = match p.len() {
                2 => (p[0], p[1]),
                3 => (p[0].lerp(&p[1], 0.3), p[2].lerp(&p[1], 0.4)),
                _ => (p[0].lerp(&p[1], 0.3), p[3].lerp(&p[2], 0.3)),
            };
            let sides = mesh.facet_cells[facet]
                .map(|c| space.evaluate(&x, c as usize, &from.lerp(&to, 0.2)));
            let jump = (Point::from(sides[0]) - Point::from(sides[1])).dot(&(to - from));
            assert!(jump.abs() < 1e-10, "{} {element:?}: {jump}", mesh.plural());
        }
    }
}

#[test]
fn the_curl_is_the_curl_of_the_value() {
    for (cell_type, element) in all_elements() {
        let space = open(distorted(cell_type, 2, 0.1), element);
        let (x, h, map) = (random_field(&space), 1e-5, CellMap::new(space.mesh(), 3));
        let point = map.point(&map.basis(&Point::new(0.2, 0.3, 0.1)));
        let field = |step: Point| Point::from(space.evaluate(&x, 3, &(point + step)));
        let term = |e: Point| e.cross(&(field(h * e) - field(-h * e))) / (2.0 * h);
        let differences: Point = (0..cell_type.dimension())
            .map(|axis| term(Point::ith(axis, 1.0)))
            .sum();
        let curl: Point = space
            .basis_at(3, &point)
            .iter()
            .map(|(i, shape)| x[*i] * shape.curl)
            .sum();
        assert!(
            (curl - differences).norm() < 1e-6 * curl.norm(),
            "{cell_type:?} {element:?}"
        );
    }
}

/// The functions are independent, and the curl-free ones are exactly the gradients that the space names.
#[test]
fn the_sequence_is_exact() {
    let job = Job::silent();
    let single = |cell_type: CellType| {
        let points = (0..cell_type.vertex_count())
            .map(|a| cell_type.corner(a))
            .collect();
        Arc::new(
            Mesh::new(
                cell_type,
                points,
                (0..cell_type.vertex_count() as u32).collect(),
                &job,
            )
            .unwrap(),
        )
    };
    let cells = all_elements().map(|(cell_type, element)| (single(cell_type), element));
    let layers = (1..=3).map(|degree| {
        (
            distorted(CellType::Quadrilateral, 2, 0.1),
            Element {
                space: LocalSpace::Full,
                degree,
            },
        )
    });
    for (mesh, element) in cells
        .chain(layers)
        .chain([(mixed(), nedelec(2)), (mixed(), nedelec(3))])
    {
        let (space, ones) = (open(mesh.clone(), element), vec![1.0; mesh.cell_count()]);
        let (stiffness, mass) = (
            space.stiffness(&ones, &job).unwrap(),
            space.mass(&ones, &job).unwrap(),
        );
        let nullity = |a: &crate::linalg::Csr<f64>| {
            let scale = sparse::diagonal(&mass)
                .into_iter()
                .map(|d| d.sqrt().recip())
                .collect::<Vec<_>>();
            let scaled = dense::scaled_columns(dense::from_sparse(a).as_ref(), |j| scale[j]);
            let values = dense::singular_values(
                dense::scaled_columns(scaled.transpose(), |j| scale[j]).as_ref(),
            )
            .unwrap();
            values.into_iter().filter(|&value| value < 1e-9).count()
        };
        let gradients = space.bubble_gradients(&vec![false; ones.len()], space.pec());
        let expected = [0, mesh.vertex_count() - 1 + gradients.cols()];
        assert_eq!(
            [nullity(&mass), nullity(&stiffness)],
            expected,
            "{} {element:?}",
            mesh.plural()
        );
        let field = sparse::product(
            &gradients,
            &vector::random(gradients.cols(), &mut fastrand::Rng::with_seed(2)),
        );
        assert!(
            vector::norm(&stiffness.times(&field)) < 1e-11,
            "{} {element:?}",
            mesh.plural()
        );
    }
}

#[test]
fn degree_k_holds_the_polynomials_below_it_and_their_rotations() {
    let job = Job::silent();
    for (cell_type, k) in ALL_TYPES
        .into_iter()
        .flat_map(|cell_type| (1..=4).map(move |k| (cell_type, k)))
    {
        let space = open(distorted(cell_type, 1, 0.0), nedelec(k));
        let keep = Point::new(1.0, 1.0, cell_type.dimension() as f64 - 2.0);
        let field = |x: &Point| {
            let (p, q) = (
                (0.3 + x.x - 2.0 * x.y + x.z).powi(k as i32 - 1),
                (x.x + x.y - 0.6 * x.z).powi(k as i32 - 1),
            );
            (p * Point::new(1.0, -2.0, 0.5) + q * Point::new(0.4, 0.7, 1.0).cross(x))
                .component_mul(&keep)
        };
        let mass = space
            .mass(&vec![1.0; space.mesh().cell_count()], &job)
            .unwrap();
        let load = space.load(|_, x| field(x).into(), &job).unwrap();
        let x = Factor::new(&mass, Definiteness::Positive, &job)
            .unwrap()
            .times(&load);
        let point = space.mesh().centroid(0) + 0.03 * keep;
        assert!(
            (Point::from(space.evaluate(&x, 0, &point)) - field(&point)).norm() < 1e-8,
            "{cell_type:?} {k}"
        );
    }
}

#[test]
fn solutions_converge_at_the_order_of_their_degree() {
    for cell_type in ALL_TYPES {
        let is_cheap = cell_type.dimension() == 2 || cell_type == CellType::Tetrahedron;
        for k in 1..=if is_cheap { 4 } else { 3 } {
            let is_fine = cell_type.dimension() == 2 || k == 1;
            // Two pyramids to a side share the symmetry of the solution, which makes their error unusually small.
            let coarse_sizes = if cell_type == CellType::Pyramid {
                [3, 4]
            } else {
                [2, 3]
            };
            let (sizes, bend) = if is_fine {
                ([4, 8], 0.08)
            } else {
                (coarse_sizes, 0.0)
            };
            let [coarse, fine] = sizes.map(|n| {
                let mesh = distorted(cell_type, n, bend);
                let constraints = Constraints::walls(&walls(&mesh));
                let [field, curl] = manufactured_errors(
                    &Space::new(mesh, nedelec(k), constraints, &Job::silent()).unwrap(),
                );
                field.hypot(curl)
            });
            let order = (coarse / fine).log(sizes[1] as f64 / sizes[0] as f64);
            assert!(order > 0.85 * k as f64, "{cell_type:?} {k}: {order}");
        }
    }
}
