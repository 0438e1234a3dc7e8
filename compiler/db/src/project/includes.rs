//! Where an `<include>` leads, when the project has to say.
//!
//! The engine finds a file in a package's installed copy, or from its working folder. Neither is in
//! the sources, so such a path is mapped to the file that it would have been copied from.

use std::path::{Path, PathBuf};

use dstruct_model::Release;
use dstruct_syntax::{PackageInclude, Remark, RemarkKind};
use dstruct_xml::{Manifest, read_manifest};

use super::distance;
use crate::paths::normalize_path;
use crate::{Db, File, Project};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Package {
    pub(super) manifest: Manifest,
    pub(super) folder: PathBuf,
}

#[salsa::tracked]
impl Project {
    #[salsa::tracked(returns(deref))]
    pub(super) fn packages(self, db: &dyn Db) -> Vec<Package> {
        let packages = self.listing(db).manifests.iter().filter_map(|path| {
            let manifest = read_manifest(db.file(path).text(db))?;
            Some(Package { manifest, folder: path.parent()?.into() })
        });
        packages.collect()
    }
}

impl File {
    /// The innermost ROS package of its project that holds it.
    pub(crate) fn package(self, db: &dyn Db) -> Option<&Package> {
        let packages = self.home(db).packages(db).iter();
        let around = packages.filter(|package| self.path(db).starts_with(&package.folder));
        around.max_by_key(|package| package.folder.components().count())
    }

    /// The document that an include with `ros_pkg` names, if the package is one of the project's.
    pub(crate) fn find_in_package(self, db: &dyn Db, package: &str, path: &Path) -> Option<File> {
        let packages = self.home(db).packages(db).iter().filter(|it| it.manifest.name == package);
        let found = packages.filter_map(|package| self.listed(db, &package.folder.join(path)));
        found.min_by_key(|file| distance(file.path(db), self.path(db)))
    }

    /// The document that a plain include names, when it is not beside this file. The path may start
    /// at the package or the project, or pass through a package, as `install/p/share/p/a.xml` does.
    pub(crate) fn find_in_project(self, db: &dyn Db, path: &Path) -> Option<File> {
        let package = self.package(db).map(|package| package.folder.as_path());
        let mut starts = package.into_iter().chain([self.home(db).folder(db)]);
        starts.find_map(|start| self.listed(db, &start.join(path))).or_else(|| {
            path.ancestors().skip(1).find_map(|folder| {
                let (package, rest) = (folder.file_name()?.to_str()?, path.strip_prefix(folder));
                self.find_in_package(db, package, rest.ok()?)
            })
        })
    }

    /// Its includes with a `ros_pkg` that lead to no file of the project.
    pub fn unfollowed_includes(self, db: &dyn Db) -> impl Iterator<Item = &PackageInclude> {
        let includes = self.syntax(db).markup().into_iter().flat_map(|it| &it.package_includes);
        includes.filter(move |it| self.find_in_package(db, &it.package, it.path.as_ref()).is_none())
    }

    /// The XML reader's remarks, and one for each include that is not followed, in the order of their
    /// places.
    pub fn remarks(self, db: &dyn Db) -> Vec<Remark> {
        let mut remarks = self.syntax(db).markup().map_or(Vec::new(), |it| it.remarks.clone());
        remarks.extend(self.unfollowed_includes(db).map(|include| {
            let PackageInclude { package, path, start, .. } = include;
            let help =
                "its trees count as single actions; to read them, give that file with `--with`";
            Remark {
                kind: RemarkKind::Inexact,
                releases: Release::V3_8..=Release::V4_10,
                range: *start,
                message: format!("`{path}` is in the ROS package `{package}`, so it is not read"),
                help: Some(help.into()),
                fix: None,
            }
        }));
        remarks.sort_by_key(|remark| remark.range);
        remarks
    }

    fn listed(self, db: &dyn Db, path: &Path) -> Option<File> {
        let path = normalize_path(path);
        self.home(db).listing(db).documents.binary_search(&path).is_ok().then(|| db.file(&path))
    }
}
