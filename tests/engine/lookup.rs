//! The R-tree and the heap: against `rstar`, across pages, and without allocating.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use opacdb::{Entry, Index};
use rand::Rng;
use rstar::RTree;
use rstar::primitives::Rectangle;

use crate::model::{Case, query, rng, uniform, whole};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[allow(unsafe_code)]
// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `block` came from `alloc` above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static COUNTING: Counting = Counting;

fn corners(entry: &Entry) -> [[i64; 2]; 2] {
    let sides: Vec<_> = entry.rectangle().collect();
    [
        [0, 1].map(|axis| whole(*sides[axis].start()) as i64),
        [0, 1].map(|axis| whole(*sides[axis].end()) as i64),
    ]
}

#[test]
fn a_tree_of_three_levels_finds_what_rstar_finds() {
    // One limit each way leaves part of the space infeasible, and large values share keys.
    let mut case = Case::packing(uniform(1, 150, 1 << 40), 2, 4);
    case.sign = -1;
    case.parameters[1].1 = opacdb::Direction::AtLeast;
    let index = case.index();
    assert!(index.info().height() >= 3);
    let all: Vec<_> = index.rectangles().map(|entry| corners(&entry.unwrap())).collect();
    let peer = RTree::bulk_load(
        all.iter()
            .map(|&[low, high]| Rectangle::from_corners(low.map(i128::from), high.map(i128::from)))
            .collect(),
    );

    let (mut rng, mut found) = (rng(2), [0, 0]);
    let top = whole(index.info().parameters()[0].total()) as i64;
    for _ in 0..20_000 {
        let [first, second] = [(); 2].map(|()| all[rng.random_range(0..all.len())]);
        let point = [first[rng.random_range(0..2)][0], second[rng.random_range(0..2)][1]];
        let point = point.map(|limit| (limit + rng.random_range(-1..=1)).max(0));
        let point = [point[0].min(top), point[1]];
        let mut hits = peer
            .locate_all_at_point(&point.map(i128::from))
            .map(|hit| [hit.lower(), hit.upper()].map(|it| it.map(|at| at as i64)));
        let entry = index.lookup(&query(&index, &point)).unwrap();
        match entry {
            Some(entry) => assert!(hits.any(|hit| hit == corners(&entry)), "{point:?}"),
            None => assert_eq!(hits.next(), None, "{point:?}"),
        }
        found[usize::from(entry.is_some())] += 1;
    }
    assert!(found[0] > 1000 && found[1] > 1000, "{found:?}");
}

#[test]
fn lookup_and_its_row_ids_allocate_nothing() {
    let index = Case::packing(uniform(1, 500, 30), 2, 10).index();
    let before = ALLOCATIONS.get();
    let mut rows = 0;
    for limit in (0..8000).step_by(37) {
        let query = index.query().at_most("a", limit).unwrap().at_most("b", 8000 - limit).unwrap();
        let entry = index.lookup(&query).unwrap().unwrap();
        assert_eq!(entry.row_ids().map(Result::unwrap).count() as u64, entry.count());
        rows += entry.count();
    }
    assert_eq!(ALLOCATIONS.get(), before);
    assert!(rows > 10_000);
    index.solve(&index.query()).unwrap();
    assert!(ALLOCATIONS.get() > before, "the allocator counts");
}

#[test]
fn id_lists_that_cross_pages_add_up() {
    let case = Case::packing(uniform(2, 1000, 1000), 2, 10);
    let (bytes, _) = case.builder().build_bytes(case.table()).unwrap();
    // The heap's length, from the fifth part in the header: its lists run on over several pages.
    let heap = u64::from_le_bytes(bytes[48 + 4 * 32 + 24..][..8].try_into().unwrap());
    assert!(heap > 3 * 4096, "{heap}");
    let index = Index::from_bytes(bytes).unwrap();
    for entry in index.rectangles().map(Result::unwrap) {
        let totals = case.totals(entry.row_ids().map(|id| id.unwrap().position()));
        assert_eq!(
            [whole(entry.objective())]
                .into_iter()
                .chain(entry.totals().map(|(_, total)| whole(total)))
                .collect::<Vec<_>>(),
            totals[..3]
        );
    }
}

#[test]
fn threads_share_one_index() {
    let index = Case::packing(uniform(3, 200, 30), 2, 10).index();
    let ask = || {
        (0..100)
            .map(|limit| index.solve(&query(&index, &[limit * 9, 700])).unwrap().objective())
            .collect::<Vec<_>>()
    };
    let answers = std::thread::scope(|scope| {
        [scope.spawn(ask), scope.spawn(ask)].map(|thread| thread.join().unwrap())
    });
    assert_eq!(answers, [ask(), ask()]);
}
