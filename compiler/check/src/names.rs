//! Words the errors that resolving an item's names found. Unknown nodes and ports are in `nodes`.

use dstruct_db::{Db, Member, NameProblem, SymbolKind, is_about_one_state};
use dstruct_model::{Name, nearest};
use dstruct_syntax::ast::{Ident, Role, Type};
use dstruct_syntax::{quote_atom, quote_name};

use super::speller::Speller;
use super::wording::Wording;
use crate::Code;
use crate::finding::Finding;
use crate::place::Place;

pub(super) fn check<'db>(
    db: &'db dyn Db,
    member: Member<'db>,
    speller: &mut Speller,
) -> Vec<Finding> {
    let problems = member.resolved(db).problems.iter();
    let worded = problems.filter_map(|problem| Wording { db, member }.word(problem, speller));
    worded.chain(crate::types::check(db, member)).collect()
}

impl Wording<'_> {
    fn word(self, problem: &NameProblem, speller: &mut Speller) -> Option<Finding> {
        let scope = self.member.root(self.db).scope(self.db);
        Some(match *problem {
            NameProblem::Undeclared(_) | NameProblem::UnknownPort { .. } => return None,
            NameProblem::Misused(name, role) => match scope.get(self.text(name)) {
                Some(symbol) => self.misused(name, role, symbol.kind),
                None if scope.is_partial => return None,
                None => self.no_definition(name, speller),
            },
            NameProblem::UnknownBehavior(_) | NameProblem::UndeclaredAction(_) if scope.is_partial => {
                return None;
            }
            NameProblem::ValueAsNode(name) => self.value_as_node(name),
            NameProblem::UndeclaredAction(name) => self.undeclared_action(name),
            NameProblem::UnknownBehavior(name) => self.unknown_behavior(name),
            NameProblem::SpecInOneState(name) => self
                .about(Code::MisusedName, name, "is a spec, so it cannot stand in a formula about one state")
                .help("specs belong in `ensures`, `initially`, `always`, `spec` and `satisfies`; for one state, define a `condition`"),
            NameProblem::EventInOneState(span) => {
                let message = "an atom about a node describes a whole tick, so it cannot stand in a formula about one state";
                Finding::new(Code::MisusedName, span, message)
                    .help("such atoms belong in `ensures`, `initially`, `always`, `spec` and `satisfies`")
            }
            NameProblem::DefinitionWithArguments(name) => self
                .about(Code::MisusedName, name, "is a definition, so it takes no arguments")
                .help("remove the arguments, or give it ports, as in `tree Visit(in place) = …`"),
            NameProblem::Children(problem) => self.children(problem),
            NameProblem::Repeated { first, second } => self.repeated(first, second),
        })
    }

    fn misused(self, name: Ident, role: Role, kind: SymbolKind) -> Finding {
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
        let predicate = format!("is {}, so it cannot {consequence}", kind.describe());
        let finding = self.about(Code::MisusedName, name, &predicate).help(help);
        match (role, self.as_running(name)) {
            (Role::Atom, Some(atom)) if kind != SymbolKind::Enum => finding
                .help(format!("say what it does, as in `{atom}`"))
                .offer_text(&atom, vec![name.into()]),
            _ => finding,
        }
    }

    fn value_as_node(self, name: Ident) -> Finding {
        let value = self.value_symbol(name).expect("it names a value");
        let predicate = format!("is {}, so it cannot be a node", value.kind.describe());
        let finding = self.about(Code::MisusedName, name, &predicate);
        let is_boolean =
            value.ty.and_then(Type::name).is_some_and(|ty| value.member.ast(self.db)[ty] == "bool");
        let is_term = self.ast().exprs().any(|(_, expr)| expr.span == name.span());
        let test =
            format!("[{}{}]", quote_atom(self.text(name)), if is_boolean { "" } else { " == …" });
        let finding = finding.help(format!("a test stands in brackets, as in `{test}`"));
        if is_boolean && is_term { finding.offer_text(&test, vec![name.into()]) } else { finding }
    }

    fn undeclared_action(self, name: Ident) -> Finding {
        let (db, root) = (self.db, self.member.root(self.db));
        let (user, leaf) = root.scope(db).undeclared_actions[self.text(name)];
        let has_engine = root.has_engine(db);
        let predicate = match has_engine {
            true => {
                "is a leaf that is not declared as a condition, so it cannot stand in a formula"
            }
            false => {
                "is an action, since a formula asks whether it runs or is halted, so it cannot stand in a formula"
            }
        };
        let declaration = format!("condition {}", quote_name(self.text(name)));
        let mut finding = self
            .about(Code::MisusedName, name, predicate)
            .related(Place::TokensOf(user, leaf.span()), "it is a leaf here")
            .help(format!("if it is a condition, declare `{declaration}`"));
        if let Some(atom) = self.as_running(name) {
            finding = finding
                .help(format!(
                    "for an action write `{atom}`, and for a condition declare `{declaration}`"
                ))
                .offer_text(&atom, vec![name.into()]);
        }
        if has_engine { finding.offer_declaration(declaration) } else { finding }
    }

    /// `running(name)`, if such an atom may stand in place of `name`.
    fn as_running(self, name: Ident) -> Option<String> {
        (!is_about_one_state(self.ast(), name.span()))
            .then(|| format!("running({})", quote_name(self.text(name))))
    }

    fn unknown_behavior(self, name: Ident) -> Finding {
        let builtin = &self.member.root(self.db).node_types(self.db).builtin;
        let finding = self.about(Code::MisusedName, name, "is no node of a library in use");
        match nearest(self.text(name), builtin.keys().map(Name::as_str)) {
            Some(meant) => self.suggest(finding, &[name], meant),
            None if builtin.is_empty() => finding.help("add `use btcpp`, or one of Nav2's"),
            None => finding.help("after `like`, name a library's node, such as `Sequence`"),
        }
    }

    fn no_definition(self, name: Ident, speller: &mut Speller) -> Finding {
        let finding =
            self.about(Code::MisusedName, name, "is not defined, so it cannot be verified");
        match speller.nearest(
            self.db,
            self.member.root(self.db),
            self.text(name),
            &[SymbolKind::Definition],
        ) {
            Some(meant) => self.suggest(finding, &[name], meant),
            None => {
                finding.help("name a `tree`, `structure` or `rules` of this file or its imports")
            }
        }
    }
}
