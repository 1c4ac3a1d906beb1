//! Rounds of cuts: solve the relaxation, cut its solution off, and solve it again.

use super::point::Point;
use super::select::{Cut, select};
use crate::knapsack::Meter;
use crate::knapsack::program::{Domain, Interval, Program};
use crate::knapsack::relax::lagrangian::Lagrangian;
use crate::knapsack::relax::sifting::Relaxation;
use crate::knapsack::relax::tableau::Place;
use crate::knapsack::relax::tableau::dual_simplex::End;
use crate::knapsack::relax::tableau::linear::{Linear, Workspace};

const MOST_ROUNDS: usize = 60;
/// A kind of cut is given up once two rounds gain less than this share of what all have gained, and
/// of what is still needed.
const STALLED: f64 = 0.02;
/// A cut leaves the tableau after so many rounds in which it does not bind.
const MOST_IDLE: u8 = 2;

/// A program that gains cuts.
pub(in crate::knapsack) struct Separator {
    program: Program,
    domain: Domain,
    /// The constraints before this one are not cuts.
    first_cut: usize,
    linear: Linear,
    work: Workspace,
    idle: Vec<u8>,
    /// The bound with no cuts at all, and after each round with the present kind.
    uncut: f64,
    bounds: Vec<f64>,
    /// Cuts of single constraints are sparse, so those of the tableau wait until they have stalled.
    uses_tableau: bool,
}

pub(in crate::knapsack) struct Round {
    pub bound: f64,
    pub is_last: bool,
}

impl Separator {
    /// For `program` within `domain`. Its constraints from `first_cut` on are cuts already.
    pub fn new(
        program: &Program,
        first_cut: usize,
        domain: Domain,
        uncut: f64,
        meter: &mut Meter,
    ) -> Self {
        let mut work = Workspace::default();
        let linear = Linear::new(program, &domain, &program.reach(&domain.bounds), &mut work);
        meter.spend(program.entries());
        let (program, idle) = (program.clone(), vec![0; program.height()]);
        let (bounds, uses_tableau) = Default::default();
        Self { program, domain, first_cut, linear, work, idle, uncut, bounds, uses_tableau }
    }

    pub fn bytes(&self) -> usize {
        self.linear.tableau.bytes() + self.program.bytes()
    }

    /// Solves the relaxation, and adds cuts if they may yet bring its bound nearer to `cutoff`.
    /// `None` if no set fits.
    pub fn round(&mut self, cutoff: i128, meter: &mut Meter) -> Option<Round> {
        let Self { program, domain, linear, work, .. } = self;
        let caps = (f64::NEG_INFINITY, meter.memory() / 8);
        let end = linear.solve(program, domain, caps, work, meter);
        meter.spend(work.lagrangian.evaluate(program, domain));
        if work.lagrangian.proves_infeasible() {
            return None;
        }
        linear.forget_ray(program, domain, &mut work.lagrangian);
        linear.locate(domain, &mut work.point);
        let bound = work.lagrangian.bound;
        self.bounds.push(bound);
        self.uncut = self.uncut.max(bound);

        let can_go_on = end == End::Optimal && self.bytes() < meter.memory() / 4;
        let scale = (self.uncut - bound).min(bound - cutoff as f64);
        let gained = self.bounds.iter().nth_back(2).map_or(f64::INFINITY, |before| before - bound);
        let is_stalled = self.bounds.len() > MOST_ROUNDS || gained <= STALLED * scale;
        let mut goes_on = can_go_on && !is_stalled && self.cut(meter);
        if can_go_on && !goes_on && !std::mem::replace(&mut self.uses_tableau, true) {
            self.bounds = vec![bound];
            goes_on = self.cut(meter);
        }
        Some(Round { bound, is_last: !goes_on })
    }

    /// Adds cuts for the last solution, and tells whether there were any.
    fn cut(&mut self, meter: &mut Meter) -> bool {
        let Self { program, domain, linear, work, .. } = self;
        let (values, reduced_costs) = (&work.point, &work.lagrangian.reduced);
        let point = Point { program, domain, tableau: &linear.tableau, values, reduced_costs };
        let mut cuts = Vec::new();
        for constraint in 0..self.first_cut {
            if !program.shapes[constraint].is_count && !meter.is_interrupted() {
                point.cut_constraint(constraint, &mut cuts, meter);
            }
        }
        if self.uses_tableau {
            point.cut_tableau(&mut cuts, meter);
        }
        let (mut cuts, height) = (select(cuts, program.len(), meter), program.height());
        self.retire_idle();
        cuts.truncate(self.linear.tableau.rows_within(meter.memory() / 8));
        for cut in &cuts {
            if !meter.is_interrupted() {
                self.add(cut);
                meter.spend(self.program.len() / 2 + cut.entries.len());
            }
        }
        self.program.height() > height
    }

    fn retire_idle(&mut self) {
        let tableau = &mut self.linear.tableau;
        for (cut, idle) in self.idle.iter_mut().enumerate().skip(self.first_cut) {
            let id = self.program.len() + cut;
            *idle = if matches!(tableau.place(id), Place::Row(_)) { *idle + 1 } else { 0 };
            if *idle >= MOST_IDLE {
                tableau.retire(id);
            }
        }
    }

    fn add(&mut self, cut: &Cut) {
        let Self { program, domain, linear, work, idle, .. } = self;
        let constraint = program.height();
        if program.push_sparse(&cut.entries, &domain.bounds).is_some() {
            let reach = program.weights(constraint).reach(&domain.bounds);
            // A limit under the reach, which shows that no set fits, is kept only just under it.
            let high = cut.most.max(reach.low - 1);
            domain.limits.push(Interval { low: reach.low.min(high), high });
            idle.push(0);
            linear.include(program, domain, constraint, work);
        }
    }

    /// The program without any cuts, `plain`, with those that have a price; its domain; and the last
    /// relaxation.
    pub fn result(&self, plain: &Program) -> (Program, Domain, Relaxation) {
        let (mut program, mut domain) = (plain.clone(), self.domain.clone());
        domain.limits.truncate(self.first_cut);
        let (mut prices, mut entries) = (self.work.lagrangian.prices.clone(), Vec::new());
        prices.retain_mut(|(constraint, _)| {
            let cut = *constraint as usize;
            if cut >= self.first_cut {
                entries.clear();
                self.program.weights(cut).each(|at, weight| entries.push((at as u32, weight)));
                *constraint = program.height() as u32;
                if program.push_sparse(&entries, &domain.bounds).is_none() {
                    return false;
                }
                domain.limits.push(self.domain.limits[cut]);
            }
            true
        });
        let mut lagrangian = Lagrangian { prices, ..Lagrangian::default() };
        lagrangian.evaluate(&program, &domain);
        let basis = self.linear.tableau.rows().iter().map(|row| row.id);
        let relaxation = Relaxation::new(lagrangian, &self.work.point, basis, &domain);
        (program, domain, relaxation)
    }
}
