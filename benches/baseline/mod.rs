//! The algorithm of Guha et al. (VLDB 2003), as a baseline. It shares no code with the engine.

#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod dynamic;
pub mod figure3;
