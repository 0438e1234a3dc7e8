mod repair;
mod unreachable;
mod verify;
