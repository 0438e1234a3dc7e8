//! Generating Rust from a build script.

use std::path::Path;

use dstruct_formats::code::{Language, Options, export};

use crate::{Config, Error};

/// Turns a file, or every `.dstruct` file under a folder, into Rust in `OUT_DIR`.
///
/// `trees/guard.dstruct` becomes `$OUT_DIR/guard.rs`, with a module for each definition:
///
/// ```no_run
/// fn main() -> Result<(), dstruct_build::Error> {
///     dstruct_build::generate("trees")
/// }
/// ```
///
/// The program takes it in with `include!(concat!(env!("OUT_DIR"), "/guard.rs"))`, and needs no
/// dependency. This is [`Config::generate`] with the default settings.
pub fn generate(path: impl AsRef<Path>) -> Result<(), Error> {
    Config::new().generate(&[path])
}

impl Config {
    /// Gives all trees of a generated file one trait of this name for their leaves, in place of a
    /// trait `Leaves` for each.
    pub fn leaves(&mut self, name: impl Into<String>) -> &mut Config {
        self.leaves = Some(name.into());
        self
    }

    /// As [`Config::compile`], but writes Rust in place of JSON graphs.
    ///
    /// # Errors
    /// Lists every file that failed, and each node that cannot be generated. The other files are
    /// still written.
    pub fn generate(&self, paths: &[impl AsRef<Path>]) -> Result<(), Error> {
        let options = Options { language: Language::Rust, leaves: self.leaves.as_deref() };
        self.write(paths, Language::Rust.extension(), |db, file, program, diagnostics| {
            let code = export(db, file, &program, options, diagnostics)?;
            Some(Box::new(move |out| out.write_all(code.as_bytes())))
        })
    }
}
