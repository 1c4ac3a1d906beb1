//! The baseline keeps the promise, at every limit of small tables, against brute force.

mod dynamic;
mod figure3;

use std::array::from_fn;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use dynamic::{Item, Optima};
use figure3::{Percent, generate_partitions};

/// Small tables, with zeros among both profits and weights.
fn tables<const N: usize>(most_rows: usize, domain: usize) -> impl Iterator<Item = Vec<Item<N>>> {
    let mut random = Pcg64Mcg::seed_from_u64(3);
    (0..3 * most_rows).map(move |number| {
        let mut item =
            || (random.random_range(0..=30), from_fn(|_| random.random_range(0..=domain)));
        (0..=number % most_rows).map(|_| item()).collect()
    })
}

fn sum<const N: usize>(items: &[Item<N>], rows: &[usize]) -> Item<N> {
    let weight = |axis: usize| rows.iter().map(|&row| items[row].1[axis]).sum();
    (rows.iter().map(|&row| items[row].0).sum(), from_fn(weight))
}

fn within<const N: usize>(low: [usize; N], high: [usize; N]) -> bool {
    low.iter().zip(high).all(|(&low, high)| low <= high)
}

/// Every limit from 0 to the totals, with the best profit of any subset within it.
fn brute_force<const N: usize>(items: &[Item<N>]) -> Vec<([usize; N], i32)> {
    let rows =
        |mask: usize| (0..items.len()).filter(|row| mask >> row & 1 == 1).collect::<Vec<_>>();
    let sets: Vec<Item<N>> = (0..1 << items.len()).map(|mask| sum(items, &rows(mask))).collect();
    let sides = sets[sets.len() - 1].1.map(|total| total + 1);
    let at = |number: usize| {
        let limits = from_fn(|axis| number / sides[..axis].iter().product::<usize>() % sides[axis]);
        let best = sets.iter().filter(|set| within(set.1, limits)).map(|set| set.0).max();
        (limits, best.unwrap())
    };
    (0..sides.iter().product()).map(at).collect()
}

fn check_optima<const N: usize>(items: &[Item<N>]) {
    let optima = Optima::new(items);
    for (limits, best) in brute_force(items) {
        let (profit, weights) = sum(items, &optima.rows(limits));
        assert_eq!((optima.profit(limits), profit), (best, best), "{items:?} at {limits:?}");
        assert!(within(weights, limits), "{items:?} at {limits:?}");
    }
}

fn check_partitions<const N: usize>(items: &[Item<N>]) {
    let optima = brute_force(items);
    for (slack, gap) in [(0, 0), (10, 10), (25, 25), (50, 0), (0, 50)] {
        let partitions = generate_partitions(items, Percent { slack, gap });
        for &(limits, best) in &optima {
            let case = || format!("{items:?} at {limits:?}, slack {slack}%, gap {gap}%");
            let hits =
                partitions.iter().filter(|it| within(it.low, limits) && within(limits, it.high));
            assert!(hits.clone().next().is_some(), "a hole: {}", case());
            for hit in hits {
                let (profit, weights) = sum(items, &hit.rows);
                assert_eq!(profit, hit.profit, "{}", case());
                assert!(i64::from(profit) * (100 + gap) >= i64::from(best) * 100, "{}", case());
                assert!(within(weights, limits.map(|it| it * (100 + slack) / 100)), "{}", case());
            }
        }
    }
}

#[test]
fn the_dynamic_program_gives_a_best_set_at_every_limit() {
    tables::<2>(8, 12).for_each(|items| check_optima(&items));
    tables::<3>(6, 5).for_each(|items| check_optima(&items));
}

#[test]
fn every_limit_is_covered_and_every_rectangle_keeps_the_promise() {
    tables::<2>(7, 12).for_each(|items| check_partitions(&items));
    tables::<3>(5, 4).for_each(|items| check_partitions(&items));
}
