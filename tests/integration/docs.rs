//! The examples in the README and the manual work as they are printed.

use std::path::PathBuf;

use curlscope::Experiment;

use crate::program::{Folder, source};

fn pages() -> Vec<(PathBuf, String)> {
    let manual = std::fs::read_dir(source("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        manual.chain([source("README.md")]).filter(|path| path.extension().is_some_and(|kind| kind == "md"));
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language))
}

/// A block with no `[mesh]` is a part of an experiment, and is given a small cube.
#[test]
fn every_experiment_runs() {
    for (path, page) in pages() {
        for block in blocks(&page, "toml\n") {
            let mesh =
                if block.contains("[mesh]") { "" } else { "\n[mesh]\nshape = 'cube'\ncells = 4\nblocks = 2" };
            let report =
                Experiment::from_toml(&format!("{block}{mesh}")).and_then(|experiment| experiment.run());
            let report = report.unwrap_or_else(|error| panic!("{}: {error}\n{block}", path.display()));
            assert!(report.unknowns() > 0);
        }
    }
}

/// The commands that need no file of the reader's, and no display.
#[test]
fn every_command_on_a_built_in_experiment_runs() {
    let mut count = 0;
    for (path, page) in pages() {
        for line in blocks(&page, "sh\n").flat_map(str::lines) {
            let words: Vec<&str> = line.split_whitespace().take_while(|word| *word != "#").collect();
            let is_built_in = |input: &str| input.starts_with("lesson:") || input.starts_with("builtin:");
            if matches!(words[..], ["curlscope", "run" | "info", input, ..] if is_built_in(input)) {
                let outcome = Folder::new().curlscope(&words[1..]);
                assert_eq!(outcome.status, 0, "{}: {line}: {}", path.display(), outcome.err);
                count += 1;
            }
        }
    }
    assert!(count > 0);
}

#[test]
fn every_link_to_a_file_leads_somewhere() {
    for (path, page) in pages() {
        let targets = page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(path.with_file_name(target).exists(), "{}: {target}", path.display());
        }
    }
}
