//! `--rule`, `--rules` and `--copies`.

use std::path::PathBuf;

use clap::Args;
use opacdb::{Decimal, MaxCopies, Problem};

use super::rule_file;
use crate::failure::{Failure, Result};
use crate::files;

#[derive(Args)]
#[command(next_help_heading = "Rules")]
pub struct Rules {
    /// A rule that every answer obeys, such as 'count <= 3 per team'; may be repeated
    #[arg(long = "rule", value_name = "RULE", value_parser = rule)]
    rules: Vec<String>,
    /// A file with a rule on each line and # for comments, or - for standard input; may be repeated
    #[arg(long = "rules", value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

impl Rules {
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty() && self.files.is_empty()
    }

    /// Refuses a call that would read standard input for rules and for `other` too.
    pub fn check_input(&self, other: Option<&PathBuf>) -> Result {
        if self.files.iter().chain(other).filter(|path| files::is_standard(path)).count() > 1 {
            return Err(Failure::wrong_call("standard input is named twice")
                .with_hint("give --rules the name of a file"));
        }
        Ok(())
    }

    /// Adds each rule to a problem or a question: those of the files, and then the others.
    pub fn add_to<T>(&self, mut asked: T, add: impl Fn(T, &str) -> opacdb::Result<T>) -> Result<T> {
        for path in &self.files {
            for (line, rule) in rule_file::read(path)? {
                let place = || format!("{}, line {line}", files::name(path));
                asked = add(asked, &rule).map_err(|error| Failure::from(error).at(place()))?;
            }
        }
        Ok(self.rules.iter().try_fold(asked, |asked, rule| add(asked, rule))?)
    }
}

// The rules of a problem, which may take a row several times. A doc comment would replace the help.
#[derive(Args)]
pub struct ProblemRules {
    #[command(flatten)]
    pub rules: Rules,
    /// Let each row be taken up to N times, or as often as this column says
    #[arg(long, value_name = "N|COL", value_parser = copies, help_heading = "Rules")]
    #[arg(allow_negative_numbers = true)]
    pub copies: Option<MaxCopies>,
}

impl ProblemRules {
    pub fn add_to(&self, problem: Problem) -> Result<Problem> {
        let problem = self.rules.add_to(problem, Problem::rule)?;
        Ok(match &self.copies {
            Some(MaxCopies::Each(copies)) => problem.copies(*copies),
            Some(column) => problem.copies_from(column.to_string()),
            None => problem,
        })
    }
}

/// An empty one is most likely a shell's variable that was never set.
fn rule(text: &str) -> Result<String, String> {
    if text.trim().is_empty() {
        return Err("a rule cannot be empty".to_owned());
    }
    Ok(text.to_owned())
}

fn copies(text: &str) -> Result<MaxCopies, String> {
    match text.parse::<Decimal>().map(|number| number.to_string().parse()) {
        Err(_) => Ok(MaxCopies::Column(text.to_owned())),
        Ok(Ok(copies)) => Ok(MaxCopies::Each(copies)),
        Ok(Err(_)) => Err(format!("it must be a column, or a whole number from 1 to {}", u32::MAX)),
    }
}
