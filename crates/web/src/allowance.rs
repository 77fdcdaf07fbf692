//! What the requests under way may take together: slots, and memory for their bodies.
//!
//! Anyone can open a request and then dawdle. So a request holds no slot while it waits for its
//! body, and those that have shown no key share a small budget of their own.

use std::cell::RefCell;

use tokio::sync::{Semaphore, SemaphorePermit};

use crate::problem::{Problem, Reply};

/// A permit for each request that may be worked on.
static SLOTS: Semaphore = Semaphore::const_new(1024);
/// A permit for each byte of the larger bodies that may be in memory. They are charged as they
/// arrive, so that a client cannot use a budget up by declaring a length alone.
static BUDGET: Semaphore = Semaphore::const_new(128 << 20);
static KEYLESS_BUDGET: Semaphore = Semaphore::const_new(32 << 20);

/// What one request holds until its handler returns.
struct Held {
    slot: Option<SemaphorePermit<'static>>,
    budget: &'static Semaphore,
    charged: Option<SemaphorePermit<'static>>,
}

tokio::task_local! {
    static HELD: RefCell<Held>;
}

/// Runs a request's handler, unless too many are under way.
pub(crate) async fn admit<T>(handler: impl Future<Output = T>) -> Reply<T> {
    let held = Held {
        slot: Some(take(&SLOTS, 1)?),
        budget: &KEYLESS_BUDGET,
        charged: None,
    };
    Ok(HELD.scope(RefCell::new(held), handler).await)
}

/// Notes that the current request has shown a valid key or session.
pub(crate) fn note_known_caller() {
    // Only a request that needs neither runs outside `admit`.
    let _ = HELD.try_with(|held| held.borrow_mut().budget = &BUDGET);
}

/// Lends the current request's slot to others while it waits for its client.
pub(crate) async fn without_slot<T>(waiting: impl Future<Output = Reply<T>>) -> Reply<T> {
    let had_slot = HELD.try_with(|held| held.borrow_mut().slot.take().is_some());
    let arrived = waiting.await?;

    if had_slot == Ok(true) {
        let slot = take(&SLOTS, 1)?;
        HELD.with(|held| held.borrow_mut().slot = Some(slot));
    }
    Ok(arrived)
}

/// Takes `bytes` from the current request's budget, or refuses the request.
pub(crate) fn charge(bytes: usize) -> Reply<()> {
    let charged = HELD.try_with(|held| {
        let mut held = held.borrow_mut();
        let permit = take(held.budget, bytes)?;
        match &mut held.charged {
            Some(earlier) => earlier.merge(permit),
            nothing_yet => *nothing_yet = Some(permit),
        }
        Ok(())
    });
    charged.unwrap_or_else(|_| Err(Problem::overloaded()))
}

fn take(from: &'static Semaphore, count: usize) -> Reply<SemaphorePermit<'static>> {
    let permits = u32::try_from(count).ok();
    let taken = permits.and_then(|permits| from.try_acquire_many(permits).ok());
    taken.ok_or_else(Problem::overloaded)
}
