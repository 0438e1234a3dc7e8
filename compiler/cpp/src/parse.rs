//! Parses one item with tree-sitter, after the preprocessor.

use std::cell::{Cell, RefCell};
use std::ops::{ControlFlow, Range};

use tree_sitter::{Node, ParseOptions, ParseState, Parser, Tree};

use crate::code::{Expression, Function, Statement, Variable};
use crate::item::{Item, ItemKind};
use crate::name::Qualified;
use crate::token::{Kind, Token};

const MAX_DEPTH: usize = 48;
const MAX_TOKENS: usize = 100_000;

thread_local! {
    static PARSER: RefCell<Parser> = RefCell::new({
        let mut parser = Parser::new();
        let language = tree_sitter_cpp::LANGUAGE.into();
        parser.set_language(&language).expect("the grammar suits this tree-sitter");
        parser
    });
}

pub(crate) fn parse(tokens: &[Token<'_>], item: &Item) -> Function {
    let mut excerpt = Excerpt {
        tokens,
        text: "void f".into(),
        starts: Vec::new(),
        is_too_deep: Cell::new(false),
    };
    if let ItemKind::Function { parameters, body } = &item.kind {
        excerpt.push_parameters(parameters.clone());
        excerpt.push(*body..item.tokens.end);
    } else {
        excerpt.text.push_str("() { ");
        excerpt.push(item.tokens.clone());
        excerpt.text.push_str("; }");
    }
    let Some(tree) = excerpt.parse() else {
        return Function { has_errors: true, ..Function::default() };
    };
    let root = tree.root_node();
    let mut function = match root.named_child(0).filter(|it| it.kind() == "function_definition") {
        Some(definition) => excerpt.function(definition, 0),
        None => Function { body: excerpt.statements(root, 0), ..Function::default() },
    };
    function.has_errors = root.has_error() || excerpt.is_too_deep.get();
    function
}

/// Some of a file's tokens as the text of a function.
struct Excerpt<'t, 'a> {
    tokens: &'t [Token<'a>],
    text: String,
    /// The offset in the text of each token, and its index in the file.
    starts: Vec<(usize, usize)>,
    is_too_deep: Cell<bool>,
}

