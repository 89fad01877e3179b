//! The MPS reader.

#![no_main]

use ovenbird::solver::formats::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ovenbird_fuzz::check_model_file(bytes, Format::Mps));
