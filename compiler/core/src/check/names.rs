//! Words the problems that resolving an item's names found.

use dstruct_model::Name;
use dstruct_syntax::ast::{Ident, ItemKind, Role};
use dstruct_syntax::{Edit, TextRange, line_ending, nearest, quote_atom, quote_name};

use crate::describe::list;
use crate::names::NameProblem;
use crate::{Code, Db, Diagnostic, File, Meaning, Member, SymbolKind};

/// Offers names and declarations. A search for a near name reads every name, so a file gets only
/// so many.
#[derive(Default)]
pub(super) struct Speller {
    searches: usize,
    /// Where a new declaration goes, and the text before it.
    declaration_site: Option<(usize, &'static str)>,
}

impl Speller {
    const MAX_SEARCHES: usize = 200;

    fn nearest<'db>(
        &mut self,
        db: &'db dyn Db,
        root: File,
        name: &Name,
        kinds: &'static [SymbolKind],
    ) -> Option<&'db Name> {
        self.searches += 1;
        (self.searches <= Speller::MAX_SEARCHES)
            .then(|| root.nearest_name(db, name.clone(), kinds))?
    }

    fn declare(&mut self, db: &dyn Db, root: File, declaration: &str) -> Edit {
        let (offset, separator) =
            *self.declaration_site.get_or_insert_with(|| declaration_site(db, root));
        Edit::insert(offset, format!("{separator}{declaration}"))
    }
}

/// The line after the file's last declaration or import. A file with neither has no warnings.
fn declaration_site(db: &dyn Db, file: File) -> (usize, &'static str) {
    let syntax = file.syntax(db);
    let last = syntax.items().rev().find(|item| {
        use ItemKind::*;
        let kind = &item.ast().kind;
        matches!(
            kind,
            Import { .. }
                | Actions(_)
                | ModelledAction { .. }
                | Conditions(_)
                | DefinedCondition { .. }
                | Enum { .. }
        )
    });
    let end = last.map_or(0, |item| item.full_range().end);
    let line_end = file.lines(db).line(syntax.text(), file.lines(db).line_of(end)).end;
    let trailing = syntax.comments_in(TextRange::new(end, line_end)).first();
    let trailing =
        trailing.filter(|comment| syntax.text()[end..comment.range.start].trim().is_empty());
    (trailing.map_or(end, |comment| comment.range.end), line_ending(syntax.text()))
}

/// Imported files get only errors: their warnings show when they are checked themselves.
pub(super) fn check<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    is_own: bool,
    speller: &mut Speller,
) -> Vec<Diagnostic> {
    let problems =
        member.resolved(db).problems.iter().filter(|problem| is_own || problem.is_error());
    problems.filter_map(|problem| Wording { db, member }.word(problem, speller)).collect()
}

#[derive(Clone, Copy)]
struct Wording<'db> {
    db: &'db dyn Db,
    member: Member<'db>,
}

impl<'db> Wording<'db> {
    fn word(self, problem: &NameProblem, speller: &mut Speller) -> Option<Diagnostic> {
        let scope = self.member.root(self.db).scope(self.db);
        Some(match *problem {
            NameProblem::Undeclared(_) if scope.is_partial => return None,
            NameProblem::Undeclared(ref mentions) => self.undeclared(mentions, speller),
            NameProblem::Misused(name, role) => match scope.get(self.text(name)) {
                Some(symbol) => self.misused(name, role, symbol.kind),
                None if scope.is_partial => return None,
                None => self.no_definition(name, speller),
            },
            NameProblem::SpecInOneState(name) => self
                .about(Code::MisusedName, name, "is a spec, so it cannot stand in a formula about one state")
                .help("specs belong in `ensures`, `initially`, `always`, `spec` and `satisfies`; for one state, define a `condition`"),
            NameProblem::DefinitionWithArguments(name) => self
                .about(Code::MisusedName, name, "is a definition, so it takes no arguments")
                .help("remove the arguments, or pass them to a host node around it"),
            NameProblem::UnknownPort { owner, argument } => self.unknown_port(owner, argument),
            NameProblem::Repeated { first, second } => {
                let message = format!("`{}` is in this list twice", self.text(second));
                Diagnostic::new(Code::DuplicateName, self.member.location(self.db, second.span()), message)
                    .related(self.member.location(self.db, first.span()), "first here")
                    .help("remove one")
            }
        })
    }

