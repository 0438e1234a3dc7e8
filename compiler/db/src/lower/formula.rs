use dstruct_model::{Formula, FormulaBuilder, deep};
use dstruct_syntax::ast::{Ast, FormulaId, FormulaKind};

/// A part that a syntax error left missing is `false`.
pub fn lower_formula(ast: &Ast, root: FormulaId) -> Formula {
    let mut builder = FormulaBuilder::default();
    push(ast, root, &mut builder);
    builder.finish()
}

fn push(ast: &Ast, id: FormulaId, builder: &mut FormulaBuilder) {
    deep(|| match &ast[id].kind {
        FormulaKind::Constant(value) => builder.constant(*value),
        FormulaKind::Event { event, path } => {
            builder.event(*event, ast[path[0].name].clone().into())
        }
        FormulaKind::Atom(name) => builder.atom(ast[*name].clone()),
        FormulaKind::Parens(inner) => push(ast, *inner, builder),
        FormulaKind::Prefix { ops, operand } => {
            push(ast, *operand, builder);
            ops.iter().rev().for_each(|&op| builder.unary(op));
        }
        FormulaKind::Chain { first, rest } => {
            push(ast, *first, builder);
            rest.iter().for_each(|&(_, operand)| push(ast, operand, builder));
            for run in rest.chunk_by(|left, right| left.0 == right.0).rev() {
                builder.chain(run[0].0, run.len() + 1);
            }
        }
        _ => builder.constant(false),
    });
}
