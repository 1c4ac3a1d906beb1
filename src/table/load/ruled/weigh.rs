//! What one staged row weighs in each form. The work is in the terms that cover it, so that a
//! thousand rules on labels or on narrow filters cost a row no more than one does.

use std::borrow::Cow;
use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::judge::each_pass;
use crate::Decimal;
use crate::model::names::composed_bytes;
use crate::rules::{Rows, Term};
use crate::table::cell::{Manner, Number};
use crate::table::load::compiled::Ruled;
use crate::table::load::staged::{Row, take_varint};

/// Terms, each after its form.
type Terms<'p> = Vec<(usize, &'p Term)>;

/// The terms of some forms, by the rows that they cover.
pub(super) struct Weigher<'p> {
    ruled: &'p Ruled,
    /// How each slot is read.
    manners: &'p [Manner],
    /// How many texts a stored row has.
    texts: usize,
    always: Terms<'p>,
    by_filter: Vec<Terms<'p>>,
    by_label: Vec<Terms<'p>>,
    labels: HashMap<Cow<'p, [u8]>, usize, RandomState>,
}

/// One row, weighed. It is used again for the next.
pub(super) struct Weighed {
    operands: Vec<Decimal>,
    /// For each form, if a term of it covers the row: the weight, and whether digits were lost.
    weights: Vec<Option<(Decimal, bool)>>,
    covered: Vec<usize>,
    /// The filters that it passes.
    pub filters: Vec<usize>,
    pub label: Option<usize>,
    /// The bytes of its texts, without its passes.
    pub text_bytes: usize,
}

impl<'p> Weigher<'p> {
    /// For the forms that `is_wanted`.
    pub fn new(
        ruled: &'p Ruled,
        manners: &'p [Manner],
        texts: usize,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Self {
        let program = &ruled.program;
        let mut weigher = Self {
            ruled,
            manners,
            texts,
            always: Vec::new(),
            by_filter: vec![Vec::new(); program.filters.len()],
            by_label: vec![Vec::new(); program.labels.len()],
            labels: program
                .labels
                .iter()
                .map(|label| composed_bytes(label.text.as_bytes()))
                .zip(0..)
                .collect(),
        };
        for (at, form) in program.forms.iter().enumerate().filter(|(at, _)| is_wanted(*at)) {
            for term in &form.0 {
                match term.rows {
                    Rows::All => weigher.always.push((at, term)),
                    Rows::Filter(filter) => weigher.by_filter[filter].push((at, term)),
                    Rows::Label(label) => weigher.by_label[label].push((at, term)),
                }
            }
        }
        weigher
    }

    /// Whether no row can weigh anything.
    pub fn is_idle(&self) -> bool {
        self.always.is_empty() && self.by_filter.is_empty() && self.by_label.is_empty()
    }

    pub fn start(&self) -> Weighed {
        Weighed {
            operands: Vec::new(),
            weights: vec![None; self.ruled.program.forms.len()],
            covered: Vec::new(),
            filters: Vec::new(),
            label: None,
            text_bytes: 0,
        }
    }

    #[inline]
    pub fn weigh(&self, row: &Row, weighed: &mut Weighed) {
        weighed.text_bytes = row.texts.len();
        if self.is_idle() {
            return;
        }
        let Weighed { operands, weights, covered, filters, label, text_bytes } = weighed;
        covered.drain(..).for_each(|form| weights[form] = None);
        operands.clear();
        operands
            .extend(row.cells.iter().map(|cell| cell.map(Number::to_decimal).unwrap_or_default()));
        filters.clear();
        if self.ruled.has_filters() {
            let mut rest = row.texts;
            (0..self.texts).for_each(|_| _ = take_text(&mut rest));
            *text_bytes -= rest.len();
            let holds = |at: usize, verdict: usize| {
                verdict >> self.manners[self.ruled.condition_slots[at]].index() & 1 == 1
            };
            each_pass(take_text(&mut rest), holds, |filter| filters.push(filter));
        }
        *label = if self.labels.is_empty() {
            None
        } else {
            self.labels.get(&*composed_bytes(row.label())).copied()
        };

        let mut add = |terms: &Terms| {
            for &(form, term) in terms {
                let (weight, rounded) = weights[form].get_or_insert_with(|| {
                    covered.push(form);
                    Default::default()
                });
                *weight = weight.plus_rounded(term.weight(operands, rounded), rounded);
            }
        };
        add(&self.always);
        for &filter in &*filters {
            add(&self.by_filter[filter]);
        }
        if let Some(label) = *label {
            add(&self.by_label[label]);
        }
    }
}

impl Weighed {
    /// Each form that covers the row, with the weight and whether digits of it were lost.
    #[inline]
    pub fn weights(&self) -> impl Iterator<Item = (usize, (Decimal, bool))> {
        self.covered.iter().filter_map(|&form| Some((form, self.weights[form]?)))
    }
}

/// The next of a staged row's texts.
#[inline]
pub(super) fn take_text<'t>(texts: &mut &'t [u8]) -> &'t [u8] {
    let length = take_varint(texts) as usize;
    let (text, rest) = texts.split_at(length);
    *texts = rest;
    text
}
