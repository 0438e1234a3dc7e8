mod encoding;
mod format;
mod grammar;
mod node_types;
mod recovery;
mod reparse;
mod slips;
mod values;
