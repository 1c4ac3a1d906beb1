//! The files named on the command line: reading a stream so that Ctrl-C is still heard, and making
//! sure that an output destroys nothing.

use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread;

use same_file::Handle;

use crate::failure::{Failure, Result};
use crate::interrupt;

const BLOCK: usize = 64 << 10;

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether reading `path` may wait on another program, as a pipe or a terminal does.
pub fn is_stream(path: &Path) -> bool {
    is_standard(path) || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// What to call an input in a message.
pub fn name(path: &Path) -> String {
    if is_standard(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// Refuses an output that is the input under any name, or that is no ordinary file: outputs are
/// renamed into place, which would replace a device.
pub fn check_output(output: &Path, input: &Path) -> Result {
    let shown = output.display();
    if is_standard(output) {
        return Err(Failure::wrong_call("the output cannot be standard output")
            .with_hint("give -o the name of a file"));
    }
    let Ok(found) = fs::metadata(output) else { return Ok(()) };
    if !found.is_file() {
        let kind = if found.is_dir() { "a folder" } else { "not an ordinary file" };
        return Err(Failure::new(format_args!("the output {shown} is {kind}"))
            .with_hint("give -o the name of a file"));
    }
    let input = match input {
        input if is_standard(input) => Handle::stdin(),
        input if is_stream(input) => return Ok(()),
        input => Handle::from_path(input),
    };
    if matches!((input, Handle::from_path(output)), (Ok(input), Ok(output)) if input == output) {
        return Err(Failure::new(format_args!("the output {shown} is the input file"))
            .with_hint("give -o another name"));
    }
    Ok(())
}

/// A file or standard input, read on a thread of its own so that a wait for it can be given up.
pub struct Stream {
    blocks: Receiver<io::Result<Vec<u8>>>,
    block: Cursor<Vec<u8>>,
}

impl Stream {
    pub fn open(path: &Path) -> Result<Self> {
        let (sender, blocks) = sync_channel(2);
        let owned = path.to_owned();
        let pump = move || {
            if let Err(error) = pump(owned, &sender) {
                let _ = sender.send(Err(error));
            }
        };
        thread::Builder::new()
            .stack_size(BLOCK)
            .spawn(pump)
            .map_err(|error| Failure::new(format_args!("cannot read {}: {error}", name(path))))?;
        Ok(Self { blocks, block: Cursor::default() })
    }
}

fn pump(path: PathBuf, blocks: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    let mut source: Box<dyn Read> =
        if is_standard(&path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut block = vec![0; BLOCK];
    loop {
        let length = match source.read(&mut block) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            length => length?,
        };
        if length == 0 || blocks.send(Ok(block[..length].to_vec())).is_err() {
            return Ok(());
        }
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.block.position() == self.block.get_ref().len() as u64 {
            let next = self.blocks.recv_timeout(interrupt::POLL);
            // Ctrl-C also ends the program that feeds the pipe. That is not the end of the table.
            if interrupt::requested() {
                return Err(io::Error::other("interrupted"));
            }
            match next {
                Ok(block) => self.block = Cursor::new(block?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.block.read(buffer)
    }
}
