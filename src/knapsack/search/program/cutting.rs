//! When [cuts](crate::knapsack::cuts) are sought: on the complete core, and again each time that a
//! better set has made that much smaller.

use super::audit;
use super::root::Root;
use super::run::{QUICK_WEIGHTS, Run, is_far_fewer};
use crate::knapsack::Meter;
use crate::knapsack::cuts::{Round, Separator};
use crate::knapsack::formulation::Formulation;
use crate::knapsack::incumbent::floor;
use crate::knapsack::program::Weights;

/// Branching takes the fractions out of fewer budgets than this sooner than cuts do.
const FEWEST_BUDGETS: usize = 3;
/// With so few constraints beside one family of budgets, the decomposition does what cuts would.
const FEW_COUPLINGS: usize = 4;
/// The largest first tableau. Cuts can make it several times as tall.
const MOST_CELLS: usize = 1 << 20;
const BYTES_PER_CELL: usize = 64;
/// With less memory than this, too few nodes with cuts would fit.
const LEAST_MEMORY: usize = 2 << 20;

pub(super) struct Cutting {
    /// With a bound on the sets that its domain leaves out.
    separator: Option<(Separator, i128)>,
    /// The free variables when cuts were last sought.
    free: usize,
}

impl Cutting {
    /// `None` unless it has budgets on several groups, or is a plain knapsack. Cuts of several dense
    /// constraints slow every node and lower the bound by little.
    pub fn new(formulation: &Formulation) -> Option<Self> {
        let program = &formulation.program;
        let budgets = || program.constraints().zip(&program.shapes).filter(|it| !it.1.is_count);
        let on_groups =
            budgets().filter(|it| matches!(it.0, Weights::Sparse(rows, _) if rows.len() > 2));
        let decomposed = formulation.largest_weighted_family().map_or(0, |family| family.len());
        let has_groups =
            on_groups.count() >= FEWEST_BUDGETS && program.height() - decomposed > FEW_COUPLINGS;
        let is_knapsack = program.height() <= 2 && budgets().count() == 1;
        let suits = (has_groups || is_knapsack) && program.entries() <= QUICK_WEIGHTS;
        (suits || cfg!(test)).then_some(Self { separator: None, free: usize::MAX })
    }

    pub fn is_busy(&self) -> bool {
        self.separator.is_some()
    }

    /// What its rounds hold, and the root that they have made.
    pub fn bytes(&self, run: &Run) -> usize {
        let made = run.cut.as_ref().map_or(0, |cut| cut.program.bytes());
        made + self.separator.as_ref().map_or(0, |(separator, _)| separator.bytes())
    }

    /// Starts again if its domain leaves out sets that the incumbent needs, and tells whether it did.
    pub fn forgets(&mut self, run: &mut Run) -> bool {
        let outside =
            self.separator.as_ref().map(|it| it.1).or(run.cut.as_ref().map(|it| it.outside));
        let is_stale = outside > Some(run.incumbent.best());
        if is_stale {
            (*run.cut, self.separator, self.free) = (None, None, usize::MAX);
        }
        is_stale
    }

    /// Starts to seek cuts afresh if that is due, and tells whether it did.
    pub fn begins(&mut self, run: &Run, meter: &mut Meter) -> bool {
        if self.is_busy() {
            return false;
        }
        let (root, height) = (run.guide(), run.root.program.height());
        let (domain, outside) = root.complete_core(run.incumbent.best());
        let free = domain.free();
        meter.spend(domain.bounds.len());
        let fits = free * height <= MOST_CELLS.min(meter.memory() / 4 / BYTES_PER_CELL);
        if fits && meter.memory() >= LEAST_MEMORY && is_far_fewer(free, self.free) {
            let start = run.root.relaxation.lagrangian.bound;
            let separator = Separator::new(&root.program, height, domain, start, meter);
            (self.separator, self.free) = (Some((separator, outside)), free);
        }
        self.is_busy()
    }

    /// Makes rounds of cuts until the meter has spent `end`. After the last, cores are drawn from them.
    pub fn turn(&mut self, run: &mut Run, end: u64, meter: &mut Meter) {
        while run.goes_on(end, meter)
            && let Some((separator, outside)) = &mut self.separator
        {
            let Some(Round { bound, is_last }) = separator.round(run.incumbent.cutoff, meter)
            else {
                audit::check(run.root.optimum(), *outside, || None, "cutting off every set");
                run.incumbent.tighten(*outside);
                self.separator = None;
                return;
            };
            let whole = floor(bound).max(*outside);
            audit::check(run.root.optimum(), whole, || None, "the bound with cuts");
            run.incumbent.tighten(whole);
            run.incumbent.report(meter);
            if is_last {
                let (program, domain, relaxation) = separator.result(&run.root.program);
                let cut = Root {
                    formulation: run.root.formulation,
                    program: program.into(),
                    domain,
                    bound: floor(relaxation.lagrangian.bound),
                    relaxation,
                    outside: *outside,
                    candidate: None,
                };
                audit::check(run.root.optimum(), *outside, || cut.optimum(), "a cut");
                (*run.cut, self.separator) = (Some(cut), None);
            }
        }
    }
}
