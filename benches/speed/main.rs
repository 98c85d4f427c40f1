//! The benchmarks: `cargo bench [-- SECTION... FILE.toml...]`. `docs/performance.md` has their method and figures.

mod experiments;
mod factors;
mod families;
mod hx;
mod kernels;
mod peers;
mod problems;
mod program;
mod scattering;

use std::path::PathBuf;

fn main() {
    let words = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'));
    let (files, wanted): (Vec<String>, Vec<String>) =
        words.partition(|word| word.ends_with(".toml"));
    let files: Vec<PathBuf> = files.into_iter().map(PathBuf::from).collect();
    let sections: &[(&str, &dyn Fn())] = &[
        ("kernels", &kernels::print),
        ("hx", &|| hx::race(&files)),
        ("degrees", &hx::race_at_higher_degrees),
        ("scaling", &hx::scaling),
        ("families", &families::print),
        ("factors", &factors::race),
        ("experiments", &experiments::print),
        ("scattering", &scattering::print),
        #[cfg(feature = "gui")]
        ("window", &curlscope::internals::window_timings),
    ];
    let names: Vec<&str> = sections.iter().map(|&(name, _)| name).collect();
    if let Some(unknown) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        eprintln!(
            "there is no section `{unknown}`; there are {}",
            names.join(", ")
        );
        std::process::exit(2);
    }
    for (name, section) in sections {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            section();
        }
    }
}
