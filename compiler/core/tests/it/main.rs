mod diagnostics;
mod files;
mod incremental;
mod limits;
mod lowering;
mod repair;
mod unreachable;
mod verify;
