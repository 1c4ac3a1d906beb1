//! The turns of a [search](super): which method is tried next, and with how much work.

use super::cores::Cores;
use super::cutting::Cutting;
use super::decomposed::Decomposed;
use super::proof::Proof;
use super::regroup::Regrouping;
use super::run::{FIRST_EFFORT, Run};
use crate::knapsack::Meter;
use crate::knapsack::formulation::Formulation;
use crate::knapsack::incumbent::NOTHING;

/// The most work for any turn.
const MOST_EFFORT: u64 = 1 << 25;
/// A search whose complete core is too large to prove ends after this many idle turns: half a minute.
const PATIENCE: u32 = 96;
/// The effort at which a search has lasted long enough to take up the methods for budgets.
const BUDGETS_DUE: u64 = if cfg!(test) { 0 } else { 4 * FIRST_EFFORT };
/// A decomposition that takes less work than this has so much before any cuts, and is often enough.
const HEAD_START: u64 = if cfg!(test) { 1 } else { 300_000 };
/// Cuts that are not made after this much work, a sixth of a second, may not be for many seconds.
const LONG: u64 = 16_000_000;
/// What some methods get, as a multiple of a turn's effort. Cuts come first until they have taken
/// long. After them the proof is the likeliest to end the search, and without them the patterns are.
const CUTS_SHARES: [u64; 2] = [16, 3];
const PROOF_SHARE_WITH_CUTS: u64 = 3;
const PATTERNS_SHARE_WITHOUT_CUTS: u64 = 4;

/// How far the search at some limits has come.
pub(super) struct Turns {
    pub effort: u64,
    /// Small cores have stopped being easy, so the proof's time has come.
    is_hard: bool,
    /// Turns at the most effort with no proof, since a better set was last found.
    idle: u32,
    /// By the turns since it became hard.
    spent: u64,
    cores: (Cores, Debt),
    has_looked_for_budgets: bool,
    cutting: Option<Cutting>,
    decomposed: Option<(Decomposed, Debt)>,
    regrouping: Option<(Regrouping, Debt)>,
    proof: Proof,
}

/// The work by which a method has overrun its turns.
#[derive(Default)]
struct Debt(u64);

impl Debt {
    /// Gives `method` what is left of `work` once the debt is paid, as the count at which to stop.
    fn turn(&mut self, work: u64, meter: &mut Meter, method: impl FnOnce(u64, &mut Meter)) {
        let end = meter.spent() + work.saturating_sub(self.0);
        self.0 = self.0.saturating_sub(work);
        if end > meter.spent() {
            method(end, meter);
            self.0 = meter.spent().saturating_sub(end);
        }
    }
}

impl Turns {
    pub fn new(weights: usize) -> Self {
        Self {
            effort: FIRST_EFFORT + weights as u64 / 4,
            is_hard: false,
            idle: 0,
            spent: 0,
            cores: (Cores::FIRST, Debt::default()),
            has_looked_for_budgets: false,
            cutting: None,
            decomposed: None,
            regrouping: None,
            proof: Proof::default(),
        }
    }

    pub fn count(&self) -> u64 {
        self.cores.0.count
    }

