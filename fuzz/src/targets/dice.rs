//! A fuzzer's bytes as a series of choices. Once they run out, every choice is the first.

pub struct Dice<'a>(pub &'a [u8]);

impl Dice<'_> {
    /// A number from 0 to `most`.
    pub fn up_to(&mut self, most: u64) -> u64 {
        let length = (64 - most.leading_zeros()).div_ceil(8) as usize;
        let (taken, rest) = self.0.split_at(length.min(self.0.len()));
        self.0 = rest;
        let number = taken.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
        most.checked_add(1).map_or(number, |choices| number % choices)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.up_to(count as u64 - 1) as usize
    }

    pub fn flip(&mut self) -> bool {
        self.up_to(1) == 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
