//! A scratch folder to run `opac` in, and tables to run it on.

use std::fmt::Write as _;
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::Value;
use tempfile::TempDir;

pub const OPAC: &str = env!("CARGO_BIN_EXE_opac");

/// Label, weight, length and price.
pub const CABLES: [(&str, i64, i64, i64); 5] =
    [("a", 30, 40, 50), ("b", 20, 50, 50), ("c", 30, 70, 80), ("d", 20, 20, 10), ("e", 20, 20, 15)];
pub const PROBLEM: &str = "--maximize price --at-most weight --at-most length";

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `t.csv`, and `t.opac` built from it with these options.
    pub fn with_index(table: &str, options: &str) -> Self {
        let folder = Self::new();
        folder.write("t.csv", table);
        folder.run(&format!("build t.csv -o t.opac {options}")).ok();
        folder
    }

    pub fn with_cables() -> Self {
        Self::with_index(&cables(), PROBLEM)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is split as a shell would split it.
    pub fn command(&self, line: &str) -> Command {
        self.prepare(Command::new(OPAC), line)
    }

    /// Runs under the shell's `ulimit` with these words.
    #[cfg(unix)]
    pub fn run_limited(&self, limit: &str, line: &str) -> Ran {
        self.command_after(&format!("ulimit {limit}"), line).output().unwrap().into()
    }

    /// The command, started by a shell that has run `first`.
    #[cfg(unix)]
    pub fn command_after(&self, first: &str, line: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!(r#"{first} && exec "$0" "$@""#), OPAC]);
        self.prepare(shell, line)
    }

    fn prepare(&self, mut command: Command, line: &str) -> Command {
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command.envs(["TMPDIR", "TMP"].map(|name| (name, self.0.path())));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        Self::reset_signals(&mut command);
        command
    }

    /// Tests that run in the background inherit ignored signals, which `opac` would respect.
    #[cfg(unix)]
    #[allow(unsafe_code)]
    fn reset_signals(command: &mut Command) {
        // SAFETY: `signal` is async-signal-safe, and nothing else is called before `exec`.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(command, || {
                for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
                    libc::signal(signal, libc::SIG_DFL);
                }
                Ok(())
            });
        }
    }

    /// With a pipe to its standard input.
    pub fn start(&self, line: &str) -> Child {
        self.command(line).stdin(Stdio::piped()).spawn().unwrap()
    }

    pub fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    pub fn feed(&self, line: &str, input: impl AsRef<[u8]>) -> Ran {
        let mut child = self.start(line);
        let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref());
        std::thread::scope(|scope| {
            // The program may refuse its input before it has read all of it.
            scope.spawn(move || pipe.write_all(input).is_ok());
            Ran::of(child)
        })
    }
}

#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { code: output.status.code(), out, err }
    }
}

impl Ran {
    pub fn of(child: Child) -> Self {
        child.wait_with_output().unwrap().into()
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.err);
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0)
    }

    /// Ends with `code` and an error that holds all these `words`.
    #[track_caller]
    pub fn fails(self, code: i32, words: &[&str]) -> Self {
        assert!(self.err.lines().any(|line| line.starts_with("error: ")), "{self:?}");
        assert!(words.iter().all(|word| self.err.contains(word)), "{words:?} in {}", self.err);
        self.exits(code)
    }

    #[track_caller]
    pub fn lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        let [only] = self.lines().try_into().unwrap();
        only
    }
}

pub fn cables() -> String {
    let rows =
        CABLES.map(|(id, weight, length, price)| format!("{id},{weight},{length},{price}\n"));
    format!("cable,weight,length,price\n{}", rows.concat())
}

/// The weight, length and price of every set of [`CABLES`].
pub fn every_set() -> impl Iterator<Item = [i64; 3]> + Clone {
    (0..1 << CABLES.len()).map(|set| {
        let chosen = CABLES.iter().enumerate().filter(|(at, _)| set >> at & 1 == 1);
        chosen.fold([0; 3], |sum, (_, row)| [sum[0] + row.1, sum[1] + row.2, sum[2] + row.3])
    })
}

/// A table with the columns of [`cables`].
pub fn random_table(rows: usize) -> String {
    let mut random = Pcg64::seed_from_u64(1);
    (1..=rows).fold("cable,weight,length,price\n".to_owned(), |mut table, row| {
        let [weight, length, price] = [(); 3].map(|()| random.random_range(1..1000));
        writeln!(table, "r{row},{weight},{length},{price}").unwrap();
        table
    })
}

/// A subset sum that no search proves, and a limit on `weight` of about half of its total.
pub fn hard_table() -> (String, u64) {
    let mut random = Pcg64::seed_from_u64(2);
    let (mut table, mut total) = ("cable,weight,price\n".to_owned(), 0);
    for row in 1..=70 {
        let weight = random.random_range(1_u64 << 55..1 << 56);
        writeln!(table, "r{row},{weight},{weight}").unwrap();
        total += weight;
    }
    (table, total / 2)
}
