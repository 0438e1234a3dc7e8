//! Types, expressions, comparisons and assignments, as data that needs no parser.

use dstruct_model::{
    Assigned, Assignment, Domain, Expression, KeyName, KeyScope, Literal, ScalarType, ValueTest,
    Variable,
};

use super::text::Text;

impl Text<'_> {
    /// Adds `type` to an open object, and for a range its bounds.
    pub(super) fn optional_type(&mut self, ty: Option<&str>) -> &mut Self {
        self.optional_string(", \"type\": ", ty).range(ty.and_then(Domain::read_range))
    }

    /// Leaves the variable's object open. Its `range` is there for a C++ integer too, since
    /// a program must check what is assigned.
    pub(super) fn variable(
        &mut self,
        name: &str,
        Variable { ty, initial }: &Variable,
    ) -> &mut Self {
        self.raw("{\"name\": ").string(name).raw(", \"type\": ").string(ty);
        self.range(ScalarType::bounds(ty));
        match initial {
            Some(value) => self.raw(", \"initial\": ").literal(value),
            None => self,
        }
    }

    fn range(&mut self, bounds: Option<(i64, i64)>) -> &mut Self {
        match bounds {
            Some((min, max)) => {
                self.raw(&format!(", \"range\": {{\"min\": {min}, \"max\": {max}}}"))
            }
            None => self,
        }
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> &mut Self {
        match literal {
            Literal::Member(name) => self.raw("{\"member\": ").string(name).raw("}"),
            _ => self.value(&literal.to_value()),
        }
    }

    pub(super) fn test(&mut self, test: &ValueTest) -> &mut Self {
        self.raw("{\"compare\": ").string(test.relation.symbol());
        self.raw(", \"left\": ").expression(&test.left);
        self.raw(", \"right\": ").expression(&test.right);
        self.raw(if test.is_bare { ", \"bare\": true}" } else { "}" })
    }

    /// Adds `assignments` to an open object.
    pub(super) fn assignments(&mut self, assignments: &[Assignment]) -> &mut Self {
        self.raw(", \"assignments\": ").list("[]", assignments, |text, assignment| {
            text.raw("{\"target\": ").key(&assignment.target);
            match &assignment.value {
                Assigned::Value(value) => text.raw(", \"value\": ").expression(value),
                Assigned::Truth(formula) => text.raw(", \"formula\": ").formula(formula.root()),
            };
            text.raw("}");
        })
    }

    fn expression(&mut self, expression: &Expression) -> &mut Self {
        match expression {
            Expression::Literal(value) => self.literal(value),
            Expression::Constant(name, value) => self
                .raw("{\"constant\": ")
                .string(name)
                .raw(", \"value\": ")
                .literal(value)
                .raw("}"),
            Expression::Key(key) => self.key(key),
            // Only a temporal formula has one, and a graph holds none.
            Expression::Next(inner) => self.expression(inner),
            Expression::Apply(function, operands) => {
                self.raw("{\"op\": ").string(function.symbol()).raw(", \"args\": ");
                self.list("[]", operands, |text, operand| _ = text.expression(operand)).raw("}")
            }
        }
    }

    fn key(&mut self, key: &KeyName) -> &mut Self {
        let field = if key.scope == KeyScope::Outermost { "{\"key\": " } else { "{\"local\": " };
        self.raw(field).string(&key.name).raw("}")
    }
}
