//! Makes a function read as a person would write it, which is also what linters ask for.

use dstruct_model::Name;

use crate::code::{Block, Expr, Stmt, Ty};

/// The local that holds the answer to a question of yes or no.
pub(crate) const HOLDS: &str = "holds";

/// How the names start of the truth values that are kept apart so that lines stay short.
pub(crate) const FLAG: &str = "flag";

/// Declares those of `locals` that are read, each of which starts at zero.
pub(crate) fn tidy(body: Block, locals: &[(Name, Ty)]) -> Block {
    let mut body = simplify(body);
    let flags = locals.iter().filter(|(name, ty)| *ty == Ty::Bool && !name.starts_with(FLAG));
    for name in [HOLDS].into_iter().chain(flags.map(|local| local.0.as_str())) {
        let count = tested_at_once(&body, name);
        if count > 0 && reads(&body, name) == count {
            test_in_place(&mut body, name);
            body = simplify(body);
        }
    }
    let is_dead = |body: &Block, name: &str| sets(body, name) > 0 && reads(body, name) == 0;
    while let Some((name, _)) = locals.iter().find(|(name, _)| is_dead(&body, name)) {
        drop_sets(&mut body, name);
        body = simplify(body);
    }
    let mut body = simplify(body);
    locals.iter().for_each(|(name, ty)| declare(&mut body, name, *ty));
    body
}

/// Whether no run reaches its end.
pub(crate) fn diverges(block: &[Stmt]) -> bool {
    match block.last() {
        Some(Stmt::Return(_) | Stmt::Throw(_) | Stmt::Break | Stmt::Continue) => true,
        Some(stmt @ (Stmt::If(..) | Stmt::Switch(..))) => {
            stmt.blocks().into_iter().all(|block| diverges(block))
        }
        Some(Stmt::While(None, body)) => !jumps(body, &Stmt::Break),
        _ => false,
    }
}

/// Whether it has this jump, outside inner loops.
fn jumps(block: &[Stmt], jump: &Stmt) -> bool {
    block.iter().any(|stmt| match stmt {
        Stmt::If(_, then, otherwise) => jumps(then, jump) || jumps(otherwise, jump),
        _ => stmt == jump,
    })
}

fn simplify(block: Block) -> Block {
    let mut out = Block::new();
    for mut stmt in block {
        for inner in stmt.blocks_mut() {
            *inner = simplify(std::mem::take(inner));
        }
        match stmt {
            Stmt::If(cond, then, otherwise) => branch(cond, then, otherwise, &mut out),
            Stmt::While(None, body) if diverges(&body) && !jumps(&body, &Stmt::Continue) => {
                once(body, &mut out);
            }
            Stmt::Once(body) => once(body, &mut out),
            Stmt::Switch(_, arms, rest) if arms.is_empty() => out.extend(rest),
            Stmt::Switch(value, mut arms, rest) if arms.len() == 1 => {
                let (number, arm) = arms.remove(0);
                branch(value.op(crate::code::Op::Equal, Expr::number(number)), arm, rest, &mut out);
            }
            Stmt::Return(result @ Expr::Local(_)) => {
                match out.pop_if(|last| matches!(last, Stmt::Set(place, _) if *place == result)) {
                    Some(Stmt::Set(_, value)) => out.push(Stmt::Return(value)),
                    _ => out.push(Stmt::Return(result)),
                }
            }
            _ => out.push(stmt),
        }
        if diverges(&out) {
            break;
        }
    }
    out
}

fn once(mut body: Block, out: &mut Block) {
    body.pop_if(|last| *last == Stmt::Break);
    if jumps(&body, &Stmt::Break) { out.push(Stmt::Once(body)) } else { out.extend(body) }
}

fn branch(cond: Expr, mut then: Block, otherwise: Block, out: &mut Block) {
    if let Some(holds) = known(&cond, out.last()) {
        out.extend(if holds { then } else { otherwise });
    } else if then == otherwise {
        out.extend(leaf_calls(cond));
        out.extend(then);
    } else if (then.is_empty() && !otherwise.is_empty())
        || (diverges(&otherwise) && !diverges(&then))
    {
        branch(cond.negated(), otherwise, then, out);
    } else if let ([Stmt::Set(place, Expr::Bool(value))], [Stmt::Set(same, Expr::Bool(_))]) =
        (&then[..], &otherwise[..])
        && place == same
        && then != otherwise
    {
        out.push(Stmt::Set(place.clone(), if *value { cond } else { cond.negated() }));
    } else if let ([Stmt::Return(Expr::Bool(value))], [Stmt::Return(Expr::Bool(other))]) =
        (&then[..], &otherwise[..])
        && value != other
    {
        out.push(Stmt::Return(if *value { cond } else { cond.negated() }));
    } else if let Some(joined) =
        continued(out.last(), &cond, &then).filter(|_| otherwise.is_empty())
    {
        out.pop();
        out.push(joined);
    } else if diverges(&then) && !otherwise.is_empty() {
        branch(cond, then, Block::new(), out);
        out.extend(otherwise);
    } else if let ([Stmt::If(inner, block, none)], []) = (&mut then[..], &otherwise[..])
        && none.is_empty()
    {
        if *inner == cond && !calls(&cond) {
            out.push(Stmt::when(cond, std::mem::take(block)));
        } else if *inner != cond.clone().negated() || calls(&cond) {
            out.push(Stmt::when(Expr::join(true, [cond, inner.clone()]), std::mem::take(block)));
        }
    } else {
        out.push(Stmt::If(cond, then, otherwise));
    }
}

