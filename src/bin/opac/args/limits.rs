//! `--at-most`, `--at-least` and `--exactly`, kept in the order in which they were given.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use opacdb::{Decimal, Direction, Info, Problem};

use super::values;
use crate::failure::{Failure, Result};

const FLAGS: [(&str, Direction, &str); 3] = [
    ("at-most", Direction::AtMost, "The total of this column may not be above the value"),
    ("at-least", Direction::AtLeast, "The total of this column may not be below the value"),
    ("exactly", Direction::Exactly, "The total of this column must equal the value"),
];

#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    pub column: String,
    pub direction: Direction,
    pub value: Option<Decimal>,
}

impl Limit {
    fn parse(text: &str, direction: Direction) -> Result<Self, String> {
        let (column, value) = match text.rsplit_once('=') {
            None => (text, None),
            // The one way to name a parameter that has `=` in it.
            Some((column, "")) if column.contains('=') => (column, None),
            Some((column, value)) => (column, Some(values::number(value)?)),
        };
        if value.is_none() && direction == Direction::Exactly {
            return Err(format!("it needs a value, as in --exactly {column}=8"));
        }
        Ok(Self { column: column.to_owned(), direction, value })
    }

    /// The parameters of an index that this limit sets: both ends of a range for `--exactly`.
    pub fn parameters(&self, info: &Info) -> Result<Vec<usize>> {
        let directions = match self.direction {
            Direction::Exactly => vec![Direction::AtMost, Direction::AtLeast],
            direction => vec![direction],
        };
        directions.into_iter().map(|way| Ok(info.parameter(&self.column, Some(way))?)).collect()
    }

    pub fn flag(direction: Direction) -> &'static str {
        FLAGS.iter().find(|flag| flag.1 == direction).map_or("", |flag| flag.0)
    }
}

pub struct Limits(pub Vec<Limit>);

impl Limits {
    /// The names that clap knows these options by.
    pub const IDS: [&str; 3] = [FLAGS[0].0, FLAGS[1].0, FLAGS[2].0];

    /// Adds those with a value as fixed limits, and the others as parameters.
    pub fn add_to(&self, problem: Problem) -> Result<Problem> {
        self.0.iter().try_fold(problem, |problem, Limit { column, direction, value }| {
            Ok(match (direction, *value) {
                (Direction::AtMost, None) => problem.at_most(column),
                (_, None) => problem.at_least(column),
                (Direction::AtMost, Some(value)) => problem.fixed_at_most(column, value)?,
                (Direction::AtLeast, Some(value)) => problem.fixed_at_least(column, value)?,
                (_, Some(value)) => problem.exactly(column, value)?,
            })
        })
    }

    pub fn require_values(&self) -> Result {
        let Some(limit) = self.0.iter().find(|limit| limit.value.is_none()) else { return Ok(()) };
        let given = format!("--{} {}", Limit::flag(limit.direction), limit.column);
        Err(Failure::wrong_call(format_args!("{given} has no value"))
            .with_hint(format_args!("write it as in {given}=100, or leave it out for no limit")))
    }

    /// The value for each parameter of an index. All limits hold, so of two the tighter counts.
    pub fn values(&self, info: &Info) -> Result<Vec<Option<Decimal>>> {
        let mut values = vec![None; info.parameters().len()];
        for limit in &self.0 {
            for at in limit.parameters(info)? {
                let both = values[at].into_iter().chain(limit.value);
                let at_most = info.parameters()[at].direction() == Direction::AtMost;
                values[at] = if at_most { both.min() } else { both.max() };
            }
        }
        Ok(values)
    }
}

// Written out because the derive would keep each flag's values apart, and lose their order.
impl Args for Limits {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|(flag, direction, help)| {
            Arg::new(flag)
                .long(flag)
                .value_name(if direction == Direction::Exactly {
                    "COL=VALUE"
                } else {
                    "COL[=VALUE]"
                })
                .value_parser(move |text: &str| Limit::parse(text, direction))
                .action(ArgAction::Append)
                .help(help)
                .help_heading("Limits")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Limits {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |flag| Some(matches.indices_of(flag)?.zip(matches.get_many::<Limit>(flag)?));
        let mut limits: Vec<_> = Self::IDS.into_iter().filter_map(given).flatten().collect();
        limits.sort_by_key(|&(position, _)| position);
        Ok(Self(limits.into_iter().map(|(_, limit)| limit.clone()).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
