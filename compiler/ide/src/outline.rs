//! The names that files declare, and each definition's decomposition as an outline.

mod elements;

use dstruct_db::words::{abridge, node_name};
use dstruct_db::{Db, File, Member};
use dstruct_graph::Child;
use dstruct_model::NodeKind;
use dstruct_report::describe::module_title;
use dstruct_syntax::ast::{ItemKind, Span};
use dstruct_syntax::{Item, TextRange, Token};
use dstruct_tree::{ExprId, Located, Lowered};

use crate::Kind;
use crate::nodes::shared_guard;

/// Clients read JSON by recursion, some to no more than 128 levels.
const MOST_LEVELS: usize = 24;
const MOST_SECTIONS_IN_A_DEFINITION: usize = 2000;
const MOST_FOUND: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Named {
    pub name: String,
    pub kind: Kind,
    pub file: File,
    /// The range of its entire source text.
    pub range: TextRange,
    /// The part of `range` to put the cursor on.
    pub focus: TextRange,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    pub named: Named,
    pub detail: Option<String>,
    pub children: Vec<Section>,
}

impl Named {
    /// `None` unless `item` is a definition with a name.
    pub(crate) fn definition(file: File, item: Item<'_>) -> Option<Named> {
        item.ast().definition().and_then(|_| declared(file, item).pop())
    }
}

impl From<Named> for Section {
    fn from(named: Named) -> Section {
        Section { named, detail: None, children: Vec::new() }
    }
}

fn declared(file: File, item: Item<'_>) -> Vec<Named> {
    let ast = item.ast();
    let names = ast.declared_names().into_iter().map(|name| {
        let focus = item.range(name.span());
        let (kind, range) = match &ast.kind {
            ItemKind::Actions(_) => (Kind::Action, focus),
            ItemKind::Conditions(_) => (Kind::Condition, focus),
            ItemKind::Controls(_) | ItemKind::Decorators(_) => (Kind::Host, focus),
            ItemKind::Enum { name: own, .. } if *own != name => (Kind::EnumValue, focus),
            ItemKind::Enum { .. } => (Kind::Enum, item.full_range()),
            ItemKind::ModelledAction { .. } => (Kind::Action, item.full_range()),
            ItemKind::DefinedCondition { .. } => (Kind::Condition, item.full_range()),
            ItemKind::Spec { .. } => (Kind::Spec, item.full_range()),
            _ => (Kind::Definition, item.full_range()),
        };
        Named { name: ast[name].to_string(), kind, file, range, focus }
    });
    let values = match &ast.kind {
        ItemKind::Constants(all) => {
            all.iter().map(|it| (it.name, it.span, Kind::Constant)).collect()
        }
        ItemKind::Variables(all) => all.iter().map(|it| (it.name, it.span, Kind::Key)).collect(),
        _ => Vec::new(),
    };
    let values =
        values.into_iter().filter(|it| it.0.symbol().is_some()).map(|(name, span, kind)| {
            let (range, focus) = (item.range(span), item.range(name.span()));
            Named { name: ast[name].to_string(), kind, file, range, focus }
        });
    names.chain(values).collect()
}

/// The declared names that have the letters of `query` in order, best first.
pub fn workspace_symbols(db: &dyn Db, workspace: &[File], query: &str) -> Vec<Named> {
    let query = query.trim().to_lowercase();
    let rank = |name: &str| {
        let name = name.to_lowercase();
        let mut letters = name.chars();
        let matches = query.chars().all(|wanted| letters.any(|letter| letter == wanted));
        matches.then(|| (!name.starts_with(&query), !name.contains(&query), name.len()))
    };
    let all = workspace
        .iter()
        .flat_map(|&file| file.syntax(db).items().flat_map(move |item| declared(file, item)));
    let mut found: Vec<_> = all.filter_map(|named| Some((rank(&named.name)?, named))).collect();
    found.sort_by_key(|(rank, _)| *rank);
    found.into_iter().take(MOST_FOUND).map(|(_, named)| named).collect()
}

pub fn outline(db: &dyn Db, file: File) -> Vec<Section> {
    let mut sections = Vec::new();
    for &member in file.own_members(db) {
        let item = member.item(db);
        let mut names = declared(file, item).into_iter().map(Section::from).peekable();
        let detail = || {
            member
                .valid(db)
                .map(|definition| dstruct_report::describe::definition_summary(db, definition))
        };
        if item.ast().is_xml()
            && let Some(children) = elements::sections(db, member)
            && let Some(section) = names.next()
        {
            sections.push(Section { detail: detail(), children, ..section });
        } else if let Some(lowered) = member.lowered(db)
            && let Some(section) = names.next()
        {
            let mut builder =
                Sections { db, member, file, item, lowered, left: MOST_SECTIONS_IN_A_DEFINITION };
            let children = vec![builder.body(&lowered.body, 0)];
            sections.push(Section { detail: detail(), children, ..section });
        } else if let Some(section) = names.next_if(|first| first.named.kind == Kind::Enum) {
            sections.push(Section { children: names.collect(), ..section });
        } else {
            sections.extend(names);
        }
    }
    sections.extend(dstruct_report::verify::checks(db, file).into_iter().map(|check| {
        let (name, range) = (format!("verify {}", check.claim), check.location.range);
        Named { name, kind: Kind::Check, file, range, focus: range }.into()
    }));
    sections.sort_by_key(|section| section.named.range);
    sections
}