fn children(node: Node<'_>) -> std::vec::IntoIter<Node<'_>> {
    node.named_children(&mut node.walk()).collect::<Vec<_>>().into_iter()
}

impl Excerpt<'_, '_> {
    fn push(&mut self, range: Range<usize>) {
        for index in range {
            let token = &self.tokens[index];
            let follows_word = self.text.ends_with(|c: char| c.is_alphanumeric() || c == '_');
            if token.follows_space || (follows_word && token.kind != Kind::Punctuation) {
                self.text.push(' ');
            }
            self.starts.push((self.text.len(), index));
            // Values come from the tokens, so the parser is spared the text of strings.
            self.text.push_str(if token.kind == Kind::String { "\"\"" } else { &token.text });
        }
    }

    /// The grammar lacks `= {}` as a parameter's default, so the braces are given a type.
    fn push_parameters(&mut self, range: Range<usize>) {
        for index in range {
            if self.tokens[index].is("{") && self.text.ends_with('=') {
                self.text.push_str(" auto_");
            }
            self.push(index..index + 1);
        }
    }

    fn parse(&self) -> Option<Tree> {
        if self.starts.len() > MAX_TOKENS {
            return None;
        }
        // Recovery from errors can take quadratic time. The parser reports every 100 steps, and
        // takes a few for each token.
        let mut reports = 20 + self.starts.len() / 4;
        let mut progress = |_: &ParseState| {
            reports = reports.saturating_sub(1);
            if reports == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let options = ParseOptions::new().progress_callback(&mut progress);
        let mut read = |at: usize, _| self.text.as_bytes().get(at..).unwrap_or_default();
        PARSER.with_borrow_mut(|parser| {
            parser.reset();
            parser.parse_with_options(&mut read, None, Some(options))
        })
    }

    /// The indices of a node's tokens.
    fn range(&self, node: Node<'_>) -> Range<usize> {
        let position = |offset| self.starts.partition_point(|&(start, _)| start < offset);
        match &self.starts[position(node.start_byte())..position(node.end_byte())] {
            [] => 0..0,
            all => all[0].1..all[all.len() - 1].1 + 1,
        }
    }

    fn name(&self, node: Node<'_>) -> Qualified {
        let range = self.range(node);
        Qualified::parse_all(&self.tokens[..range.end], range.start)
    }

    fn descend(&self, depth: usize) -> Option<usize> {
        self.is_too_deep.set(self.is_too_deep.get() || depth > MAX_DEPTH);
        (depth <= MAX_DEPTH).then_some(depth + 1)
    }

    /// A definition or a lambda.
    fn function(&self, node: Node<'_>, depth: usize) -> Function {
        let declarator = node.child_by_field_name("declarator");
        let list = declarator.and_then(|it| it.child_by_field_name("parameters"));
        let parameters = list.into_iter().flat_map(children).map(|parameter| Variable {
            value: self.field(parameter, "default_value", depth),
            is_pack: parameter.kind() == "variadic_parameter_declaration",
            ..self.variable(parameter, parameter.child_by_field_name("declarator"))
        });
        let body = node.child_by_field_name("body");
        let body = body.map(|body| self.statements(body, depth)).unwrap_or_default();
        Function { parameters: parameters.collect(), body, has_errors: node.has_error() }
    }

    /// Without its value.
    fn variable(&self, declaration: Node<'_>, mut declarator: Option<Node<'_>>) -> Variable {
        let ty = declaration.child_by_field_name("type");
        let head = self.range(declaration).start..ty.map_or(0, |ty| self.range(ty).end + 1);
        let mut head = self.tokens.get(head).unwrap_or_default().iter().take(16);
        let mut variable = Variable {
            ty: ty.map(|ty| self.name(ty)).unwrap_or_default(),
            is_const: head.any(|token| token.is("const") || token.is("constexpr")),
            ..Variable::default()
        };
        while let Some(node) = declarator.take() {
            match node.kind() {
                "identifier" | "qualified_identifier" => {
                    variable.names.push(self.name(node).last().into());
                }
                "structured_binding_declarator" => {
                    variable.names.extend(children(node).map(|it| self.name(it).last().into()));
                }
                kind => {
                    variable.is_indirect |=
                        matches!(kind, "reference_declarator" | "pointer_declarator");
                    declarator = node.child_by_field_name("declarator").or(node.named_child(0));
                }
            }
        }
        variable
    }

    fn statements(&self, parent: Node<'_>, depth: usize) -> Vec<Statement> {
        let Some(depth) = self.descend(depth) else { return Vec::new() };
        let mut statements = Vec::new();
        children(parent).for_each(|node| self.statement(node, depth, &mut statements));
        statements
    }

    fn statement(&self, node: Node<'_>, depth: usize, out: &mut Vec<Statement>) {
        match node.kind() {
            "declaration" => {
                for declarator in node.children_by_field_name("declarator", &mut node.walk()) {
                    let value = self.initializer(declarator, depth);
                    let value = value.or_else(|| self.field(node, "value", depth));
                    let variable = self.variable(node, Some(declarator));
                    out.push(Statement::Declare(Variable { value, ..variable }));
                }
            }
            "return_statement" => {
                out.extend(children(node).map(|it| Statement::Return(self.expression(it, depth))));
            }
            "compound_statement" => out.push(Statement::Block(self.statements(node, depth))),
            "expression_statement" | "condition_clause" | "init_statement" => {
                out.extend(self.statements(node, depth));
            }
            "for_range_loop" => {
                let variable = self.variable(node, node.child_by_field_name("declarator"));
                let (value, mut body) = (self.field(node, "right", depth), Vec::new());
                if let Some((node, depth)) =
                    node.child_by_field_name("body").zip(self.descend(depth))
                {
                    self.statement(node, depth, &mut body);
                }
                out.push(Statement::ForEach(Variable { value, ..variable }, body));
            }
            kind if kind.ends_with("_statement")
                || kind.ends_with("_clause")
                || node.is_error() =>
            {
                out.push(Statement::Maybe(self.statements(node, depth)));
            }
            _ => out.push(Statement::Evaluate(self.expression(node, depth))),
        }
    }

    fn initializer(&self, declarator: Node<'_>, depth: usize) -> Option<Expression> {
        if declarator.kind() != "function_declarator" {
            return self.field(declarator, "value", depth);
        }
        // `PortsList ports(other);` parses as a function whose parameter has the type `other`.
        let parameters = children(declarator.child_by_field_name("parameters")?);
        Some(Expression::List(parameters.map(|it| Expression::Name(self.name(it))).collect()))
    }

    fn field(&self, node: Node<'_>, field: &str, depth: usize) -> Option<Expression> {
        node.child_by_field_name(field).map(|child| self.expression(child, depth))
    }

    fn expression(&self, node: Node<'_>, depth: usize) -> Expression {
        let Some(depth) = self.descend(depth) else { return Expression::UNKNOWN };
        self.known_expression(node, depth).unwrap_or_else(|| {
            Expression::Other(children(node).map(|child| self.expression(child, depth)).collect())
        })
    }

    fn known_expression(&self, node: Node<'_>, depth: usize) -> Option<Expression> {
        let operand =
            |field| Box::new(self.field(node, field, depth).unwrap_or(Expression::UNKNOWN));
        let list = |node| children(node).map(|child| self.expression(child, depth)).collect();
        let call = |callee, arguments| {
            let arguments = node.child_by_field_name(arguments).map(list);
            Expression::Call(operand(callee), arguments.unwrap_or_default())
        };
        let operator = || node.child_by_field_name("operator").map_or("", |it| it.kind());
        Some(match node.kind() {
            "string_literal" | "concatenated_string" => self.text(self.range(node))?,
            "number_literal" => Expression::Number(self.text.get(node.byte_range())?.into()),
            "true" => Expression::Bool(true),
            "false" => Expression::Bool(false),
            "identifier"
            | "qualified_identifier"
            | "template_function"
            | "type_identifier"
            | "template_type"
            | "primitive_type" => Expression::Name(self.name(node)),
            "initializer_list" | "argument_list" => Expression::List(list(node)),
            "call_expression" => call("function", "arguments"),
            "new_expression" => call("type", "arguments"),
            "compound_literal_expression" if self.range(node.child(0)?).is_empty() => {
                *operand("value")
            }
            "compound_literal_expression" => call("type", "value"),
            "field_expression" => {
                let name = self.name(node.child_by_field_name("field")?).segments.pop()?;
                Expression::Field(operand("argument"), name)
            }
            "subscript_expression" => {
                let index = node.child_by_field_name("indices")?.named_child(0)?;
                Expression::Index(operand("argument"), Box::new(self.expression(index, depth)))
            }
            "binary_expression" if operator() == "+" => {
                Expression::Add(operand("left"), operand("right"))
            }
            "assignment_expression" if operator() == "=" => {
                Expression::Assign(operand("left"), operand("right"))
            }
            "assignment_expression" => Expression::Assign(
                operand("left"),
                Box::new(Expression::Other(vec![*operand("right")])),
            ),
            "update_expression" => {
                Expression::Assign(operand("argument"), Box::new(Expression::UNKNOWN))
            }
            "conditional_expression" => {
                Expression::Either(operand("consequence"), operand("alternative"))
            }
            "parameter_pack_expansion" => Expression::Spread(operand("pattern")),
            "lambda_expression" => Expression::Lambda(Box::new(self.function(node, depth))),
            "initializer_pair" => *operand("value"),
            "pointer_expression" => *operand("argument"),
            "parenthesized_expression" | "user_defined_literal" => {
                let inner = self.expression(node.named_child(0)?, depth);
                // `"name"s` is text, but `5s` is no number.
                let has_unit =
                    node.named_child_count() > 1 && !matches!(inner, Expression::Text(..));
                if has_unit { Expression::Other(vec![inner]) } else { inner }
            }
            _ => return None,
        })
    }

    /// String literals side by side.
    fn text(&self, range: Range<usize>) -> Option<Expression> {
        let tokens = &self.tokens[range];
        let text: String = tokens.iter().map(Token::string).collect::<Option<_>>()?;
        Some(Expression::Text(text.into(), tokens.first()?.span))
    }
}
