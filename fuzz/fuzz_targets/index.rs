//! The libFuzzer entry point of `src/targets/index.rs`.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| opacdb_fuzz::index(data));
