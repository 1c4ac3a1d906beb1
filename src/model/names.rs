//! Finding a column by the name that a person typed.

/// Why a name did not settle on one column.
pub(crate) enum NoMatch {
    /// No column has it. Holds the nearest, if one is near enough to be a slip of the hand.
    Unknown(Option<usize>),
    /// These columns all have it.
    Several(Vec<usize>),
}

/// The column with exactly this name, else the one that differs only in case and spacing.
pub(crate) fn find<'a>(
    wanted: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Result<usize, NoMatch> {
    let matching = |same: &dyn Fn(&str) -> bool| {
        let mut found = names.clone().enumerate().filter(|(_, name)| same(name)).map(|(at, _)| at);
        let first = found.next()?;
        Some(match found.next() {
            None => Ok(first),
            Some(second) => {
                Err(NoMatch::Several([first, second].into_iter().chain(found).collect()))
            }
        })
    };
    matching(&|name| name == wanted)
        .or_else(|| matching(&|name| folded(name).eq(folded(wanted))))
        .unwrap_or_else(|| Err(NoMatch::Unknown(nearest(wanted, names))))
}

pub(crate) fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|letter| !letter.is_whitespace()).flat_map(char::to_lowercase)
}

fn nearest<'a>(wanted: &str, names: impl Iterator<Item = &'a str>) -> Option<usize> {
    const COMPARED: usize = 100;
    let wanted: Vec<char> = folded(wanted).take(COMPARED).collect();
    let scored = names.enumerate().filter_map(|(at, name)| {
        let name: Vec<char> = folded(name).take(COMPARED).collect();
        let edits = edit_distance(&wanted, &name);
        let part = wanted.len() >= 3 && name.windows(wanted.len()).any(|part| part == wanted);
        (part || edits <= wanted.len().div_ceil(2)).then_some((!part, edits, at))
    });
    scored.min().map(|(_, _, at)| at)
}

fn edit_distance(left: &[char], right: &[char]) -> usize {
    let mut costs: Vec<usize> = (0..=right.len()).collect();
    for (done, a) in left.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut costs[0], done + 1);
        for (at, b) in right.iter().enumerate() {
            let cost = (diagonal + usize::from(a != b)).min(costs[at] + 1).min(costs[at + 1] + 1);
            diagonal = std::mem::replace(&mut costs[at + 1], cost);
        }
    }
    costs[right.len()]
}
