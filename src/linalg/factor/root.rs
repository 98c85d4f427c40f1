//! The product with a square root of a positive definite matrix, from its Cholesky factor.

use super::Factor;

impl Factor<f64> {
    /// F z, where A = F Fᵀ. If z has independent entries of variance 1, then F z has the covariance A.
    pub fn root_times(&self, z: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; z.len()];
        for panel in &self.symbolic.panels {
            for (j, column) in self
                .values
                .entries(panel)
                .chunks(panel.rows.len())
                .enumerate()
            {
                let weight = z[panel.columns.start + j];
                for (&row, entry) in panel.rows[j..].iter().zip(&column[j..]) {
                    product[row as usize] += weight * entry;
                }
            }
        }
        let unscaled = |(&position, scale): (&u32, &f64)| product[position as usize] / scale;
        self.symbolic
            .positions
            .iter()
            .zip(&self.scale)
            .map(unscaled)
            .collect()
    }
}
