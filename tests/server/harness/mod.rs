//! Starts throwaway servers on loopback, and talks to them.

mod assertions;
mod client;
mod concurrency;
mod installation;
mod server;
mod values;

pub use assertions::*;
pub use client::*;
pub use concurrency::*;
pub use installation::*;
pub use server::*;
pub use values::*;
