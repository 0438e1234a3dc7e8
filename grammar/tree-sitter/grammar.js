// Follows ../dstruct.ebnf. After a change, run `tree-sitter generate` here and commit src/.

const KEYWORDS =
  `action always condition else ensures enum false if import in initially node refines
  returns rules satisfies spec structure then tree true verify when`.split(/\s+/);

const EVENTS = ["ticked", "started", "succeeded", "failed", "halted", "running"];

const ARROW = choice("->", "→");
const IMPLIES = choice("=>", "⇒");
const NOT = choice("!", "¬");

const separated = (rule, separator) => seq(rule, repeat(seq(separator, rule)));
const chain = (rule, operator) => seq(rule, repeat1(seq(operator, rule)));
const list = (rule) => seq(separated(rule, ","), optional(","));
const statements = (rule) => repeat(choice(rule, ";"));
const name = ($) => field("name", $._name);
const type = ($) => seq(":", field("type", $._name));
const attributed = ($, ...parts) => seq(repeat($._attribute), ...parts);
const heading = ($, keyword) => attributed($, keyword, name($), optional($.ports));

/** Words that are names in a place where they could also be keywords. */
const asNames = ($, ...words) => words.map((word) => alias(word, $.identifier));

/** Right-associative operators between two operands, loosest first. */
const binary = (operand, ...levels) =>
  choice(
    ...levels.map((operator, level) =>
      prec.right(
        level + 1,
        seq(field("left", operand), field("operator", operator), field("right", operand)),
      ),
    ),
  );