    fn text(self, name: Ident) -> &'db Name {
        &self.member.ast(self.db)[name]
    }

    /// "`name` predicate" at the name, pointing also to its declaration if it has one.
    fn about(self, code: Code, name: Ident, predicate: &str) -> Diagnostic {
        let Wording { db, member } = self;
        let declared = member.root(db).scope(db).get(self.text(name));
        Diagnostic::new(
            code,
            member.location(db, name.span()),
            format!("`{}` {predicate}", self.text(name)),
        )
        .related_all(declared.map(|symbol| (symbol.location(db), "declared here".into())))
    }

    /// Offers to write `meant` for each of `mentions`.
    fn suggest(self, diagnostic: Diagnostic, mentions: &[Ident], meant: &str) -> Diagnostic {
        let item = self.member.item(self.db);
        let edits =
            mentions.iter().map(|name| Edit::replace(item.range(name.span()), quote_atom(meant)));
        diagnostic
            .help(format!("did you mean `{meant}`?"))
            .fix(format!("Change to `{meant}`"), edits.collect())
    }

    fn undeclared(self, mentions: &[Ident], speller: &mut Speller) -> Diagnostic {
        use SymbolKind::*;
        let (db, root, name) = (self.db, self.member.root(self.db), self.text(mentions[0]));
        let (keywords, kinds): (&[&str], &[SymbolKind]) =
            match self.member.resolved(db).meaning(mentions[0]) {
                Meaning::Condition => {
                    (&["condition"], &[Condition, DefinedCondition, EnumValue, Spec])
                }
                _ => (
                    &["action", "condition"],
                    &[Action, Condition, DefinedCondition, EnumValue, Definition],
                ),
            };
        let declaration = |keyword: &str| format!("{keyword} {}", quote_name(name));
        let mut diagnostic = self.about(Code::Undeclared, mentions[0], "is not declared");
        diagnostic = diagnostic.label(if keywords.len() == 1 {
            "taken to be a condition"
        } else {
            "taken to be an action"
        });
        diagnostic = match speller.nearest(db, root, name, kinds) {
            Some(meant) => self.suggest(diagnostic, mentions, meant).help(format!(
                "did you mean `{meant}`? If not, declare it: `{}`",
                declaration(keywords[0])
            )),
            None => diagnostic.help(format!("declare it: `{}`", declaration(keywords[0]))),
        };
        for declaration in keywords.iter().map(|keyword| declaration(keyword)) {
            let edit = speller.declare(db, root, &declaration);
            diagnostic = diagnostic.fix(format!("Declare `{declaration}`"), vec![edit]);
        }
        diagnostic
    }

    fn misused(self, name: Ident, role: Role, kind: SymbolKind) -> Diagnostic {
        let (consequence, help) = match (role, kind) {
            (Role::Verified, _) => ("be verified", "name a `tree`, `structure` or `rules`"),
            (Role::Host, _) => ("have children", "give the host node another name"),
            (Role::Atom, SymbolKind::Enum) => ("stand in a formula", "use one of its values"),
            (Role::Atom, _) => {
                ("stand in a formula", "a formula is made of conditions and enum values")
            }
            (_, SymbolKind::Enum) => ("be a node", "use one of its values"),
            _ => ("be a node", "a node tests one state; define a `condition` for that"),
        };
        self.about(
            Code::MisusedName,
            name,
            &format!("is {}, so it cannot {consequence}", kind.describe()),
        )
        .help(help)
    }

    fn no_definition(self, name: Ident, speller: &mut Speller) -> Diagnostic {
        let diagnostic =
            self.about(Code::MisusedName, name, "is not defined, so it cannot be verified");
        match speller.nearest(
            self.db,
            self.member.root(self.db),
            self.text(name),
            &[SymbolKind::Definition],
        ) {
            Some(meant) => self.suggest(diagnostic, &[name], meant),
            None => {
                diagnostic.help("name a `tree`, `structure` or `rules` of this file or its imports")
            }
        }
    }

    fn unknown_port(self, owner: Ident, argument: Ident) -> Diagnostic {
        let Wording { db, member } = self;
        let symbol = member.root(db).scope(db).get(self.text(owner));
        let ports = symbol.into_iter().flat_map(|symbol| {
            symbol
                .ports(db)
                .unwrap_or_default()
                .iter()
                .map(move |&port| symbol.member.ast(db)[port].as_str())
        });
        let ports: Vec<&str> = ports.take(Diagnostic::MAX_RELATED).collect();
        let diagnostic =
            self.about(Code::UnknownPort, owner, &format!("has no port `{}`", self.text(argument)));
        let diagnostic =
            Diagnostic { location: member.location(db, argument.span()), ..diagnostic };
        match nearest(self.text(argument), ports.iter().copied()) {
            Some(meant) => self.suggest(diagnostic, &[argument], meant),
            None if ports.is_empty() => diagnostic.help("it takes no arguments; remove this one"),
            None => diagnostic.help(format!(
                "use one of {}, or add the port",
                list(ports.iter().map(|port| format!("`{port}`")))
            )),
        }
    }
}
