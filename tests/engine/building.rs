//! What a build leaves on disk, and what it does not.

use std::fs;
use std::path::Path;

use opacdb::{Cancel, ErrorKind, Index, Stage};

use crate::model::{Case, Limit, uniform};

fn files_in(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn a_thousand_uniform_rows_need_at_most_1200_rectangles() {
    for seed in 1..=3 {
        let rectangles = Case::packing(uniform(seed, 1000, 30), 2, 10).index().info().rectangles();
        assert!(rectangles <= 1200, "{rectangles}");
    }
}

#[test]
fn the_file_is_the_same_for_any_threads_and_memory() {
    for case in [
        Case::packing(uniform(1, 40_000, 30), 2, 20),
        Case::packing(uniform(2, 60, 1 << 30), 3, 20),
    ] {
        let build = |threads, memory| {
            case.builder().threads(threads).memory(memory).build_bytes(case.table()).unwrap().0
        };
        let plain = build(1, 1 << 30);
        for (threads, memory) in [(2, 1 << 30), (5, 1 << 20), (1, 0)] {
            assert!(build(threads, memory) == plain, "{threads} threads in {memory} bytes");
        }
        Index::from_bytes(plain).unwrap().verify().unwrap();
    }
}

#[test]
fn past_its_size_cap_a_build_says_what_to_change_and_leaves_nothing() {
    let (folder, case) = (tempfile::tempdir().unwrap(), Case::packing(uniform(1, 100, 1000), 3, 1));
    let error = case
        .builder()
        .max_size(20_000)
        .build(case.table(), folder.path().join("x.opac"))
        .unwrap_err();
    assert_eq!((error.kind(), files_in(folder.path())), (ErrorKind::TooLarge, 0));
    assert!(
        ["--slack", "--gap", "3 parameters", "--max-size"]
            .iter()
            .all(|word| error.hint().unwrap().contains(word))
    );
}

#[test]
fn a_build_cancelled_in_any_stage_leaves_the_old_file() {
    let (folder, case) = (tempfile::tempdir().unwrap(), Case::packing(uniform(1, 100, 30), 2, 10));
    let path = folder.path().join("x.opac");
    fs::write(&path, "old").unwrap();
    for stage in [Stage::Arranging, Stage::Partitioning, Stage::Packing] {
        let cancel = Cancel::new();
        let builder = case.builder().cancel(&cancel).on_progress(move |progress| {
            if progress.stage() == stage {
                cancel.cancel();
            }
        });
        assert_eq!(builder.build(case.table(), &path).unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(
            (fs::read_to_string(&path).unwrap().as_str(), files_in(folder.path())),
            ("old", 1)
        );
    }
}

#[test]
fn fixed_limits_that_nothing_meets_give_a_warning_and_an_empty_tree() {
    let case = Case {
        fixed: vec![Limit(3, opacdb::Direction::AtLeast, 1000)],
        ..Case::packing(uniform(1, 5, 9), 1, 1)
    };
    let (bytes, report) = case.builder().build_bytes(case.table()).unwrap();
    assert!(report.warnings()[0].contains("every query is infeasible"));
    let index = Index::from_bytes(bytes).unwrap();
    index.verify().unwrap();
    case.judge_all_ways(&index, &[10], None);
}

#[cfg(unix)]
#[test]
fn the_file_has_the_mode_of_any_new_file_and_a_link_to_it_stays_a_link() {
    let (folder, case) = (tempfile::tempdir().unwrap(), Case::packing(uniform(1, 5, 9), 1, 1));
    let [real, link] = ["real", "link"].map(|name| folder.path().join(name));
    let usual = fs::File::create(&real).unwrap().metadata().unwrap().permissions();
    std::os::unix::fs::symlink(&real, &link).unwrap();
    case.builder().build(case.table(), &link).unwrap();
    assert!(link.is_symlink() && fs::metadata(&real).unwrap().permissions() == usual);
    Index::open(&real).unwrap().verify().unwrap();
}