    /// Looks for a better set, then proves for a while if the time for that has come. False if the
    /// proof cannot reach its aim for lack of memory.
    pub fn take(&mut self, run: &mut Run, meter: &mut Meter) -> bool {
        let (start, before) = (meter.spent(), run.incumbent.best());
        self.cores.0.count += 1;
        self.proof.suit(run.incumbent);
        if self.cutting.as_mut().is_some_and(|cutting| cutting.forgets(run)) {
            self.proof.restart();
        }
        if let Some(counts) = run.root.candidate.take() {
            run.offer(counts);
        } else if self.is_hard {
            self.look_for_budgets(run.root.formulation);
            self.cut(run, meter);
            meter.holding(self.proof.bytes() + self.held_by_cuts(run), |meter| {
                self.search_groups(run, meter);
                self.improve(run, meter);
            });
        } else {
            self.is_hard = self.cores.0.grow(run, &mut self.effort, meter);
        }
        if !self.is_hard || run.incumbent.is_settled() {
            return true;
        }
        let share = if run.cut.is_some() { PROOF_SHARE_WITH_CUTS } else { 1 };
        if run.incumbent.best() > before {
            self.idle = 0;
        }
        let (held, work) = (self.held_by_cuts(run), share * self.effort);
        if !self.is_cutting() && !meter.holding(held, |meter| self.proof.turn(run, work, meter)) {
            self.idle += u32::from(self.effort >= MOST_EFFORT);
        }
        self.effort = (self.effort + self.effort / 2).min(MOST_EFFORT.max(self.effort));
        self.spent += meter.spent() - start;
        self.idle < PATIENCE && !self.proof.is_finished()
    }

    fn look_for_budgets(&mut self, formulation: &Formulation) {
        if self.effort >= BUDGETS_DUE + formulation.program.entries() as u64 / 4
            && !std::mem::replace(&mut self.has_looked_for_budgets, true)
        {
            self.cutting = Cutting::new(formulation);
            self.decomposed = Decomposed::new(formulation).map(|it| (it, Debt::default()));
            self.regrouping = Regrouping::new(formulation).map(|it| (it, Debt::default()));
        }
    }

    fn is_cutting(&self) -> bool {
        self.cutting.as_ref().is_some_and(Cutting::is_busy)
    }

    fn held_by_cuts(&self, run: &Run) -> usize {
        self.cutting.as_ref().map_or(0, |cutting| cutting.bytes(run))
    }

    fn has_cuts(&self, run: &Run) -> bool {
        run.cut.is_some() || self.is_cutting()
    }

    fn cut(&mut self, run: &mut Run, meter: &mut Meter) {
        let is_cheap = self.decomposed.as_ref().is_some_and(|it| it.0.first_work < HEAD_START);
        if let Some(cutting) =
            self.cutting.as_mut().filter(|_| !is_cheap || self.spent >= HEAD_START)
        {
            if cutting.begins(run, meter) {
                self.proof.restart();
            }
            let share = CUTS_SHARES[usize::from(self.spent >= LONG)];
            cutting.turn(run, meter.spent() + share * self.effort, meter);
        }
    }

    fn search_groups(&mut self, run: &mut Run, meter: &mut Meter) {
        let has_cuts = self.has_cuts(run);
        // Cuts tend to give as good a bound sooner, so then it waits until it is cheap or they are slow.
        if let Some((decomposed, debt)) = &mut self.decomposed
            && (!has_cuts || self.spent >= decomposed.first_work.saturating_mul(4).min(2 * LONG))
        {
            let work = self.effort * if has_cuts { 1 } else { PATTERNS_SHARE_WITHOUT_CUTS };
            debt.turn(work, meter, |end, meter| decomposed.turn(run, end, meter));
        }
        if let Some((regrouping, debt)) = &mut self.regrouping {
            let work = regrouping.share_of(self.effort);
            debt.turn(work, meter, |end, meter| regrouping.turn(run, end, meter));
        }
    }

    fn improve(&mut self, run: &mut Run, meter: &mut Meter) {
        // An exact proof finds better sets by itself; one to a gap passes over most of them.
        let cutoff = run.incumbent.cutoff;
        let is_exact = cutoff > NOTHING && cutoff == run.incumbent.best();
        let effort = self.effort / if is_exact && self.proof.has_begun() { 8 } else { 1 };
        if effort < 4 * FIRST_EFFORT && self.proof.has_begun() {
            return;
        }
        // Without cuts no other method is likelier to find a set, so an overrun is forgiven.
        if !self.has_cuts(run) {
            self.cores.1 = Debt::default();
        }
        let (cores, debt) = &mut self.cores;
        debt.turn(effort, meter, |end, meter| cores.improve(run, (end, effort / 4), meter));
    }
}
