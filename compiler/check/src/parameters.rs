//! Words what is wrong with the parameters of a definition, and with the children of its uses.

use dstruct_db::ChildProblem;
use dstruct_syntax::ast::Ident;
use dstruct_syntax::quote_name;

use crate::finding::Finding;
use crate::wording::Wording;
use crate::{Code, Severity};

impl Wording<'_> {
    pub(super) fn children(self, problem: ChildProblem) -> Finding {
        match problem {
            ChildProblem::Count { name, given } => self.wrong_count(name, given),
            ChildProblem::Verified(name) => self
                .about(Code::MisusedName, name, "takes children, so it cannot be verified alone")
                .note("what it does depends on them, and a child may write any key")
                .help(format!(
                    "verify a tree that uses it, such as `tree T = {}`",
                    self.a_use(name)
                )),
            ChildProblem::InXml(name) => self
                .about(Code::MisusedName, name, "takes children, which a `SubTree` cannot pass")
                .help("use it in a `.dstruct` file, and name that tree here"),
            ChildProblem::Called(name) => {
                let message = format!(
                    "`{}` stands for a child, so it takes no arguments or children",
                    self.text(name)
                );
                Finding::new(Code::MisusedName, name, message)
                    .help("write the name alone; the use that passes the child gives it those")
            }
            ChildProblem::Repeated { first, second } => self.repeated(first, second),
            ChildProblem::Unused(name) => {
                let owner = self.member.name(self.db);
                let message = format!("`{owner}` never uses its child `{}`", self.text(name));
                Finding::new(Code::UnusedChild, name, message)
                    .note("what a use passes here is never ticked")
                    .help("mention it in the body, or remove it here and from each use")
            }
        }
    }

    fn wrong_count(self, name: Ident, given: usize) -> Finding {
        let (takes, help) = match self.parameters(name).len() {
            0 => {
                let heading = format!("tree {} {{ body }} = …", quote_name(self.text(name)));
                ("no children".into(), format!("remove them, or name them, as in `{heading}`"))
            }
            1 if given > 1 => {
                ("1 child".into(), "`->`, `?` or a control node makes one child of several".into())
            }
            count => {
                let takes = if count == 1 { "1 child".into() } else { format!("{count} children") };
                (takes, format!("pass one for each name in `{}`", self.a_use(name)))
            }
        };
        let has = if given == 0 { "none".into() } else { given.to_string() };
        let predicate = format!("takes {takes}, but has {has}");
        let finding = self.about(Code::WrongChildren, name, &predicate).help(help);
        Finding { severity: Severity::Error, ..finding }
    }

    /// `Name { a, b }`.
    fn a_use(self, name: Ident) -> String {
        format!("{} {{ {} }}", quote_name(self.text(name)), self.parameters(name).join(", "))
    }

    /// Those of the definition that `name` means.
    fn parameters(self, name: Ident) -> Vec<String> {
        let Some(ast) = self.symbol(name).map(|it| it.member.ast(self.db)) else {
            return Vec::new();
        };
        let names = ast.definition().into_iter().flat_map(|definition| &definition.children);
        names.map(|&name| quote_name(&ast[name]).into_owned()).collect()
    }

    pub(super) fn repeated(self, first: Ident, second: Ident) -> Finding {
        let message = format!("`{}` is in this list twice", self.text(second));
        Finding::new(Code::DuplicateName, second, message)
            .related(first, "first here")
            .help("remove one")
    }
}
