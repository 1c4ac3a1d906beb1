//! The ID-list codec: any bytes as a list, and any set as a list, in a heap whose page ends
//! anywhere inside it. The engine must read what the second reader does, or refuse what it refuses.
//! The engine's encoder is compared with the second one in `build_query`.

use opacdb::{Index, Result};

use super::check_error;
use super::dice::Dice;
use crate::forge::pages::PAYLOAD;
use crate::forge::{Column, Contents, Entry, Parameter, Row, Schema, codec};

/// Enough for skips and lengths of two bytes.
const MOST_ROWS: usize = 300;

/// Runs the target on one input.
pub fn run(data: &[u8]) {
    let mut dice = Dice(data);
    let rows = dice.pick(&[1, 8, 9, 127, 128, 129, MOST_ROWS]);
    let (start, miscount, is_set) = (PAYLOAD - dice.below(256), dice.below(8) == 7, dice.flip());
    let list = if is_set {
        let has = |at: &usize| dice.0.get(at / 8).is_some_and(|bits| bits >> (at % 8) & 1 == 1);
        let set: Vec<usize> = (0..rows).filter(has).collect();
        let list = codec::encode_list(&set);
        assert_eq!(codec::list(&mut &list[..], rows), Some(set));
        list
    } else {
        dice.0.to_vec()
    };
    let mut rest = &list[..];
    let expected = codec::list(&mut rest, rows);
    let count = expected.as_ref().map_or(0, Vec::len);

    let mut contents = unit_rows(rows);
    // Each zero is an empty list.
    contents.heap = [&vec![0; start], &list[..]].concat();
    contents.answers = start as u64 + u64::from(!list.is_empty());
    contents.entries = vec![Entry {
        sides: vec![[rows as i64; 2]],
        profit: count as i64,
        bound: count as i64,
        list: start,
        count: count as u32 + u32::from(miscount),
        corner: vec![count as i64],
    }];
    let index = Index::from_bytes(contents.write()).unwrap();
    let entry = index.lookup(&index.query()).unwrap().unwrap();

    let streamed: Result<Vec<_>> = entry.row_ids().map(|id| Ok(id?.position())).collect();
    assert_eq!(streamed.inspect_err(check_error).ok(), expected);
    let expected = expected.filter(|_| !miscount);
    let sorted: Result<Vec<_>> = entry.rows().map(|row| Ok(row?.id().position())).collect();
    assert_eq!(sorted.inspect_err(check_error).ok(), expected);
    let verified = index.verify().inspect_err(check_error);
    assert_eq!(verified.is_ok(), expected.is_some() && rest.is_empty(), "{verified:?}");
}

/// A file of rows whose values are all 1 and whose labels are empty, in the order of their numbers.
fn unit_rows(rows: usize) -> Contents {
    Contents {
        schema: Schema {
            limited: vec![Column { total: rows as u64, ..Column::default() }],
            parameters: vec![Parameter::default()],
            texts: vec![String::new()],
            ..Schema::default()
        },
        text: vec![0; rows],
        rows: (0..rows as i64)
            .map(|at| Row { values: vec![1, 1], number: at + 1, text: at })
            .collect(),
        ..Contents::default()
    }
}
