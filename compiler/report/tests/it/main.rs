mod claims;
mod diff;
mod runs;
mod states_and_ticks;
mod verify;
mod verify_keys;
mod verify_remarks;
mod verify_ticks;
