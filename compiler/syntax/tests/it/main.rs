mod encoding;
mod grammar;
mod recovery;
mod reparse;
