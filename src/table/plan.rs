//! Finds the columns that a problem and its options name, in a table's header.

use super::filter::Test;
use super::input::Job;
use super::number::{Mark, Rules};
use super::origin::Origin;
use super::text::{listed, quoted};
use super::{MAX_COLUMNS, Missing};
use crate::model::names::{self, NoMatch};
use crate::{Error, Result};

/// A column of the table that has to be read. Everything else refers to it by its place in
/// [`Plan::slots`].
pub(super) struct Slot {
    pub column: usize,
    pub name: String,
}

/// A slot whose cells are added up.
pub(super) struct Summed {
    pub slot: usize,
    pub limited: bool,
}

pub(super) struct Filter {
    pub slot: usize,
    pub test: Test,
}

/// What to do with each row.
pub(super) struct Plan {
    pub origin: Origin,
    pub slots: Vec<Slot>,
    pub summed: Vec<Summed>,
    /// The objective, then the limited columns: a place in `summed`, or `None` for the row count.
    pub outputs: Vec<Option<usize>>,
    pub count_name: &'static str,
    pub limit_columns: Vec<usize>,
    /// The slots of the id and the kept columns.
    pub texts: Vec<usize>,
    pub filters: Vec<Filter>,
    pub rules: Rules,
    pub missing: Missing,
    /// The columns that seem to hold numbers, listed for the message when another does not.
    pub numeric_columns: String,
}

impl Plan {
    /// `first` is the column that labels rows unless the options name one.
    pub fn new(job: &Job, origin: Origin, header: &[String], first: usize) -> Result<Self> {
        let (options, problem) = (job.options, job.request.problem);
        if header.is_empty() {
            return Err(origin.error("the table is empty: it has no columns"));
        }
        if header.len() > MAX_COLUMNS {
            return Err(origin.error(format_args!("the table has over {MAX_COLUMNS} columns")));
        }
        let decimal = options.decimal.map(|mark| {
            let message = format_args!("the decimal mark is '.' or ',', not '{mark}'");
            Mark::of(mark).ok_or_else(|| Error::invalid(message))
        });
        let header = Header(header.iter().map(|name| name.trim()).collect());
        let has_count = !matches!(header.find("count"), Err(NoMatch::Unknown(_)));
        let mut plan = Self {
            origin,
            slots: Vec::new(),
            summed: Vec::new(),
            outputs: Vec::new(),
            count_name: if has_count { "count(*)" } else { "count" },
            limit_columns: Vec::new(),
            texts: Vec::new(),
            filters: Vec::new(),
            rules: Rules::new(decimal.transpose()?, &options.na),
            missing: options.missing,
            numeric_columns: String::new(),
        };

        let objective = plan.sum(&header, &problem.objective, false)?;
        plan.outputs.push(objective);
        for limit in &problem.limits {
            let output = plan.sum(&header, &limit.column, true)?;
            let at = place_of(&mut plan.outputs, 1, output);
            plan.limit_columns.push(at - 1);
        }
        let id = match &options.id {
            Some(name) => plan.slot_named(&header, name)?,
            None => plan.slot(&header, first),
        };
        plan.texts.push(id);
        for name in &options.keep {
            let slot = plan.slot_named(&header, name)?;
            place_of(&mut plan.texts, 1, slot);
        }
        for condition in &options.conditions {
            let known = condition.splits.iter().find(|(name, _)| header.find(name).is_ok());
            let (name, test) = known.unwrap_or(&condition.splits[0]);
            let slot = plan.slot_named(&header, name)?;
            plan.filters.push(Filter { slot, test: test.clone() });
        }
        // Equality goes first, so that the units of rows which it drops do not count.
        plan.filters.sort_by_key(|filter| !matches!(filter.test, Test::Among { .. }));
        Ok(plan)
    }

    fn sum(&mut self, header: &Header, name: &str, limited: bool) -> Result<Option<usize>> {
        let is = |word: &str| names::find(name, std::iter::once(word)).is_ok();
        if is("count(*)") || is(self.count_name) {
            return Ok(None);
        }
        let slot = self.slot_named(header, name)?;
        let at = self.summed.iter().position(|summed| summed.slot == slot).unwrap_or_else(|| {
            self.summed.push(Summed { slot, limited });
            self.summed.len() - 1
        });
        self.summed[at].limited |= limited;
        Ok(Some(at))
    }

    fn slot_named(&mut self, header: &Header, name: &str) -> Result<usize> {
        let column =
            header.find(name).map_err(|cause| header.refusal(&self.origin, name, cause))?;
        Ok(self.slot(header, column))
    }

    fn slot(&mut self, header: &Header, column: usize) -> usize {
        self.slots.iter().position(|slot| slot.column == column).unwrap_or_else(|| {
            self.slots.push(Slot { column, name: header.name(column) });
            self.slots.len() - 1
        })
    }

    /// The name of the column at `summed[at]`.
    pub fn summed_name(&self, at: usize) -> &str {
        &self.slots[self.summed[at].slot].name
    }
}

/// Where `item` is in `items[from..]`, after adding it if it is new.
fn place_of<T: PartialEq>(items: &mut Vec<T>, from: usize, item: T) -> usize {
    (from..items.len()).find(|at| items[*at] == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

struct Header<'h>(Vec<&'h str>);

impl Header<'_> {
    /// `#3` is the third column, which reaches one whose name is empty or repeated.
    fn find(&self, name: &str) -> Result<usize, NoMatch> {
        names::find(name, self.0.iter().copied()).or_else(|cause| {
            let number = name.strip_prefix('#').and_then(|digits| digits.parse::<usize>().ok());
            number.filter(|number| (1..=self.0.len()).contains(number)).map(|n| n - 1).ok_or(cause)
        })
    }

    /// A name that finds this column and no other.
    fn name(&self, column: usize) -> String {
        let name = self.0[column];
        if name.is_empty() || self.0.iter().filter(|other| **other == name).count() > 1 {
            return format!("#{}", column + 1);
        }
        name.to_owned()
    }

    fn refusal(&self, origin: &Origin, name: &str, cause: NoMatch) -> Error {
        let name = quoted(name);
        match cause {
            NoMatch::Several(columns) => {
                let numbers = listed(columns.iter().map(|column| format!("#{}", column + 1)));
                origin
                    .error(format_args!("the column name {name} is repeated in the header"))
                    .with_hint(format_args!("name the column by its position: one of {numbers}"))
            }
            NoMatch::Unknown(nearest) => {
                let all = listed(self.0.iter().filter(|name| !name.is_empty()));
                let error = origin.error(format_args!("there is no column {name}"));
                // A lone name is more likely a header that the delimiter did not split.
                error.with_hint(match nearest.filter(|_| self.0.len() > 1) {
                    Some(at) => {
                        format!("did you mean {}? The columns are {all}", quoted(self.0[at]))
                    }
                    None if origin.position == "line" => format!(
                        "the columns are {all}; if those are not the names, pass --delimiter, \
                         --encoding or --skip-rows"
                    ),
                    None => format!("the columns are {all}"),
                })
            }
        }
    }
}
