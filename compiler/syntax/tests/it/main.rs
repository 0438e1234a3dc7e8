mod encoding;
mod format;
mod grammar;
mod recovery;
mod reparse;
