//! The source's constants, which are generated for the user's program alone.

use dstruct_model::{Literal, Name};
use dstruct_tree::Scalar;

use super::Shared;
use super::ranges::Bounds;
use crate::Subject;
use crate::code::{Expr, Ty};
use crate::unit::Constant;

impl Shared<'_> {
    pub(super) fn constant(&self, name: &Name, literal: &Literal) -> Constant {
        let (ty, value) = match *literal {
            Literal::Bool(truth) => (Ty::Bool, Expr::Bool(truth)),
            Literal::Integer(integer) => {
                (Bounds::new(integer, integer).smallest(), Expr::Integer(integer.into()))
            }
            Literal::Real(_) => {
                let real = Scalar::from(literal).to_real().expect("it is a real");
                (Ty::Double, Expr::Double(real))
            }
            Literal::Text(ref text) => (Ty::Text, Expr::Text(text.clone())),
            Literal::Member(ref member) => {
                let (index, value) = self.enum_values[member];
                (Ty::Enum(index), Expr::Variant(index, value))
            }
        };
        let doc =
            (self.docs)(Subject::Key(name)).unwrap_or_else(|| format!("The constant `{name}`."));
        Constant { name: name.clone(), doc, ty, value }
    }
}
