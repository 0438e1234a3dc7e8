//! The type checker. It turns an item's formulas, expressions, types and arguments into those of
//! the model, with the values of constants worked out.

mod checker;
mod constants;
mod expressions;
mod formulas;
mod items;
mod problem;
mod typed;
mod value_type;

pub use expressions::node_path;
pub use items::Passed;
pub use problem::{Need, TypeProblem};
pub use typed::Typed;
pub use value_type::ValueType;
