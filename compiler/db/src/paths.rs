//! Arithmetic on paths, which never looks at the disk.

use std::path::{Component, Path, PathBuf};

use relative_path::PathExt;

/// Removes `.` and `..`.
pub fn normalize_path(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}

/// The path by which the file `from` names the file `to`, with `/` on every system. It is `to`
/// itself if no relative path leads there, as when the two are on different drives.
pub fn relative_path(from: &Path, to: &Path) -> String {
    match to.relative_to(from.parent().unwrap_or(from)) {
        Ok(relative) => relative.into_string(),
        Err(_) => to.to_string_lossy().into_owned(),
    }
}
