//! Depth-first branch and bound over a core, only as far as the gap asks.
//!
//! It branches first on the *count* of rows taken. The side on which more rows are taken than can
//! fit closes at once, which is the cut on the count; the same step cuts from below.

use super::WHOLE;
use crate::knapsack::heuristic::round::Rounding;
use crate::knapsack::incumbent::{Incumbent, NOTHING};
use crate::knapsack::items::Items;
use crate::knapsack::presolve::core::Core;
use crate::knapsack::relax::floats::float;
use crate::knapsack::relax::simplex::Simplex;
use crate::knapsack::sums::all_hold;
use crate::knapsack::{Meter, Window, debug_solution};

/// A core of this many items is reduced again when most of them are decided.
const WORTH_REDUCING: usize = 48;

/// A narrowing of one item's copies, or of the count.
#[derive(Clone, Copy)]
enum Step {
    Item(usize, (u32, u32)),
    Count(Window),
}

/// A region that waits to be searched.
struct Branch {
    /// The length of the trail at its parent.
    depth: usize,
    step: Step,
    bound: i128,
}

pub(super) struct BranchAndBound<'c> {
    core: &'c Core,
    /// The core's items and limits, as narrowed for the current region.
    items: Items,
    limits: Vec<Window>,
    /// The steps that undo each narrowing.
    trail: Vec<Step>,
    waiting: Vec<Branch>,
    simplex: Simplex,
    rounding: Rounding,
    activity: Vec<Window>,
    flat: bool,
    best: Option<Vec<u32>>,
}

impl<'c> BranchAndBound<'c> {
    pub fn new(core: &'c Core) -> Self {
        let (items, (limits, simplex)) = (core.items.clone(), core.relaxation());
        let count = limits[core.count()];
        let flat = count.low < count.high && core.has_flat_column();
        let (trail, waiting, rounding, activity) = Default::default();
        Self { core, items, limits, trail, waiting, simplex, rounding, activity, flat, best: None }
    }

    fn count(&self) -> Window {
        self.limits[self.core.count()]
    }

    /// Searches until the incumbent's aim is met or the meter is out, and closes all of the core,
    /// in which no set beats `bound`. Returns the best set, if that beats the incumbent.
    pub fn search(
        mut self,
        bound: i128,
        incumbent: &mut Incumbent,
        meter: &mut Meter,
    ) -> Option<Vec<u32>> {
        // The first region is always looked at, so that even a stopped search has a bound.
        self.visit(bound, incumbent, meter);
        while let Some(branch) = self.waiting.pop() {
            if branch.bound <= incumbent.cutoff || meter.is_out() {
                incumbent.close(branch.bound);
                continue;
            }
            while self.trail.len() > branch.depth {
                if let Some(undo) = self.trail.pop() {
                    self.set(undo);
                }
            }
            self.narrow(branch.step);
            self.visit(branch.bound, incumbent, meter);
        }
        self.best
    }

    /// The known optimum's profit, if it is in the current region.
    #[inline]
    fn known(&self) -> Option<i128> {
        self.core.known_within(&self.items.bounds, self.count())
    }

    /// Takes a step, and returns the one that undoes it.
    #[inline]
    fn set(&mut self, step: Step) -> Step {
        match step {
            Step::Item(item, bounds) => {
                self.simplex.bound_item(item, bounds.0, bounds.1);
                Step::Item(item, std::mem::replace(&mut self.items.bounds[item], bounds))
            }
            Step::Count(count) => {
                self.simplex.bound_total(self.core.count(), count);
                Step::Count(std::mem::replace(&mut self.limits[self.core.count()], count))
            }
        }
    }

    #[inline]
    fn narrow(&mut self, step: Step) {
        let undo = self.set(step);
        if let (Step::Item(_, new), Step::Item(_, old)) = (step, undo) {
            debug_assert!(old.0 <= new.0 && new.1 <= old.1, "a step only narrows");
        }
        self.trail.push(undo);
    }

    /// Closes the current region, or splits it in two.
    fn visit(&mut self, mut bound: i128, incumbent: &mut Incumbent, meter: &mut Meter) {
        meter.spend(3 * self.items.len() * self.limits.len().div_ceil(4));
        let known = self.known();
        let free = self.propagate();
        debug_solution::check(known, free.and(self.known()).unwrap_or(NOTHING), "propagation");
        let Some(free) = free else { return };
        bound = bound.min(self.core.profit(self.activity[0].high));
        if free == 0 {
            return self.settle(incumbent);
        }
        let lagrangian = self.simplex.solve(meter);
        if self.simplex.is_priced() {
            bound = bound.min(self.core.profit_under(lagrangian));
            if bound > incumbent.cutoff
                && self.rounding.round(&self.items, &self.simplex, &self.core.allowed)
                && incumbent.offer(self.core.profit(self.rounding.totals[0]))
            {
                self.best = Some(self.rounding.counts.clone());
                incumbent.report(meter);
            }
        } else if lagrangian < 0.0 {
            return debug_solution::check(known, NOTHING, "a proof of infeasibility");
        }
        debug_solution::check(known, bound, "a node's relaxation");
        if bound <= incumbent.cutoff {
            return incumbent.close(bound);
        }
        if self.simplex.is_priced() {
            let fixed = self.fix_by_reduced_cost(lagrangian, incumbent.cutoff).min(bound);
            debug_solution::check(known, self.known().unwrap_or(fixed), "reduced-cost fixing");
            incumbent.close(fixed);
        }

        let free = self.items.bounds.iter().filter(|(least, most)| least < most).count();
        let sparse = self.items.len() >= WORTH_REDUCING && free <= self.items.len() / 3;
        if sparse || (self.flat && self.count().low == self.count().high) {
            return self.search_reduced(bound, incumbent, meter);
        }
        let depth = self.trail.len();
        match self.split() {
            Some(steps) => self.waiting.extend(steps.into_iter().rev().map(|step| Branch {
                depth,
                step,
                bound,
            })),
            None => self.settle(incumbent),
        }
    }

