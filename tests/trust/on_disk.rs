//! Files that are replaced or cut while they are open, and files too large for 32-bit offsets.

use std::fs::{self, File};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use opacdb::Index;

use crate::samples::{STORED, builder, built, sound_answers, table};

#[test]
fn a_reader_keeps_the_old_file_when_a_build_replaces_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stock.opac");
    fs::write(&path, STORED).unwrap();
    // Nothing but the header and the schema has been read when the file goes.
    let old = Index::open(&path).unwrap();
    let report = builder().build(table(1, 30), &path).unwrap();

    assert_eq!(sound_answers(&old, 1), sound_answers(&Index::from_bytes(STORED).unwrap(), 1));
    old.verify().unwrap();
    assert_eq!(Index::open(&path).unwrap().info(), report.info());
}

#[test]
fn readers_see_one_whole_file_or_another_while_builds_run() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stock.opac");
    let expected =
        [0, 1].map(|seed| sound_answers(&Index::from_bytes(built(seed, 20)).unwrap(), 20));
    builder().build(table(0, 20), &path).unwrap();
    let done = AtomicBool::new(false);
    let read = || {
        loop {
            let (was_done, index) = (done.load(Ordering::Relaxed), Index::open(&path).unwrap());
            assert!(expected.contains(&sound_answers(&index, 20)));
            index.verify().unwrap();
            if was_done {
                break;
            }
        }
    };
    thread::scope(|scope| {
        scope.spawn(read);
        scope.spawn(read);
        let built =
            (1..8).try_for_each(|turn| builder().build(table(turn % 2, 20), &path).map(drop));
        done.store(true, Ordering::Relaxed);
        built.unwrap();
    });
}

#[test]
fn an_index_read_into_memory_survives_truncation() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stock.opac");
    fs::write(&path, STORED).unwrap();
    let index = Index::read(&path).unwrap();
    File::options().write(true).open(&path).unwrap().set_len(0).unwrap();

    assert_eq!(sound_answers(&index, 1), sound_answers(&Index::from_bytes(STORED).unwrap(), 1));
    index.verify().unwrap();
    assert!(Index::open(&path).unwrap_err().to_string().contains("not an opacdb index"));
}

// Elsewhere a hole in a file takes real space, or cannot be mapped.
#[cfg(all(unix, target_pointer_width = "64"))]
#[test]
fn parts_beyond_four_gibibytes_give_the_same_answers() {
    use std::os::unix::fs::FileExt;

    use crate::forge::pages::PAGE;
    use crate::forge::{Contents, Unknown};

    let expected = sound_answers(&Index::from_bytes(STORED).unwrap(), 1);
    // First the parts lie across the offset 2^32, then wholly beyond it.
    for pages in [(1 << 20) - 4, 5 << 18] {
        let [header, known] =
            Contents::read(STORED).write_around(Some(Unknown { flags: 1, pages }));
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().write_all_at(&header, 0).unwrap();
        file.as_file().write_all_at(&known, (1 + pages) * PAGE as u64).unwrap();

        let index = Index::open(file.path()).unwrap();
        assert!(index.info().bytes() > 1 << 32);
        assert_eq!(sound_answers(&index, 1), expected);
    }
}
