//! What to do about an error or a warning, with the options that it names held as data.

use std::fmt::{self, Write as _};
use std::ops::Range;

use super::printable::printable;

/// An option that a [`Remedy`] names, perhaps with values to give it, or another command to run.
/// Displays as `opac` takes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Setting {
    name: &'static str,
    values: Vec<String>,
    is_command: bool,
}

impl Setting {
    pub(crate) fn named(name: &'static str) -> Self {
        Self { name, values: Vec::new(), is_command: false }
    }

    pub(crate) fn to(name: &'static str, value: impl fmt::Display) -> Self {
        Self::each(name, [value])
    }

    pub(crate) fn each(name: &'static str, values: impl IntoIterator<Item: fmt::Display>) -> Self {
        Self { values: values.into_iter().map(printable).collect(), ..Self::named(name) }
    }

    pub(crate) fn command(name: &'static str) -> Self {
        Self { is_command: true, ..Self::named(name) }
    }

    /// The option's `opac` flag without its dashes, such as `skip-rows`, or the command's name.
    #[must_use]
    pub fn name(&self) -> &str {
        self.name
    }

    /// What to give the option, without quotes: nothing for a switch or where the user must
    /// choose, and several for one that is to be repeated.
    #[must_use]
    pub fn values(&self) -> &[String] {
        &self.values
    }

    /// Whether this is a command, `build` or `solve`, and no option.
    #[must_use]
    pub fn is_command(&self) -> bool {
        self.is_command
    }
}

impl fmt::Display for Setting {
    /// Quotes values so that a shell takes them as they are.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_command {
            return write!(f, "`opac {}`", self.name);
        }
        write!(f, "--{}", self.name)?;
        for (at, value) in self.values.iter().enumerate() {
            if at > 0 {
                write!(f, " --{}", self.name)?;
            }
            f.write_char(if value.starts_with('-') { '=' } else { ' ' })?;
            let is_plain = |letter: char| letter.is_alphanumeric() || "-_.,/=:%+".contains(letter);
            if !value.is_empty() && value.chars().all(is_plain) {
                f.write_str(value)?;
            } else {
                write!(f, "'{}'", value.replace('\'', r"'\''"))?;
            }
        }
        Ok(())
    }
}

/// Advice in words, in which each option is a [`Setting`]. Displays with `opac`'s flags.
///
/// ```
/// # use opacdb::{Problem, Search, Table};
/// let table = Table::from_rows(["price"], [["traces"]]);
/// let error = opacdb::solve(table, Problem::maximize("price"), &Search::new()).unwrap_err();
/// let advice = error.remedy().unwrap().worded(|it| format!("{}={:?}", it.name(), it.values()));
/// assert_eq!(advice, r#"pass na=["traces"] to treat it as missing"#);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Remedy {
    text: String,
    /// Each with the part of `text` that is its flag.
    settings: Vec<(Range<usize>, Setting)>,
}

impl Remedy {
    /// The advice, with each option as `word` writes it.
    pub fn worded(&self, mut word: impl FnMut(&Setting) -> String) -> String {
        let (mut text, mut done) = (String::new(), 0);
        for (place, setting) in &self.settings {
            text.extend([&self.text[done..place.start], &word(setting)]);
            done = place.end;
        }
        text + &self.text[done..]
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    /// This advice, and then `more`.
    pub(crate) fn and(mut self, more: Self) -> Self {
        let start = self.text.len();
        self.text.push_str(&more.text);
        let moved = |(place, it): (Range<usize>, _)| (start + place.start..start + place.end, it);
        self.settings.extend(more.settings.into_iter().map(moved));
        self
    }
}

impl From<&str> for Remedy {
    fn from(words: &str) -> Self {
        Self { text: printable(words), settings: Vec::new() }
    }
}

impl From<String> for Remedy {
    fn from(words: String) -> Self {
        words.as_str().into()
    }
}

impl From<Setting> for Remedy {
    fn from(setting: Setting) -> Self {
        let text = setting.to_string();
        Self { settings: vec![(0..text.len(), setting)], text }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Joins words, settings and other remedies: `remedy!["pass ", Setting::to("na", text)]`.
macro_rules! remedy {
    ($($part:expr),+ $(,)?) => {
        $crate::Remedy::default()$(.and($crate::Remedy::from($part)))+
    };
}
pub(crate) use remedy;
