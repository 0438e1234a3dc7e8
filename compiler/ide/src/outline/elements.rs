//! The nodes of a tree in XML, as they are written. Errors take none away.

use dstruct_db::{Db, Member};
use dstruct_syntax::ast::{Body, ExprId, ExprKind, Role};

use super::{MOST_LEVELS, MOST_SECTIONS_IN_A_DEFINITION, Named, Section};
use crate::Kind;

/// `None` unless `member` is a tree.
pub(super) fn sections<'db>(db: &'db dyn Db, member: Member<'db>) -> Option<Vec<Section>> {
    let Body::Tree(root) = member.ast(db).definition()?.body else { return None };
    Some(Elements { db, member, left: MOST_SECTIONS_IN_A_DEFINITION }.sections(&[root], 0))
}

struct Elements<'db> {
    db: &'db dyn Db,
    member: Member<'db>,
    /// How many more sections it may make.
    left: usize,
}

impl Elements<'_> {
    fn sections(&mut self, exprs: &[ExprId], level: usize) -> Vec<Section> {
        let (file, item) = (self.member.file(self.db), self.member.item(self.db));
        let (ast, mut sections) = (item.ast(), Vec::new());
        for expr in exprs.iter().map(|&id| &ast[id]) {
            match &expr.kind {
                _ if level >= MOST_LEVELS || self.left == 0 => break,
                ExprKind::Chain { operands, .. } => sections.extend(self.sections(operands, level)),
                ExprKind::Call { name, args, children } if name.symbol().is_some() => {
                    self.left -= 1;
                    let role = if children.is_empty() { Role::Term } else { Role::Host };
                    let kind = Kind::of_mention(file.scope(self.db), &ast[*name], role);
                    let (range, focus) = (item.range(expr.span), item.range(name.span()));
                    let own_name = args.iter().find(|argument| ast[argument.name] == "name");
                    sections.push(Section {
                        named: Named { name: ast[*name].to_string(), kind, file, range, focus },
                        detail: own_name.map(|argument| argument.value.text().into()),
                        children: self.sections(children, level + 1),
                    });
                }
                _ => {}
            }
        }
        sections
    }
}
