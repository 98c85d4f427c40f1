use super::*;
use crate::linalg::factor::Symbolic;
use crate::linalg::factor::tests::laplacian;
use crate::linalg::sparse;

fn grid_points(n: usize) -> Vec<Point> {
    (0..n.pow(3))
        .map(|i| Point::new((i % n) as f64, (i / n % n) as f64, (i / n / n) as f64))
        .collect()
}

#[test]
fn every_way_of_ordering_beats_the_band() {
    for (n, points) in [(10, None), (14, None), (14, Some(grid_points(14)))] {
        let a = laplacian(n, 0.0);
        let mut order = nested_dissection(&a, points.as_deref(), &Job::silent()).unwrap();
        order.sort_unstable();
        assert!(order.into_iter().eq(0..a.rows() as u32));
        let entries = Symbolic::new(&a, points.as_deref(), &Job::silent())
            .unwrap()
            .entries();
        assert!(entries < n.pow(5) * 6 / 10, "{entries} entries at n = {n}");
    }
}

fn graph_of(size: usize, edges: &[(usize, usize)]) -> Graph {
    let entries = edges.iter().flat_map(|&(i, j)| [(i, j, 1.0), (j, i, 1.0)]);
    Graph::of(&sparse::from_triplets((size, size), entries)).unwrap()
}

fn separates(edges: &[(usize, usize)], sides: &[Side]) -> bool {
    let is_kept = |[a, b]: [Side; 2]| a == b || a == Side::Separator || b == Side::Separator;
    edges.iter().all(|&(i, j)| is_kept([sides[i], sides[j]]))
}

#[test]
fn no_cut_within_a_band_is_smaller_than_the_minimum_cut() {
    const SIDES: [Side; 3] = [Side::First, Side::Separator, Side::Second];
    let rng = &mut fastrand::Rng::with_seed(2);
    let size = |sides: &[Side]| sides.iter().filter(|&&it| it == Side::Separator).count();
    for _ in 0..100 {
        let edges: Vec<_> = (0..16).map(|_| (rng.usize(..8), rng.usize(..8))).collect();
        let band = [0, 0, 1, 1, 1, 1, 2, 2].map(|k| SIDES[k]);
        let is_valid = |sides: &[Side]| {
            let keeps_side = (0..8).all(|i| separates(&[(0, 1)], &[band[i], sides[i]]));
            keeps_side && separates(&edges, sides)
        };
        let all = (0..3usize.pow(8))
            .map(|code| std::array::from_fn::<_, 8, _>(|i| SIDES[code / 3usize.pow(i as u32) % 3]));
        let least = all.filter(|it| is_valid(it)).map(|it| size(&it)).min();
        let cut = minimum_cut::within(&graph_of(8, &edges), band.to_vec(), &Job::silent()).unwrap();
        assert!(is_valid(&cut));
        assert_eq!(Some(size(&cut)), least);
    }
}

#[test]
fn paths_stars_and_scattered_graphs_are_cut_and_a_complete_one_is_not() {
    let split = |edges: Vec<(usize, usize)>| {
        let mut domain: Vec<u32> = (0..200).collect();
        let sizes = Separators::new(&graph_of(200, &edges), None, &Job::silent())
            .split(&mut domain, &Job::silent());
        sizes.unwrap().map(|[first, second]| 200 - first - second)
    };
    assert_eq!(split((1..200).map(|i| (i - 1, i)).collect()), Some(1));
    assert_eq!(split((1..200).map(|i| (0, i)).collect()), Some(1));
    assert_eq!(split(vec![(3, 30)]), Some(0));
    assert_eq!(
        split((0..40_000).map(|k| (k / 200, k % 200)).collect()),
        None
    );
}

#[test]
fn unknowns_with_the_same_neighbours_become_one_vertex() {
    let scalar = laplacian(3, 0.0);
    let blocks = scalar.iter().flat_map(|(_, (i, j))| {
        (0..4).map(move |k| (2 * i as usize + k / 2, 2 * j as usize + k % 2, 1.0))
    });
    let (graph, classes) = Graph::of(&sparse::from_triplets((54, 54), blocks))
        .unwrap()
        .compressed();
    assert_eq!(
        graph.adjacency.items,
        Graph::of(&scalar).unwrap().adjacency.items
    );
    assert_eq!((classes.get(1), graph.weights), (&[2, 3][..], vec![2; 27]));
}

#[test]
fn an_edge_that_only_one_end_lists_is_left_out() {
    let graph = Graph::new(
        [vec![2, 1, 0], vec![], vec![0, 0]]
            .into_iter()
            .map(Vec::into_iter),
    )
    .unwrap();
    assert_eq!(graph.adjacency.items, [2, 0]);
}

#[test]
fn parts_are_of_like_size_and_have_short_borders() {
    let graph = Graph::of(&laplacian(16, 0.0)).unwrap();
    for parts in [1, 2, 3, 7, 8] {
        let labels = graph.partition(parts, &Job::silent()).unwrap();
        for part in 0..parts as u32 {
            let size = labels.iter().filter(|&&label| label == part).count() * parts;
            assert!(
                (3100..5200).contains(&size),
                "part {part} of {parts}: {size}"
            );
        }
        let label = |vertex: u32| labels[vertex as usize];
        let cut = |vertex| {
            graph
                .neighbours(vertex)
                .iter()
                .filter(|&&other| label(other) != label(vertex))
                .count()
        };
        assert!((0..4096).map(cut).sum::<usize>() < graph.adjacency.items.len() / 7);
    }
    let mut labels = Graph::of(&laplacian(2, 0.0))
        .unwrap()
        .partition(7, &Job::silent())
        .unwrap();
    labels.sort_unstable();
    labels.dedup();
    assert_eq!(labels.len(), 7);
}

/// METIS's own partitions would catch the signal, and jump from whichever thread it reaches.
#[cfg(target_os = "linux")]
#[test]
fn partitioning_leaves_the_handler_of_sigterm_alone() {
    let handler = || {
        // SAFETY: zero bits are a valid `sigaction`, and a null action only reads the present one.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(libc::SIGTERM, std::ptr::null(), &mut action);
            action.sa_sigaction
        }
    };
    let (before, graph) = (handler(), Graph::of(&laplacian(16, 0.0)).unwrap());
    std::thread::scope(|scope| {
        let partition = scope.spawn(|| graph.partition(32, &Job::silent()));
        while !partition.is_finished() {
            assert_eq!(handler(), before);
            std::thread::yield_now();
        }
    });
}
