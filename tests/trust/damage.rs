//! Damage, which leaves the checksums wrong: the right answer, or an error that names the page.

use opacdb::{Error, ErrorKind, Index};

use crate::forge::pages::{Kind, PAGE, Part};
use crate::samples::{STORED, answers, assert_damaged, built, sound_answers};

#[track_caller]
fn assert_names(error: &Error, page: usize) {
    // Damage to the magic or the version cannot be told from another kind of file.
    if page == 0 {
        assert!(matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Version), "{error}");
        assert!(error.to_string().contains("page 0"), "{error}");
    } else {
        assert_damaged(error, page, "checksum");
    }
}

/// Checks `damaged`, a copy of `sound` that differs on `page`. Gives how many answers survived.
fn check(damaged: Vec<u8>, page: usize, sound: &Index, expected: &[String], every: usize) -> usize {
    let index = match Index::from_bytes(damaged) {
        Ok(index) => index,
        Err(error) => {
            assert_names(&error, page);
            return 0;
        }
    };
    let mut survived = 0;
    for (answer, expected) in answers(&index, sound, every).into_iter().zip(expected) {
        match answer {
            Ok(answer) => {
                assert_eq!(&answer, expected);
                survived += 1;
            }
            Err(error) => assert_names(&error, page),
        }
    }
    assert_names(&index.verify().unwrap_err(), page);
    survived
}

#[test]
fn a_flip_in_any_byte_is_found_and_changes_no_answer() {
    let sound = Index::from_bytes(STORED).unwrap();
    let expected = sound_answers(&sound, usize::MAX);
    for at in 0..STORED.len() {
        let mut file = STORED.to_vec();
        file[at] ^= 1 << (at / 8 % 8);
        check(file, at / PAGE, &sound, &expected, usize::MAX);
    }
}

#[test]
fn queries_that_miss_a_damaged_page_are_still_answered() {
    let file = built(1, 300);
    let sound = Index::from_bytes(file.clone()).unwrap();
    let every = sound.info().rectangles() as usize / 4;
    let (expected, mut survived) = (sound_answers(&sound, every), 0);
    for page in 0..file.len() / PAGE {
        let mut file = file.clone();
        file[page * PAGE..][..PAGE].fill(0);
        survived += check(file, page, &sound, &expected, every);
    }
    assert!(survived > 0);
}

#[test]
fn a_sound_page_in_the_wrong_place_is_found() {
    let mut file = built(1, 300);
    let rows = Part::find(&file, Kind::Rows).first;
    file.copy_within(rows * PAGE..(rows + 1) * PAGE, (rows + 1) * PAGE);
    assert_names(&Index::from_bytes(file).unwrap().verify().unwrap_err(), rows + 1);
}

#[test]
fn a_sound_page_of_another_index_is_found() {
    let (mut file, other) = (built(1, 20), built(2, 20));
    let rows = Part::find(&file, Kind::Rows).first;
    file[rows * PAGE..][..PAGE].copy_from_slice(&other[rows * PAGE..][..PAGE]);
    assert_names(&Index::from_bytes(file).unwrap().verify().unwrap_err(), rows);
}

#[test]
fn a_file_of_any_other_length_is_refused_where_it_ends() {
    for length in 0..STORED.len() {
        let error = Index::from_bytes(&STORED[..length]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Damaged);
        assert!(error.to_string().contains(&format!("page {}", length / PAGE)), "{error}");
    }
    for extra in [1, PAGE] {
        let error = Index::from_bytes([STORED, &vec![0; extra]].concat()).unwrap_err();
        assert_damaged(&error, STORED.len() / PAGE, "should have");
    }
}

#[test]
fn a_file_that_is_no_index_is_called_that() {
    let error = Index::from_bytes("name,price\n".repeat(1000)).unwrap_err();
    assert!(error.to_string().contains("not an opacdb index"), "{error}");
}
