//! What all of the server's threads have in common.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// As large as a main thread's stack, so that the server compiles whatever the command line does.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// Ignores poisoning, since a panic in one handler must not lock the others out.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
