//! Reports what looks further in time than its formula can.

use super::state::{Reach, State};
use crate::ast::Span;
use crate::error::SyntaxError;

/// Reports a temporal operator in a formula that has less than the reach that it `needs`.
pub(super) fn check_operator(state: &mut State<'_>, operator: Span, needs: Reach) {
    if state.reach >= needs {
        return;
    }
    let help = match state.reach {
        Reach::State => {
            "this formula is about one state; temporal operators belong in `ensures`, \
             `initially`, `always`, `spec` and `satisfies`"
        }
        _ => "`reaches` looks for one step; a claim about whole runs follows `satisfies`",
    };
    let message = format!("the temporal operator `{}` cannot stand here", state.source(operator));
    state.report(SyntaxError::new(state.range(operator), message).help(help));
    // If the letter was meant as a name, its missing operand must not be reported as a second
    // mistake.
    state.stay_quiet(operator.end as usize);
}

/// Reports `what`, which only a claim or an assumption can hold, anywhere else.
pub(super) fn check_in_claim(state: &mut State<'_>, span: Span, what: &str, reason: &str) {
    if state.reach == Reach::State {
        let help = format!(
            "{reason}; it belongs in `ensures`, `initially`, `always`, `spec` and `verify`"
        );
        let error = SyntaxError::new(state.range(span), format!("{what} cannot stand here"));
        state.report(error.help(help));
    }
}
