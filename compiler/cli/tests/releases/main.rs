//! Holds `dstruct` to what each release did, as `tests/releases` has recorded it.
//!
//! A failure here is a broken promise of `docs/compatibility.md`. Mend the program, not the
//! record, unless the release's result was wrong.

mod calls;
mod flags;
mod graphs;
mod growth;
mod programs;
mod release;
