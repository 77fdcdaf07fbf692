//! Fuzzes the server's parsers: Akismet's forms, forwarding headers, queries and highlighting.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sluicegate_web::fuzzing::parse(bytes));
