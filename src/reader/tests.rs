//! What only the inside can see: both kernels, the pages touched, and rows ordered in passes.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::batch::{BATCH, Points};
use super::lookup::Finder;
use crate::{Builder, Index, Problem, Table};

fn index(rows: usize, axes: usize, tolerance: f64) -> Index {
    let mut rng = Pcg64::seed_from_u64(1);
    let names = || (0..=axes).map(|at| format!("c{at}"));
    let rows: Vec<Vec<i32>> =
        (0..rows).map(|_| names().map(|_| rng.random_range(1..100_000)).collect()).collect();
    let problem = names().skip(1).fold(Problem::maximize("c0"), Problem::at_most);
    let builder = Builder::new(problem).slack(tolerance).unwrap().gap(tolerance).unwrap();
    Index::from_bytes(builder.build_bytes(Table::from_rows(names(), rows)).unwrap().0).unwrap()
}

#[test]
fn the_vector_kernel_finds_the_same_entry_as_the_portable_one() {
    let mut rng = Pcg64::seed_from_u64(2);
    for axes in 1..=8 {
        let index = index(if axes > 3 { 7 } else { 30 }, axes, 0.05);
        let (opened, portable) = (&*index.0, Finder::portable(axes));
        assert!(opened.tree.height >= 2);
        let mut found = 0;
        for _ in 0..3000 {
            let point = std::array::from_fn(|axis| {
                rng.random_range(-9000..=opened.schema().parameters[axis % axes].column.greatest)
            });
            let [fast, plain] = [&opened.finder, &portable]
                .map(|finder| finder.find(opened, &point).unwrap().map(<[u8]>::as_ptr));
            assert_eq!(fast, plain, "{point:?}");
            found += usize::from(fast.is_some());
        }
        assert!((1500..3000).contains(&found), "{found}");
    }
}

#[test]
fn a_batch_finds_the_entries_of_single_searches_with_either_kernel() {
    let mut rng = Pcg64::seed_from_u64(4);
    for (rows, axes, tolerance) in
        [(3, 1, 0.5), (300, 1, 0.005), (100, 2, 0.05), (40, 3, 0.15), (7, 8, 0.05)]
    {
        let index = index(rows, axes, tolerance);
        let opened = &*index.0;
        for finder in [&opened.finder, &Finder::portable(axes)].repeat(5) {
            // Just off a rectangle's side, a key admits a point that the rectangle misses.
            let entries: Vec<_> = index.rectangles().map(Result::unwrap).collect();
            let points = [(); BATCH].map(|()| {
                let mut sides = entries[rng.random_range(0..entries.len())].stored().sides();
                [(); 8].map(|()| {
                    sides
                        .next()
                        .map_or(0, |side| side[rng.random_range(0..2)] + rng.random_range(-1..=1))
                })
            });
            let mut found = [&[][..]; BATCH];
            let mut batch = Points { len: BATCH, ..Points::NONE };
            for (search, point) in points.iter().enumerate() {
                (0..axes).for_each(|axis| batch.set(search, axis, point[axis]));
            }
            assert!(finder.find_all(opened, &batch, &mut found));
            for (point, found) in points.iter().zip(found) {
                assert_eq!(
                    finder.find(opened, point).unwrap().unwrap_or_default(),
                    found,
                    "{point:?}"
                );
            }
        }
    }
}

#[test]
fn a_first_lookup_touches_about_one_page_for_each_level() {
    let index = index(2000, 2, 0.05);
    let query = index.query().set(0, 700_000).unwrap().set(1, 2_000_000).unwrap();
    index.lookup(&query).unwrap().unwrap();
    // The schema and the entry are two more.
    assert!(index.0.pages.touched() <= index.info().height() + 2);
}

#[test]
fn starting_from_the_crown_finds_the_same_entry_as_from_the_root() {
    let mut rng = Pcg64::seed_from_u64(3);
    for (rows, axes, tolerance) in [(300, 1, 0.005), (300, 2, 0.05), (100, 3, 0.15)] {
        let (crowned, mut bare) = (index(rows, axes, tolerance), index(rows, axes, tolerance));
        assert!(crowned.0.crown.candidates(&[0]).is_some());
        std::sync::Arc::get_mut(&mut bare.0).unwrap().crown = super::crown::Crown::default();
        for _ in 0..5000 {
            let point = [(); 8].map(|()| 10_f64.powf(rng.random_range(0.0..7.3)) as i64 - 2);
            let [fast, plain] =
                [&crowned, &bare].map(|index| index.0.finder.find(&index.0, &point).unwrap());
            assert_eq!(fast, plain, "{point:?}");
        }
    }
}

#[test]
fn rows_ascend_when_they_take_many_passes_to_order() {
    for rows in [63, 64, 65, 128, 1000] {
        let index = index(rows, 1, 0.5);
        let all: Vec<u64> =
            index.solve(&index.query()).unwrap().row_ids().map(|id| id.unwrap().number()).collect();
        assert_eq!(all, (1..=rows as u64).collect::<Vec<_>>());
    }
}