module.exports = grammar({
  name: "dstruct",
  word: ($) => $.identifier,
  reserved: { global: () => KEYWORDS },
  extras: ($) => [/\p{White_Space}/, $.comment, $.doc_comment],

  rules: {
    source_file: ($) => repeat(seq($._item, repeat(";"))),

    _item: ($) =>
      choice(
        $.import,
        $.use,
        $.key_declaration,
        $.control_declaration,
        $.decorator_declaration,
        $.action_declaration,
        $.condition_declaration,
        $.condition_definition,
        $.enum_declaration,
        $.assumption,
        $.spec_definition,
        $.verification,
        $.tree_definition,
        $.structure_definition,
        $.rules_definition,
      ),

    // Declarations

    import: ($) => seq("import", field("path", $.string)),
    use: ($) => seq("use", field("library", $._name)),
    key_declaration: ($) => seq("key", separated($.key, ",")),
    key: ($) => seq(name($), optional(type($))),
    control_declaration: ($) => attributed($, "control", separated($.signature, ",")),
    decorator_declaration: ($) => attributed($, "decorator", separated($.signature, ",")),
    action_declaration: ($) =>
      attributed($, "action", choice(separated($.signature, ","), seq($.signature, $.action_body))),
    action_body: ($) => seq("{", statements(choice($.returns_clause, $.ensures_clause)), "}"),
    returns_clause: ($) => seq("returns", $.label, "when", $._formula),
    ensures_clause: ($) => seq("ensures", $._formula),
    condition_declaration: ($) => attributed($, "condition", separated($.signature, ",")),
    condition_definition: ($) =>
      attributed($, "condition", name($), "=", field("body", $._formula)),
    signature: ($) =>
      seq(name($), optional($.ports), optional(seq("like", field("like", $._name)))),
    ports: ($) => seq("(", optional(list($.port)), ")"),
    port: ($) =>
      seq(
        choice(
          seq($.direction, field("name", $._port_name)),
          field("name", choice($._port_name, ...asNames($, "out", "inout"))),
        ),
        optional(type($)),
        optional(seq("=", field("default", $._value))),
      ),
    direction: () => choice("in", "out", "inout"),
    _port_name: ($) => choice($._name, ...asNames($, "in")),
    enum_declaration: ($) => seq("enum", name($), $.enum_body),
    enum_body: ($) => seq("{", list($._name), "}"),
    assumption: ($) => seq(choice("initially", "always"), $._formula),
    spec_definition: ($) => seq("spec", name($), "=", field("body", $._formula)),
    verification: ($) =>
      attributed(
        $,
        "verify",
        field("subject", $._name),
        choice(
          seq("satisfies", field("property", $._formula)),
          seq(
            "refines",
            field("original", $._name),
            optional(seq("in", field("context", $._name))),
          ),
        ),
      ),

    // Definitions

    _attribute: ($) =>
      choice(
        $.require_attribute,
        $.allow_attribute,
        $.duration_attribute,
        $.volatile_attribute,
        $.cancel_attribute,
        $.children_attribute,
        $.required_attribute,
      ),
    require_attribute: ($) =>
      seq("@require", "(", choice($.class, seq($.measure, "<=", $.integer)), optional(","), ")"),
    class: () => choice("bt", "kbt", "dt", "tr"),
    measure: () => choice("essential", "cyclomatic"),
    allow_attribute: ($) => seq("@allow", "(", list($.code), ")"),
    duration_attribute: () => choice("@instant", "@lasting"),
    volatile_attribute: () => "@volatile",
    cancel_attribute: () => "@cancel",
    children_attribute: ($) =>
      seq(
        "@children",
        "(",
        $.integer,
        optional(seq(",", choice($.integer, "many"))),
        optional(","),
        ")",
      ),
    required_attribute: ($) => seq("@required", "(", list($._port_name), ")"),

    tree_definition: ($) => seq(heading($, "tree"), "=", field("body", $._expression)),

    structure_definition: ($) => seq(heading($, "structure"), field("body", $.structure_body)),
    structure_body: ($) => seq("{", statements(choice($.node_declaration, $.path)), "}"),
    node_declaration: ($) => seq("node", name($), "=", field("body", $._expression)),
    path: ($) => separated($._name, $.arc),
    arc: ($) => seq("-", separated($.label, ","), ARROW),

    rules_definition: ($) => seq(heading($, "rules"), field("body", $.rules_body)),
    rules_body: ($) => seq("{", statements($.rule), optional(seq($.else_rule, repeat(";"))), "}"),
    rule: ($) => seq("when", field("guard", $._guard), IMPLIES, field("body", $._expression)),
    else_rule: ($) => seq("else", IMPLIES, field("body", $._expression)),

    // Expressions

    _expression: ($) => choice($.conditional, $.label_chain, $.fallback, $.sequence, $._term),
    conditional: ($) =>
      seq(
        "if",
        field("condition", $._expression),
        "then",
        field("consequence", $._expression),
        "else",
        field("alternative", $._expression),
      ),
    label_chain: ($) => chain($._term, seq(choice("*", "*_"), $.label)),
    fallback: ($) => chain(choice($.sequence, $._term), "?"),
    sequence: ($) => chain($._term, ARROW),
    _term: ($) => choice($.negation, $.group, $.test, $.leaf, $.host),
    negation: ($) => seq(NOT, $._term),
    group: ($) => seq("(", $._expression, ")"),
    test: ($) => seq("[", $._formula, "]"),
    leaf: ($) => seq(name($), optional($.arguments)),
    host: ($) => seq(name($), optional($.arguments), $.children),
    children: ($) => seq("{", list($._expression), "}"),
    arguments: ($) => seq("(", optional(list($.argument)), ")"),
    argument: ($) => seq(field("name", $._port_name), "=", field("value", $._value)),
    _value: ($) => choice($.string, $.number, $.boolean),

    // Formulas

    _formula: ($) => choice($._guard, alias($._implication, $.binary_formula)),
    _implication: ($) => binary($._formula, choice("<=>", "<->", "⇔"), choice(IMPLIES, ARROW)),
    _guard: ($) => choice($.binary_formula, $._unary),
    binary_formula: ($) =>
      binary($._guard, choice("|", "||", "∨"), choice("&", "&&", "∧"), $.until_operator),
    _unary: ($) => choice($.unary_formula, $.formula_group, $.event_atom, $.boolean, $.atom),
    unary_formula: ($) => seq(field("operator", choice(NOT, $.temporal_operator)), $._unary),
    formula_group: ($) => seq("(", $._formula, ")"),
    event_atom: ($) => seq($.event, "(", field("node", $._name), ")"),
    event: () => choice(...EVENTS),
    atom: ($) => choice($._name, ...asNames($, ...EVENTS)),
    temporal_operator: ($) => choice($._temporal_letters, "○", "◇", "□"),
    until_operator: () => choice("U", "R", "W"),

    // Tokens

    label: ($) => choice($._name, $.integer),
    boolean: () => choice("true", "false"),
    string: ($) =>
      seq(
        '"',
        repeat(choice(token.immediate(prec(2, /[^"\\\r\n]+/)), $.escape)),
        token.immediate('"'),
      ),
    escape: () => token.immediate(/\\(["\\/bfnrt]|u[0-9a-fA-F]{4})/),
    _name: ($) => choice($.identifier, $.quoted_name),
    _temporal_letters: () => /[XFG]+/,
    identifier: () => /[_\p{XID_Start}]\p{XID_Continue}*/,
    quoted_name: () => /`([^`\r\n]|``)+`/,
    code: () => /[_a-zA-Z][_a-zA-Z0-9]*(-[a-zA-Z0-9]*)*/,
    integer: () => /[0-9]+/,
    number: () => /(-[ \t]*)?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?/,
    doc_comment: () => /\/\/\/([^/\r\n][^\r\n]*)?/,
    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*([^*]|\*+[^*/])*\*+\//)),
  },
});
