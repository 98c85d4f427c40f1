//! Hu's Example 3.3 at growing contrast, with and without the cure for its loop.
//!
//! Run it with `cargo run --release --example contrast`.

use curlscope::{Error, Experiment};

const TWO_CUBES: &str = r#"
[parameters]
contrast = 1

[mesh]
shape = "cube"
cells = 8
blocks = 2

[problem]
alpha = "1/contrast"
beta = "1/contrast"
source = "random"

[[paint]]
subdomain = [1, 8]
alpha = 1

[[run]]
name = "plain"
preconditioner = "hx-exact"
tolerance = 1e-6

[[run]]
name = "cured"
preconditioner = "hx-exact"
tolerance = 1e-6
loops = true
"#;

fn main() -> Result<(), Error> {
    let mut experiment = Experiment::from_toml(TWO_CUBES)?;
    for contrast in [1e0, 1e2, 1e4, 1e6] {
        experiment.set("parameters.contrast", contrast)?;
        for run in experiment.run()?.runs() {
            let condition = run.condition().unwrap_or(f64::NAN);
            println!(
                "contrast {contrast:.0e}, {}: {} steps, κ ≈ {condition:.1e}",
                run.name(),
                run.iterations()
            );
        }
    }
    Ok(())
}
