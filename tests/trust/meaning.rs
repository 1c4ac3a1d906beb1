//! Each check of meaning in `verify`, on a file that is false in that one way.

use crate::forge::Contents;
use crate::forge::pages::{self, Kind, PAGE, Part, forged, u32_at, u64_at};
use crate::samples::{STORED, assert_refused, edited, examine, page_of};

#[track_caller]
fn refused(kind: Kind, fault: &str, edit: impl FnOnce(&mut Contents)) {
    assert_refused(&edited(edit), page_of(kind), fault);
}

#[test]
fn a_box_on_any_level_must_contain_its_children() {
    let (tree, size) = (Part::find(STORED, Kind::Tree), Contents::read(STORED).schema.node_size());
    for node in 0..tree.items {
        let high = tree.offset(size, node) + 64;
        let file = forged(STORED, high, &u32_at(STORED, high).wrapping_sub(1).to_le_bytes());
        assert_refused(&file, high / PAGE, "a box is not the one around its children");
    }
}

#[test]
fn a_set_must_add_up_to_its_totals() {
    refused(Kind::Entries, "does not add up", |it| it.entries[0].profit += 1);
    for column in 0..3 {
        refused(Kind::Entries, "does not add up", |it| it.entries[0].corner[column] -= 1);
    }
    refused(Kind::Entries, "count of rows", |it| it.entries[0].count += 1);
}

#[test]
fn the_fault_of_the_last_entry_is_found_on_its_own_page() {
    let file = edited(|it| {
        it.entries = [&it.entries[..]; 5].concat();
        it.entries.last_mut().unwrap().profit += 1;
    });
    let entries = Part::find(&file, Kind::Entries);
    assert!(entries.pages > 1);
    assert_refused(&file, entries.first + entries.pages - 1, "does not add up");
}

#[test]
fn every_entry_is_checked_when_the_heap_has_more_lists_than_one_batch() {
    // A batch has as many lists as there are entries, and each zero is a list.
    let padded = |it: &mut Contents| {
        it.heap.splice(..0, [0; 1000]);
        it.answers += 1000;
        it.entries.iter_mut().for_each(|entry| entry.list += 1000);
    };
    examine(&edited(padded)).unwrap();
    for entry in 0..Contents::read(STORED).entries.len() {
        let error = examine(&edited(|it| {
            padded(it);
            it.entries[entry].profit += 1;
        }));
        assert!(error.unwrap_err().to_string().contains("does not add up"));
    }
}

#[test]
fn an_entry_must_point_to_the_start_of_a_list() {
    refused(Kind::Entries, "middle of a list", |it| it.entries[0].list += 1);
}

#[test]
fn a_set_must_be_within_the_gap_of_its_bound_to_the_last_unit() {
    // Profits are negative here, so the bound is the one nearer to zero.
    let highest = |it: &Contents| -(-it.entries[0].profit * 100 + 109).div_euclid(110);
    examine(&edited(|it| it.entries[0].bound = highest(it))).unwrap();
    refused(Kind::Entries, "within the gap", |it| it.entries[0].bound = highest(it) + 1);
}

#[test]
fn a_set_must_be_within_the_slack_of_its_rectangle_in_both_directions() {
    let furthest = |it: &mut Contents, beyond: [i64; 2]| {
        let entry = &mut it.entries[0];
        entry.sides[0][1] = entry.corner[0] * 11 / 10 + beyond[0];
        entry.sides[1][0] = (entry.corner[1] * 10 + 11) / 12 - beyond[1];
    };
    examine(&edited(|it| furthest(it, [0, 0]))).unwrap();
    refused(Kind::Entries, "more than the slack", |it| furthest(it, [1, 0]));
    refused(Kind::Entries, "more than the slack", |it| furthest(it, [0, 1]));
}

#[test]
fn a_set_must_meet_the_fixed_limits() {
    refused(Kind::Entries, "fixed limit", |it| it.schema.fixed[0].value = "0.5".into());
}

#[test]
fn a_rectangle_must_lie_on_its_axis() {
    refused(Kind::Entries, "off its axis", |it| it.entries[0].sides[0][0] = -1);
    refused(Kind::Entries, "off its axis", |it| it.entries[0].sides[0][0] = i64::MAX);
    refused(Kind::Entries, "off its axis", |it| {
        it.entries[0].sides[1][1] = it.schema.limited[1].total as i64 + 1;
    });
}

#[test]
fn every_word_of_a_row_node_must_match_its_rows() {
    let (nodes, size) =
        (Part::find(STORED, Kind::RowNodes), Contents::read(STORED).schema.row_node_size());
    for at in
        (0..nodes.items).flat_map(|node| (nodes.offset(size, node)..).step_by(8).take(size / 8))
    {
        let file = forged(STORED, at, &(u64_at(STORED, at) ^ 1).to_le_bytes());
        assert_refused(&file, at / PAGE, "does not match its rows");
    }
}

#[test]
fn the_rows_must_add_up_to_their_columns() {
    refused(Kind::Rows, "columns' totals", |it| it.schema.limited[1].total += 1);
    refused(Kind::Rows, "columns' totals", |it| it.rows[0].values[0] = i64::MAX);
    refused(Kind::Rows, "negative", |it| it.rows[0].values[1] = -1);
}

#[test]
fn no_two_rows_may_share_a_number_however_far_apart_the_numbers_are() {
    let spread = |it: &mut Contents| it.rows.iter_mut().for_each(|row| row.number *= 100_000_007);
    examine(&edited(spread)).unwrap();
    for row in 1..Contents::read(STORED).rows.len() {
        refused(Kind::Rows, "one number", |it| {
            spread(it);
            it.rows[0].number = it.rows[row].number;
        });
    }
}

#[test]
fn each_row_must_have_a_label_of_its_own() {
    refused(Kind::Rows, "label of their own", |it| it.rows[0].text = it.rows[1].text);
    refused(Kind::Rows, "label of their own", |it| it.rows[0].text += 1);
    refused(Kind::Text, "not UTF-8", |it| it.text[1] = 0xFF);
}

#[test]
fn the_header_must_count_the_sets_of_the_heap() {
    let fewer = u64_at(STORED, pages::ANSWERS) - 1;
    assert_refused(&forged(STORED, pages::ANSWERS, &fewer.to_le_bytes()), 0, "count of sets");
}
