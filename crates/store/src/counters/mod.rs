//! Exact sliding windows: in this process, or in Redis when nodes must share them.

mod local;
mod service;
mod shared;
mod window;

pub use service::{Admission, Counters};
pub use window::Window;
