//! Nothing of a user's is lost when a run claims its folder.

mod common;

use std::fs;

use common::*;
use tailwater_output::{OutputError, RunFolder};

const CELLS: [usize; 2] = [7, 5];

#[test]
fn an_earlier_run_moves_to_previous_and_replaces_the_one_there() {
    let root = tempfile::tempdir().unwrap();
    let (folder, previous) = (root.path().join("out/gate.v2"), root.path().join("out/gate.v2.previous"));
    assert_eq!(run(&folder, CELLS, 12), None);
    for (spelling, steps) in [(folder.clone(), 8), (folder.join("."), 4), (folder.join(""), 0)] {
        let earlier = contents(&folder);
        assert_eq!(run(&spelling, CELLS, steps), Some(previous.clone()));
        assert!(contents(&previous) == earlier);
    }
    assert_eq!(contents(&folder.join("frames")).len(), 3);
    assert_eq!(fs::read_dir(root.path().join("out")).unwrap().count(), 2);
}

#[test]
fn a_previous_folder_with_anything_of_a_users_is_left_alone() {
    for name in ["notes.txt", "frames/fields_best.vtr"] {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("run");
        run(&folder, CELLS, 4);
        fs::write(folder.join(name), "mine").unwrap();
        let previous = run(&folder, CELLS, 4).unwrap();
        let kept = contents(&previous);
        for _ in 0..2 {
            assert_eq!(run(&folder, CELLS, 4), Some(root.path().join("run.previous.2")));
        }
        assert!(contents(&previous) == kept);
        assert_eq!(fs::read_to_string(previous.join(name)).unwrap(), "mine");
    }
}

#[test]
fn a_previous_that_is_a_file_or_in_use_is_left_alone() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("run");
    fs::write(root.path().join("run.previous"), "mine").unwrap();
    let _running = start(&root.path().join("run.previous.2"), CELLS);
    run(&folder, CELLS, 0);
    assert_eq!(run(&folder, CELLS, 0), Some(root.path().join("run.previous.3")));
    assert_eq!(fs::read_to_string(root.path().join("run.previous")).unwrap(), "mine");
}

#[test]
fn a_foreign_folder_is_refused_untouched_even_if_its_names_are_ours() {
    let root = tempfile::tempdir().unwrap();
    for name in ["case.ron", "run.json", "summary.json"] {
        fs::write(root.path().join(name), "{}").unwrap();
    }
    assert!(matches!(RunFolder::lock(root.path()), Err(OutputError::ForeignFolder { .. })));
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 3);
    for path in ["case.ron", "case.ron/below"] {
        let error = RunFolder::lock(root.path().join(path)).unwrap_err();
        assert!(matches!(error, OutputError::NotAFolder { path } if path.ends_with("case.ron")));
    }
}

#[test]
fn a_second_run_is_refused_until_the_first_ends() {
    let root = tempfile::tempdir().unwrap();
    let first = start(root.path(), CELLS);
    let before = contents(root.path());
    assert!(matches!(RunFolder::lock(root.path()), Err(OutputError::Busy { .. })));
    assert!(contents(root.path()) == before);
    drop(first);
    RunFolder::lock(root.path()).unwrap();
}

#[cfg(unix)]
#[test]
fn links_stay_links_and_what_they_point_at_is_never_deleted() {
    use std::os::unix::fs::symlink;
    let root = tempfile::tempdir().unwrap();
    let path = |name| root.path().canonicalize().unwrap().join(name);
    run(&path("real"), CELLS, 4);
    run(&path("archive"), CELLS, 8);
    let archive = contents(&path("archive"));
    symlink(path("real"), path("link")).unwrap();
    symlink(path("archive"), path("real.previous")).unwrap();
    assert_eq!(run(&path("link/"), CELLS, 0), Some(path("real.previous.2")));
    assert!(path("link").is_symlink() && path("real/summary.json").exists());
    assert!(contents(&path("archive")) == archive);
    symlink(path("nowhere"), path("dangling")).unwrap();
    assert!(matches!(RunFolder::lock(path("dangling")), Err(OutputError::NotAFolder { .. })));
}
