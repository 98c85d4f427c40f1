//! A file that a release saved opens, whole, in every later one. Each format has a sample here, never edited.

use curlscope::Experiment;

use crate::program::source;

#[test]
fn a_format_1_file_opens_and_gives_its_result() {
    let report = Experiment::load(source("tests/samples/format-1.toml")).unwrap().run().unwrap();
    assert_eq!(report.unknowns(), 0);
    assert!(report.runs().all(|run| run.converged()));
}
