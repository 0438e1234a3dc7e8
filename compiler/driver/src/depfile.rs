//! Dependency files, which tell a build tool what each output was made from.

mod format;

use std::path::Path;

use dstruct_db::File;
use dstruct_db::words::list;
use rustc_hash::FxHashSet;

pub use self::format::DepfileFormat;
use self::format::{Role, spell};
use crate::{Destination, FileError, Job, Workspace};

pub struct Depfile {
    pub bytes: Vec<u8>,
    /// Set if no format was chosen and some tool would misread one of the paths.
    pub warning: Option<String>,
}

/// Writes a rule for each job's output. Without a `format` it uses the syntax that the tools share.
///
/// Call this before writing any output. If it failed afterwards, a new output would be taken for up
/// to date.
pub fn depfile(
    workspace: &Workspace,
    jobs: &[Job],
    format: Option<DepfileFormat>,
) -> Result<Depfile, FileError> {
    let (mut rules, mut empty_rules, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
    let mut warning = None;
    let mut spelled = |path: &Path, role: Role| {
        let bytes = spell(path, role, format).map_err(|mark| refusal(path, mark, format))?;
        if format.is_none() && warning.is_none() {
            warning = misreading(path, role, &bytes);
        }
        Ok(bytes)
    };
    let is_on_disk =
        |&file: &File| !workspace.is_standard_input(file) && !file.is_library(&workspace.db);
    let closures = workspace.map(jobs, |db, job| job.file.dependencies(db));
    for (job, closure) in jobs.iter().zip(closures) {
        let Destination::File(output) = &job.destination else { continue };
        rules.extend(spelled(output, Role::Output)?);
        rules.push(b':');
        for file in closure.into_iter().rev().filter(is_on_disk) {
            rules.push(b' ');
            rules.extend(spelled(workspace.path(file), Role::Source)?);
            // An empty rule lets Make go on when the import is deleted. The others need none.
            let is_for_make = matches!(format, None | Some(DepfileFormat::Make));
            if is_for_make && file != job.file && seen.insert(file) {
                let role = if format.is_some() { Role::Output } else { Role::Source };
                empty_rules.extend(spelled(workspace.path(file), role)?);
                empty_rules.extend(b":\n");
            }
        }
        rules.push(b'\n');
    }
    rules.append(&mut empty_rules);
    Ok(Depfile { bytes: rules, warning })
}

fn refusal(path: &Path, mark: char, format: Option<DepfileFormat>) -> FileError {
    let can_read = |&format: &DepfileFormat| spell(path, Role::Source, Some(format)).is_ok();
    let able = tools_that(can_read);
    let fault = match format {
        Some(format) => format!("{} cannot read {mark:?} there", format.tool()),
        None => format!("Make and Ninja cannot both read {mark:?} in a path"),
    };
    let remedy = match format {
        _ if able.is_empty() => "rename it".into(),
        Some(_) => format!("rename it, or use another tool: {able} can"),
        None => format!("name your tool with --depfile-format: {able} can"),
    };
    FileError::because("list", path, format!("in a depfile, {fault}; {remedy}"))
}

fn misreading(path: &Path, role: Role, written: &[u8]) -> Option<String> {
    let misreads =
        |&format: &DepfileFormat| spell(path, role, Some(format)).as_deref() != Ok(written);
    let tools = tools_that(misreads);
    (!tools.is_empty()).then(|| {
        format!(
            "{tools} may misread {} in this depfile, and then build too seldom or too often; \
             name your tool with --depfile-format",
            path.display()
        )
    })
}

fn tools_that(test: impl Fn(&DepfileFormat) -> bool) -> String {
    let formats: Vec<_> = DepfileFormat::ALL.into_iter().filter(test).collect();
    list(formats.iter().map(|format| format.tool().into()))
}
