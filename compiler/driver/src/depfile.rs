//! Dependency files, in the part of Make's syntax that Ninja reads too.

use std::path::Path;

use rustc_hash::FxHashSet;

use crate::{Destination, FileError, Job, Workspace};

/// A rule for each job's output. Each import also gets an empty rule, so that Make goes on when
/// one is deleted.
pub fn depfile<'a>(
    workspace: &Workspace,
    jobs: impl IntoIterator<Item = &'a Job>,
) -> Result<Vec<u8>, FileError> {
    let (mut rules, mut empty_rules, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    for job in jobs {
        let Destination::File(output) = &job.destination else { continue };
        rules.extend(escape(output, true)?);
        rules.push(b':');
        let sources = job.file.closure(&workspace.db).iter().rev();
        for &file in sources.filter(|&&file| !workspace.is_standard_input(file)) {
            rules.push(b' ');
            let source = escape(workspace.path(file), false)?;
            rules.extend(&source);
            if file != job.file && seen.insert(file) {
                empty_rules.extend(&source);
                empty_rules.extend(b":\n");
            }
        }
        rules.push(b'\n');
    }
    rules.append(&mut empty_rules);
    Ok(rules)
}

fn escape(path: &Path, is_output: bool) -> Result<Vec<u8>, FileError> {
    let mut escaped = Vec::new();
    let mut backslashes = 0;
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            // Make would read what follows as a command, a variable or another kind of rule.
            b'\n' | b'\r' | b'\t' | b';' | b'=' | b'|' => {
                let reason =
                    format!("Make and Ninja cannot both read {:?} in a path", byte as char);
                return Err(FileError::because("list in a depfile", path, reason));
            }
            b'$' => escaped.push(b'$'),
            b' ' | b'#' | b':' => escaped.extend(std::iter::repeat_n(b'\\', backslashes + 1)),
            b'%' if is_output => escaped.push(b'\\'),
            _ => {}
        }
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
        escaped.push(byte);
    }
    Ok(escaped)
}
