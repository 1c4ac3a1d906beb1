//! An embedded index for one kind of question: *which rows of this table give the best total within
//! these limits?* It is solved once for every possible limit and written to one immutable file,
//! which then answers from a memory map, with a proven bound. A lookup there takes nanoseconds.
//!
//! # Build an index
//!
//! A [`Problem`] names the *objective* and the *parameters*: the limits whose values come with each
//! query. A [`Table`] is a file in one of several formats, or rows from any iterator.
//!
//! ```
//! use opacdb::{Builder, Index, Problem, Search, Status, Table};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("cables.opac");
//! let cables = Table::from_rows(
//!     ["id", "weight", "length", "price"],
//!     [[1, 30, 40, 50], [2, 20, 50, 55], [3, 30, 70, 80], [4, 20, 20, 10], [5, 20, 20, 20]],
//! ); // or Table::open("cables.csv")?
//! let problem = Problem::maximize("price").at_most("weight").at_most("length");
//! Builder::new(problem).slack(0.05)?.gap(0.05)?.build(cables, &path)?;
//!
//! // Ask it. Names are resolved once, here; a parameter left out is unlimited.
//! let index = Index::open(&path)?;
//! let query = index.query().at_most("weight", 50)?.at_most("length", 90)?;
//!
//! // `solve` starts from the index, and never passes a limit.
//! let answer = index.solve(&query)?;
//! assert_eq!(answer.status(), Status::Optimal);
//! assert_eq!(answer.objective(), Some(105.into()));
//! let rows = answer.rows().collect::<Result<Vec<_>, _>>()?;
//! assert_eq!([rows[0].label(), rows[1].label()], ["1", "2"]);
//!
//! // `lookup` is the index alone. It allocates nothing, and its set may use the slack.
//! let entry = index.lookup(&query.at_most("weight", 49)?)?.expect("the empty set fits");
//! assert_eq!(entry.objective(), 105.into()); // 50 is within 5% of 49
//!
//! // A `Search` proves the optimum, sets a time limit, or requires and excludes rows.
//! let answer = index.solve_with(&query, &Search::new().exact().exclude("2"))?;
//! assert_eq!(answer.objective(), Some(100.into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # What is promised
//!
//! - The *bound* is true: no set within the limits beats it.
//! - The objective falls short of the bound by at most the *gap*, a fraction of whichever of the
//!   two is nearer to zero.
//! - [`Index::solve`] never passes a limit. [`Index::lookup`] may pass a parameter by its *slack*.
//! - [`Status::Infeasible`] is proved. Where no row fits, the answer is no rows and the value 0.
//! - Sums are exact [`Decimal`]s, so 0.1 + 0.2 fits a limit of 0.3.
//! - The same table and options give the same file, byte for byte, on any number of threads.
//!
//! Slack and gap buy size: halving both gives about 2ⁿ times the rectangles for n parameters.
//!
//! # Other questions
//!
//! Minimize, ask for *at least*, count rows, fix a limit, and mix them. For a single question,
//! [`solve`] needs no index. An infeasible query is an answer that says why.
//!
//! ```
//! use opacdb::{Problem, Search, Table};
//!
//! let foods = Table::from_rows(
//!     ["protein", "sodium", "calories"],
//!     [[20, 90, 300], [12, 10, 100], [30, 400, 500], [6, 0, 50]],
//! );
//! let diet = Problem::minimize("calories")
//!     .fixed_at_least("protein", 50)?
//!     .fixed_at_most("sodium", 100)?
//!     .fixed_at_most("count", 3)?;
//! let answer = opacdb::solve(foods, diet, &Search::new())?;
//! assert_eq!(
//!     answer.reason().unwrap(),
//!     "protein at least 50 cannot be met: with sodium at most 100, protein can reach no more than 38",
//! );
//! # Ok::<(), opacdb::Error>(())
//! ```
//!
//! # Rules
//!
//! A [rule](Problem::rule) says more of a set than its sums do: groups, averages, shares, rows that
//! need each other, alternatives. An index stores it and obeys it for every limit, and a
//! [`Question`] adds its own. A row may be taken [several times](Problem::copies), and [`Top`] gives
//! the best sets in order.
//!
//! ```
//! use opacdb::{Problem, Search, Table};
//!
//! let rows = [["Ann", "red", "9"], ["Bo", "red", "8"], ["Cy", "blue", "5"], ["Di", "blue", "2"]];
//! let players = Table::from_rows(["name", "team", "points"], rows);
//! let pair = Problem::maximize("points").rule("count = 2; count <= 1 per team")?;
//! for (answer, points) in opacdb::solve_top(players, pair, &Search::new())?.zip([14, 13, 11, 10]) {
//!     assert_eq!(answer?.objective(), Some(points.into()));
//! }
//! # Ok::<(), opacdb::Error>(())
//! ```
//!
//! # Features
//!
//! All but `arrow` are on by default. With none, the crate builds from rows in memory and reads any index.
//!
//! | Feature | Adds |
//! |---|---|
//! | `threads` | building on every core |
//! | `formats` | every format for [`Table::open`]: `csv`, `json`, `markdown`, `xlsx`, `xls`, `ods`, `parquet`, `sqlite`, `gzip`, `brotli`, `zip` and `tar` |
//! | `arrow` | `Table::from_arrow` |
//! | `cli`, `plot` | the `opac` binary, and its pictures |

mod builder;
mod direct;
mod dominance;
mod error;
mod format;
mod knapsack;
mod locks;
mod model;
mod partition;
mod reader;
mod rules;
mod spill;
mod table;
mod vector;
mod workers;

pub use builder::{Builder, Progress, Report, Stage};
#[doc(hidden)]
pub use builder::{Executor, Worker};
pub use direct::{solve, solve_top};
pub use error::{Error, ErrorKind, Excerpt, Remedy, Result, Setting, Warning};
pub use model::{
    Cancel, Decimal, Direction, FixedLimit, Info, MaxCopies, Parameter, Problem, Row, RowId, Sense,
};
pub use reader::{
    Answer, Entry, Index, Query, Question, RuleReport, Search, SearchProgress, Status, Top,
};
#[cfg(feature = "arrow")]
pub use table::ArrowStream;
pub use table::{Cell, LessThan, Missing, Table, TotalsRow};