    /// Narrows each item to the copies that can still fit. Returns how many items are undecided,
    /// or `None` if no set fits.
    fn propagate(&mut self) -> Option<usize> {
        self.items.activity(&mut self.activity);
        for limit in 0..self.limits.len() {
            let (window, activity) = (self.limits[limit], self.activity[limit + 1]);
            if window.within(activity).is_empty() {
                return None;
            }
            // How far the total can rise from its least, and fall from its most.
            let (rise, fall) = (window.high - activity.low, activity.high - window.low);
            let room = rise.min(fall);
            if room >= activity.high - activity.low {
                continue;
            }
            for item in 0..self.items.len() {
                let ((least, most), value) =
                    (self.items.bounds[item], self.items.get(item)[limit + 1]);
                let size = i128::from(value).abs();
                if size * i128::from(most - least) > room {
                    let (up, down) = if value > 0 { (rise, fall) } else { (fall, rise) };
                    let copies = |room: i128| {
                        if room < size {
                            0
                        } else {
                            (room / size).min((most - least).into()) as u32
                        }
                    };
                    let bounds = (most - copies(down), least + copies(up));
                    if bounds.0 > bounds.1 {
                        return None;
                    }
                    self.narrow(Step::Item(item, bounds));
                }
            }
        }
        Some(self.items.bounds.iter().filter(|(least, most)| least < most).count())
    }

    /// Closes a region in which every item is decided.
    fn settle(&mut self, incumbent: &mut Incumbent) {
        debug_assert!(self.items.bounds.iter().all(|(least, most)| least == most));
        self.items.activity(&mut self.activity);
        let totals: Vec<i128> = self.activity.iter().map(|activity| activity.low).collect();
        if all_hold(&self.limits, &totals[1..]) {
            let profit = self.core.profit(totals[0]);
            incumbent.close(profit);
            if incumbent.offer(profit) {
                self.best = Some(self.items.bounds.iter().map(|&(least, _)| least).collect());
            }
        }
    }

    /// Keeps each item near the end that it prefers, where leaving it would cost too much.
    /// Returns a bound on the sets that this rules out.
    fn fix_by_reduced_cost(&mut self, lagrangian: f64, cutoff: i128) -> i128 {
        if cutoff == NOTHING {
            return NOTHING;
        }
        let room = lagrangian - float(self.core.total_under(cutoff) + 1);
        let mut least_loss = f64::INFINITY;
        for item in 0..self.items.len() {
            let ((least, most), reduced_cost) =
                (self.items.bounds[item], self.simplex.reduced_cost(item));
            if least == most || reduced_cost.abs() * f64::from(most - least) <= room {
                continue;
            }
            let affordable = ((room / reduced_cost.abs()) as u32).min(most - least - 1);
            let loss = (reduced_cost.abs() * f64::from(affordable + 1)).next_down();
            // `room` only steers; this test decides.
            if self.core.profit_under((lagrangian - loss).next_up()) <= cutoff {
                least_loss = least_loss.min(loss);
                let bounds = if reduced_cost > 0.0 {
                    (most - affordable, most)
                } else {
                    (least, least + affordable)
                };
                self.narrow(Step::Item(item, bounds));
            }
        }
        if least_loss.is_finite() {
            self.core.profit_under((lagrangian - least_loss).next_up())
        } else {
            NOTHING
        }
    }

    /// Searches the current region as a smaller core of its own.
    fn search_reduced(&mut self, bound: i128, incumbent: &mut Incumbent, meter: &mut Meter) {
        meter.spend(3 * self.items.len());
        if let Some(reduction) = self.core.reduce(&self.items.bounds, self.count())
            && let Some(counts) =
                BranchAndBound::new(&reduction.core).search(bound, incumbent, meter)
        {
            self.best = Some(reduction.restore(&counts));
        }
    }

    /// Two steps that share out the region, the more promising first. `None` if all is decided.
    fn split(&self) -> Option<[Step; 2]> {
        let (count, counted) = (self.count(), self.simplex.total(self.core.count()));
        if count.low < count.high && (self.flat || (counted - counted.round()).abs() > WHOLE) {
            let cut = (counted.floor() as i128).clamp(count.low, count.high - 1);
            return Some(
                [Window { high: cut, ..count }, Window { low: cut + 1, ..count }].map(Step::Count),
            );
        }
        let is_free = |item: usize| self.items.bounds[item].0 < self.items.bounds[item].1;
        let partial = self.simplex.basic_items().filter(|&(item, _)| is_free(item));
        let scored = partial.map(|(item, amount)| {
            ((amount - amount.round()).abs().sqrt() * self.simplex.priced_size(item), item, amount)
        });
        let any_free = || {
            let item = (0..self.items.len()).find(|&item| is_free(item))?;
            Some((0.0, item, if self.simplex.is_taken(item) { f64::MAX } else { 0.0 }))
        };
        let (_, item, amount) = scored.max_by(|a, b| a.0.total_cmp(&b.0)).or_else(any_free)?;
        let (least, most) = self.items.bounds[item];
        let cut = (amount as u32).clamp(least, most - 1);
        let [down, up] = [(least, cut), (cut + 1, most)].map(|bounds| Step::Item(item, bounds));
        Some(if amount - f64::from(cut) > 0.5 { [up, down] } else { [down, up] })
    }
}
