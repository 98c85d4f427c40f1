//! Functions on a graph's vertices whose level sets are likely separators.

use super::{Graph, Point, Side};
use crate::control::{Job, Result};

/// Quantiles are estimated from so many vertices.
const SAMPLE: usize = 1000;

/// A number for each vertex.
pub(super) struct Height(Vec<f32>);

impl Height {
    /// The coordinates along the 13 axes of symmetry of a cube.
    pub fn of_points(points: &[Point]) -> Vec<Self> {
        // The later half of the 27 vectors with the entries −1, 0 and 1.
        let along = |k: i32| {
            let [x, y, z] = [k % 3, k / 3 % 3, k / 9].map(|digit| f64::from(digit - 1));
            let height = |point| Point::new(x, y, z).dot(&(point - points[0])) as f32;
            Self(points.iter().map(height).collect())
        };
        (14..27).map(along).collect()
    }

    /// For each pair of `count` landmarks of a connected graph, the share of the way from one to the other.
    ///
    /// Each landmark is as far as can be from the earlier ones, and the first is where `distances` are largest.
    pub fn of_landmarks(
        graph: &Graph,
        mut distances: Vec<u32>,
        count: usize,
        job: &Job,
    ) -> Result<Vec<Self>> {
        let (mut heights, mut landmarks) = (Vec::new(), Vec::<Vec<u32>>::new());
        for _ in 0..count {
            job.check()?;
            let farthest = (0..).zip(&distances).max_by_key(|(_, distance)| **distance);
            let own = graph.distances_from(farthest.map_or(0, |(vertex, _)| vertex));
            for other in &landmarks {
                let share = |(&a, &b): (&u32, &u32)| a as f32 / (a + b).max(1) as f32;
                heights.push(Self(own.iter().zip(other).map(share).collect()));
            }
            for (least, &own) in distances.iter_mut().zip(&own) {
                *least = if landmarks.is_empty() {
                    own
                } else {
                    own.min(*least)
                };
            }
            landmarks.push(own);
        }
        Ok(heights)
    }

    fn quantile(&self, share: f64) -> f32 {
        let stride = self.0.len().div_ceil(SAMPLE);
        let mut sample: Vec<f32> = self.0.iter().copied().step_by(stride).collect();
        let place = (share * sample.len() as f64) as usize;
        *sample.select_nth_unstable_by(place, f32::total_cmp).1
    }

    /// The lowest and the highest `share` of the vertices as two sides, with a band of separator between them.
    pub fn band(&self, share: f64) -> Vec<Side> {
        let (low, high) = (self.quantile(share), self.quantile(1.0 - share));
        let side = |&height: &f32| match height {
            _ if height <= low => Side::First,
            _ if height >= high => Side::Second,
            _ => Side::Separator,
        };
        self.0.iter().map(side).collect()
    }
}

/// Those of at most 32 heights whose median divides the graph, by the number of vertices beside that level.
pub(super) fn ranked<'a>(graph: &Graph, heights: &'a [Height]) -> Vec<&'a Height> {
    // With a bit for each height, one pass over the graph serves them all.
    let mut is_above = vec![0u32; graph.size()];
    for (bit, height) in heights.iter().enumerate() {
        let median = height.quantile(0.5);
        for (bits, &height) in is_above.iter_mut().zip(&height.0) {
            *bits |= u32::from(height > median) << bit;
        }
    }
    let mut rims: Vec<(usize, &Height)> = heights.iter().map(|height| (0, height)).collect();
    for (own, neighbours) in is_above.iter().zip(graph.adjacency.iter()) {
        let differences = neighbours.iter().map(|&j| own ^ is_above[j as usize]);
        let mut crossed = differences.fold(0, |all, bits| all | bits);
        while crossed != 0 {
            rims[crossed.trailing_zeros() as usize].0 += 1;
            crossed &= crossed - 1;
        }
    }
    rims.retain(|&(rim, _)| rim > 0);
    rims.sort_by_key(|&(rim, _)| rim);
    rims.into_iter().map(|(_, height)| height).collect()
}
