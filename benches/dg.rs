//! Times assembly and the DG solver, from the experiment to the result: `cargo bench --bench dg`.

use std::time::Instant;

use curlscope::{Error, Experiment};

fn main() -> Result<(), Error> {
    let cube = |cells: usize, rest: &str| {
        Experiment::from_toml(&format!("mesh = {{ shape = 'cube', cells = {cells} }}\n{rest}"))
    };
    let dg = "dg = { space = 'full' }\nrun = [{ preconditioner = 'auxiliary', inner = 'hx' }]";
    let mut table = Experiment::load("table:5.4")?;
    table.set("sweep.1.values", "[8, 16, 32, 64]")?;
    let cases = [
        ("edge elements, n = 32, no solve", cube(32, "")?),
        ("DG with hx inside, n = 8", cube(8, dg)?),
        ("DG with hx inside, n = 16", cube(16, dg)?),
        ("Table 5.4 up to n = 64", table),
    ];
    for (name, experiment) in cases {
        let start = Instant::now();
        let report = experiment.run()?;
        let steps = report.runs().map(|run| format!(", {} steps", run.iterations())).collect::<String>();
        println!(
            "{name:<32} {:6.2} s ({} unknowns{steps})",
            start.elapsed().as_secs_f64(),
            report.unknowns()
        );
    }
    Ok(())
}