/// The truth of a constant, or of a local that the statement before has set to one.
fn known(cond: &Expr, before: Option<&Stmt>) -> Option<bool> {
    match (cond, before) {
        (Expr::Bool(holds), _) => Some(*holds),
        (Expr::Not(inner), _) => known(inner, before).map(|holds| !holds),
        (Expr::Local(_), Some(Stmt::Set(place, Expr::Bool(holds)))) if place == cond => {
            Some(*holds)
        }
        _ => None,
    }
}

/// `flag = a; if flag { flag = b }` is `flag = a && b`, and likewise for `||`. It mixes no
/// operators, since only a run of one can have a line for each operand.
fn continued(last: Option<&Stmt>, cond: &Expr, then: &[Stmt]) -> Option<Stmt> {
    let (Some(Stmt::Set(flag @ Expr::Local(_), first)), [Stmt::Set(same, second)]) = (last, then)
    else {
        return None;
    };
    let is_all = cond == flag;
    let is_mixed = |part: &Expr| matches!(part, Expr::Join(inner, _) if *inner != is_all);
    let continues = flag == same && (is_all || *cond == flag.clone().negated());
    let parts = [first, second];
    let is_plain =
        |part: &Expr| !is_mixed(part) && !part.has(|it| it == flag || matches!(it, Expr::Bool(_)));
    (continues && parts.into_iter().all(is_plain))
        .then(|| Stmt::Set(flag.clone(), Expr::join(is_all, parts.map(Expr::clone))))
}

fn calls(expr: &Expr) -> bool {
    expr.has(|part| matches!(part, Expr::Own(..) | Expr::Hook(..)))
}

fn is_local(expr: &Expr, name: &str) -> bool {
    matches!(expr, Expr::Local(local) if local == name)
}

fn reads(block: &[Stmt], name: &str) -> usize {
    let mut count = 0;
    for stmt in block {
        stmt.visit_exprs(&mut |expr| count += usize::from(is_local(expr, name)));
    }
    count
}

fn sets(block: &[Stmt], name: &str) -> usize {
    let mut count = 0;
    for stmt in block {
        stmt.visit(&mut |stmt| {
            count += usize::from(matches!(stmt, Stmt::Set(place, _) if is_local(place, name)));
        });
    }
    count
}

/// Whether the first statement sets the local, and the second tests, returns or stores just that.
fn is_test(first: &Stmt, second: &Stmt, name: &str) -> bool {
    let (Stmt::Set(place, _), Stmt::If(cond, ..) | Stmt::Return(cond) | Stmt::Set(_, cond)) =
        (first, second)
    else {
        return false;
    };
    is_local(place, name) && (cond == place || matches!(cond, Expr::Not(it) if **it == *place))
}

fn tested_at_once(block: &Block, name: &str) -> usize {
    let inner = block.iter().flat_map(Stmt::blocks).map(|inner| tested_at_once(inner, name));
    inner.sum::<usize>() + block.windows(2).filter(|it| is_test(&it[0], &it[1], name)).count()
}

fn test_in_place(block: &mut Block, name: &str) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| test_in_place(inner, name));
        if let Some(Stmt::Set(_, value)) = block.pop_if(|last| is_test(last, &stmt, name))
            && let Stmt::If(cond, ..) | Stmt::Return(cond) | Stmt::Set(_, cond) = &mut stmt
        {
            *cond = if is_local(cond, name) { value } else { value.negated() };
        }
        block.push(stmt);
    }
}

pub(crate) fn drop_sets(block: &mut Block, name: &str) {
    for mut stmt in std::mem::take(block) {
        stmt.blocks_mut().into_iter().for_each(|inner| drop_sets(inner, name));
        match stmt {
            Stmt::Set(place, value) if is_local(&place, name) => block.extend(leaf_calls(value)),
            _ => block.push(stmt),
        }
    }
}

/// The calls that a status or a truth value makes, for where it is not needed itself.
fn leaf_calls(value: Expr) -> Block {
    match value {
        Expr::Own(..) | Expr::Hook(..) => vec![Stmt::Do(value)],
        Expr::Not(inner) => leaf_calls(*inner),
        Expr::Join(is_all, mut parts) => {
            while parts.pop_if(|last| !calls(last)).is_some() {}
            let Some(last) = parts.pop() else { return Block::new() };
            let (before, mut block) = (Expr::join(is_all, parts), Block::new());
            let is_reached = if is_all { before } else { before.negated() };
            branch(is_reached, leaf_calls(last), Block::new(), &mut block);
            block
        }
        _ => Block::new(),
    }
}

/// Declares a local just before the first statement that has it.
fn declare(body: &mut Block, name: &Name, ty: Ty) {
    let has_it = |stmt| reads(stmt, name) + sets(stmt, name) > 0;
    let Some(first) = body.chunks(1).position(has_it) else { return };
    let (count, is_read) = (sets(body, name), reads(&body[first..=first], name) > 0);
    let name = name.clone();
    match &body[first] {
        Stmt::Set(place, value) if is_local(place, &name) && !is_read => {
            body[first] = Stmt::Let { name, ty, value: value.clone(), is_mutable: count > 1 };
        }
        _ => {
            body.insert(first, Stmt::Let { name, ty, value: Expr::Zero(ty), is_mutable: count > 0 })
        }
    }
}
