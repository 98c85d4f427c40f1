//! Quadrature on the unit simplex and the unit cube, in one to three dimensions.
//!
//! Every rule is symmetric, with positive weights and no point on the boundary, so that a result does not
//! depend on how a cell numbers its corners. The simplex rules are Dunavant's ("High degree efficient
//! symmetrical Gaussian quadrature rules for the triangle") and Witherden and Vincent's ("On the
//! identification of symmetric quadrature rules for finite element methods").

use crate::mesh::{CellType, Point};

/// Points of a reference cell, with weights that sum to its volume.
pub type Rule = Vec<(Point, f64)>;

/// A rule that is exact up to `degree`: in total on a simplex (at most 3), in each variable on a cube (5).
pub fn rule(cell_type: CellType, degree: usize) -> Rule {
    if cell_type.is_simplex() {
        simplex(cell_type.dimension(), degree)
    } else {
        cube(cell_type.dimension(), degree)
    }
}

/// A rule on the unit triangle or tetrahedron.
pub fn simplex(dimension: usize, degree: usize) -> Rule {
    assert!(degree <= 3);
    // An orbit (a, share) is the points whose barycentric coordinates all equal a, but for one.
    let orbits: &[(f64, f64)] = match (dimension, degree) {
        (2, 0 | 1) => return vec![(Point::new(1.0, 1.0, 0.0) / 3.0, 0.5)],
        (_, 0 | 1) => return vec![(Point::repeat(0.25), 1.0 / 6.0)],
        (2, 2) => &[(1.0 / 6.0, 1.0 / 3.0)],
        (_, 2) => &[(0.138_196_601_125_010_5, 0.25)],
        (2, _) => &[
            (0.445_948_490_915_964_9, 0.223_381_589_678_011_47),
            (0.091_576_213_509_770_74, 0.109_951_743_655_321_87),
        ],
        _ => &[
            (0.328_163_302_516_381_7, 0.136_217_842_537_087_4),
            (0.108_047_249_898_428_6, 0.113_782_157_462_912_6),
        ],
    };
    let volume = if dimension == 2 { 0.5 } else { 1.0 / 6.0 };
    let orbit = |&(a, share): &(f64, f64)| {
        (0..=dimension).map(move |odd| {
            let coordinate = |axis| if axis == odd { 1.0 - dimension as f64 * a } else { a };
            (Point::from_fn(|axis, _| if axis < dimension { coordinate(axis) } else { 0.0 }), share * volume)
        })
    };
    orbits.iter().flat_map(orbit).collect()
}

/// A product of Gauss rules on the unit interval, square or cube.
pub fn cube(dimension: usize, degree: usize) -> Rule {
    assert!(degree <= 5);
    let gauss = if degree <= 3 {
        let offset = (1.0f64 / 12.0).sqrt();
        vec![(0.5 - offset, 0.5), (0.5 + offset, 0.5)]
    } else {
        let offset = 0.15f64.sqrt();
        vec![(0.5 - offset, 5.0 / 18.0), (0.5, 4.0 / 9.0), (0.5 + offset, 5.0 / 18.0)]
    };
    (0..dimension).fold(vec![(Point::zeros(), 1.0)], |rule, axis| {
        let extend = |(point, weight): (Point, f64)| {
            gauss.iter().map(move |&(x, w)| (point + Point::ith(axis, x), weight * w))
        };
        rule.into_iter().flat_map(extend).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn integral(rule: &Rule, powers: [i32; 3]) -> f64 {
        rule.iter().map(|(x, w)| w * (0..3).map(|axis| x[axis].powi(powers[axis])).product::<f64>()).sum()
    }

    #[test]
    fn monomials_are_integrated_exactly() {
        let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
        for powers in (0..216).map(|n| [n % 6, n / 6 % 6, n / 36]) {
            let (total, highest) = (powers.iter().sum::<i32>(), powers.into_iter().max().unwrap());
            for dimension in if powers[2] == 0 { 2..=3 } else { 3..=3 } {
                let exact = powers.map(|p| 1.0 / f64::from(p + 1)).iter().product::<f64>();
                assert!((integral(&cube(dimension, highest as usize), powers) - exact).abs() < 1e-15);
                let exact =
                    powers.map(factorial).iter().product::<f64>() / factorial(total + dimension as i32);
                for degree in total as usize..=3 {
                    assert!(
                        (integral(&simplex(dimension, degree), powers) - exact).abs() < 1e-15,
                        "{powers:?}"
                    );
                }
            }
        }
    }
}
