//! Fuzzes the file reader: encodings, CSV, JSON, the XML exports, labels and dates.

#![no_main]

use sluicegate::input::{Options, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| read_file(bytes));

/// Any error is a fair answer to random bytes. Only a panic or a hang is a fault.
fn read_file(bytes: &[u8]) {
    let Ok(mut reader) = Reader::from_bytes("file", bytes.to_vec(), &Options::default()) else {
        return;
    };

    while let Ok(Some(batch)) = reader.next_batch() {
        for row in batch.iter().filter_map(|raw| raw.read().ok()) {
            let _ = row.label();
            let _ = row.status();
            let _ = row.created_at();
        }
    }
}