struct Sections<'db> {
    db: &'db dyn Db,
    member: Member<'db>,
    file: File,
    item: Item<'db>,
    lowered: &'db Lowered,
    /// How many more sections it may make.
    left: usize,
}

impl Sections<'_> {
    fn body(&mut self, body: &Located, level: usize) -> Section {
        self.section(body, body.structure.analysis().decomposition.root(), level)
    }

    fn section(&mut self, body: &Located, child: Child, level: usize) -> Section {
        self.left = self.left.saturating_sub(1);
        let mut section = match (child, Sections::expr(body, child)) {
            (Child::Module(index), None) => self.module(body, index, level),
            _ => self.leaf(body, child, level),
        };
        let nodes = body.structure.analysis().decomposition.nodes(child);
        section.detail = shared_guard(&body.structure, nodes).map(|guard| format!("when {guard}"));
        // A rule shows its guard once.
        for inner in &mut section.children {
            inner.detail.take_if(|detail| Some(&*detail) == section.detail.as_ref());
        }
        section
    }

    fn module(&mut self, body: &Located, index: usize, level: usize) -> Section {
        let decomposition = &body.structure.analysis().decomposition;
        let origins = &body.origins[decomposition.nodes(Child::Module(index))];
        let spans = origins.iter().map(|origin| self.member.written(self.db, origin.expr).span());
        let range =
            self.item.range(balanced(self.item, spans.reduce(Span::cover).unwrap_or_default()));
        let mut children = Vec::new();
        let mut previous = None;
        for child in decomposition.children(index) {
            if level >= MOST_LEVELS || self.left == 0 {
                break;
            }
            // The operator of a used definition can merge with this one, which gives several
            // children the same expression. They share one section.
            let expr = Sections::expr(body, child);
            if expr.is_none() || expr != previous {
                children.push(self.section(body, child, level + 1));
            }
            previous = expr;
        }
        let name = module_title(&body.structure, index);
        let named = Named { name, kind: Kind::Module, file: self.file, range, focus: range };
        Section { named, detail: None, children }
    }

    /// The one name that gave all the nodes of `child`, if one did.
    fn expr(body: &Located, child: Child) -> Option<ExprId> {
        let (first, last) = body.structure.analysis().decomposition.nodes(child).into_inner();
        Some(body.origins[first].expr).filter(|&expr| expr == body.origins[last].expr)
    }

    fn leaf(&mut self, body: &Located, child: Child, level: usize) -> Section {
        let (ast, lowered) = (self.item.ast(), self.lowered);
        let first = *body.structure.analysis().decomposition.nodes(child).start();
        let (origin, node) = (body.origins[first], body.structure.node(first));
        let written = self.member.written(self.db, origin.expr);
        let copied = origin.inner().and(written.name()).map(|name| &ast[name]);
        let (name, kind) = match (copied, node.call.kind) {
            (Some(definition), _) => (abridge(definition.to_string(), 60), Kind::Definition),
            (None, NodeKind::Action) => (node_name(node), Kind::Action),
            (None, NodeKind::Condition) => (node_name(node), Kind::Condition),
            (None, NodeKind::Host) => (node_name(node), Kind::Host),
        };
        let mut children = Vec::new();
        for part in &lowered.parts[body.parts_of(first)] {
            if level < MOST_LEVELS && self.left > 0 && origin.inner().is_none() {
                children.push(self.body(&part.body, level + 1));
            }
        }
        let (range, focus) =
            (self.item.range(written.span()), self.item.range(written.name_span()));
        Section {
            named: Named { name, kind, file: self.file, range, focus },
            detail: None,
            children,
        }
    }
}

/// `span` with the partners of the brackets in it: all of `a -> (b ? c)`, not `a -> (b ? c`.
fn balanced(item: Item<'_>, mut span: Span) -> Span {
    let tokens = item.tokens();
    let step =
        |token: &Token| i32::from(token.kind.is_opener()) - i32::from(token.kind.is_closer());
    let (mut depth, mut lowest) = (0, 0);
    for token in &tokens[span.start as usize..span.end as usize] {
        depth += step(token);
        lowest = lowest.min(depth);
    }
    depth -= lowest;
    while lowest < 0 && span.start > 0 {
        span.start -= 1;
        lowest += step(&tokens[span.start as usize]);
    }
    while depth > 0
        && let Some(token) = tokens.get(span.end as usize)
    {
        span.end += 1;
        depth += step(token);
    }
    span
}
