//! The `sluicegate` binary.

use std::process::ExitCode;

use clap::Parser;

// The system allocator holds on to far more memory under many threads, and is slower.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    match sluicegate::Cli::parse().run() {
        Ok(code) => code,
        // Whoever reads the output, such as `head`, has seen enough.
        Err(error) if error.chain().any(is_broken_pipe) => ExitCode::SUCCESS,
        Err(error) => {
            let with_causes = format!("{error:#}");
            eprintln!("error: {}", sluicegate::printable(&with_causes));
            ExitCode::FAILURE
        }
    }
}

fn is_broken_pipe(cause: &(dyn std::error::Error + 'static)) -> bool {
    cause
        .downcast_ref::<std::io::Error>()
        .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
}
