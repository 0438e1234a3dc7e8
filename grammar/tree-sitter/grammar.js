// Follows ../dstruct.ebnf. After a change, run `tree-sitter generate` here and commit src/.

const KEYWORDS =
  `action always condition else ensures enum false if import in initially node refines
  returns rules satisfies spec structure then tree true verify when`.split(/\s+/);

const EVENTS = ["ticked", "started", "succeeded", "failed", "halted", "running"];
const FUNCTIONS = ["min", "max", "abs", "next"];

const ARROW = choice("->", "→");
const IMPLIES = choice("=>", "⇒");
const AT_MOST = choice("<=", "≤");
const NOT = choice("!", "¬");

const separated = (rule, separator) => seq(rule, repeat(seq(separator, rule)));
const chain = (rule, operator) => seq(rule, repeat1(seq(operator, rule)));
const list = (rule) => seq(separated(rule, ","), optional(","));
const statements = (rule) => repeat(choice(rule, ";"));
const name = ($) => field("name", $._name);
const type = ($) => seq(":", field("type", choice($._name_beside_formula, $.range)));
const attributed = ($, ...parts) => seq(repeat($._attribute), ...parts);
const heading = ($, keyword) => attributed($, keyword, name($), optional($.ports));
const parenthesized = (...parts) => seq("(", ...parts, optional(","), ")");
const temporalLetters = ($) => [$._letters_to_x, $._letters_to_f_or_g];

/** Words that are names in a place where they could also be keywords. */
const asNames = ($, ...words) => words.map((word) => alias(word, $.identifier));

/** Operators between two operands, loosest first. `grouping` is `prec.left` or `prec.right`. */
const binary = (grouping, operand, ...levels) =>
  choice(
    ...levels.map((operator, level) =>
      grouping(
        level + 1,
        seq(field("left", operand), field("operator", operator), field("right", operand)),
      ),
    ),
  );

module.exports = grammar({
  name: "dstruct",
  word: ($) => $.identifier,
  reserved: { global: () => KEYWORDS, formula: ($) => [...KEYWORDS, ...temporalLetters($)] },
  // `structure S { a }` may go on with a body.
  conflicts: ($) => [[$.child_names, $.path]],
  extras: ($) => [/\p{White_Space}/, $.comment, $.doc_comment],

  rules: {
    source_file: ($) => repeat(seq($._item, repeat(";"))),

    _item: ($) =>
      choice(
        $.import,
        $.use,
        $.key_declaration,
        $.variable_declaration,
        $.constant_declaration,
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
        $.node_type_definition,
      ),

    // Declarations

    import: ($) => seq("import", field("path", $.string)),
    use: ($) => seq("use", field("library", $._name)),
    key_declaration: ($) => seq("key", separated($.key, ",")),
    key: ($) => seq(name($), optional(type($))),
    variable_declaration: ($) => seq("var", separated($.variable, ",")),
    variable: ($) => seq(name($), type($), optional(seq("=", field("initial", $._formula)))),
    constant_declaration: ($) => seq("const", separated($.constant, ",")),
    constant: ($) => seq(name($), "=", field("value", $._formula)),
    // Any name, in a place where a formula could start too.
    _name_beside_formula: ($) => choice($._atom_name, ...asNames($, ...temporalLetters($))),
    range: ($) => seq(field("least", $._sum), "..", field("greatest", $._sum)),
    control_declaration: ($) => attributed($, "control", separated($.signature, ",")),
    decorator_declaration: ($) => attributed($, "decorator", separated($.signature, ",")),
    action_declaration: ($) =>
      attributed($, "action", choice(separated($.signature, ","), seq($.signature, $.action_body))),
    action_body: ($) =>
      seq("{", statements(choice($.returns_clause, $.ensures_clause, $.effect)), "}"),
    returns_clause: ($) => seq("returns", $.label, "when", $._formula),
    ensures_clause: ($) => seq("ensures", $._formula),
    effect: ($) => seq("on", $.occasion, separated($.assignment, ",")),
    occasion: () => choice("success", "failure", "halt"),
    assignment: ($) =>
      seq(field("target", $._name_beside_formula), ":=", field("value", $._formula)),
    condition_declaration: ($) => attributed($, "condition", separated($.signature, ",")),
    condition_definition: ($) =>
      attributed($, "condition", name($), "=", field("body", $._formula)),
    signature: ($) =>
      seq(name($), optional($.ports), optional(seq("like", field("like", $._name)))),
    ports: ($) => seq("(", optional(list(choice($.port, seq("var", $.variable)))), ")"),
    port: ($) =>
      seq(
        choice(
          seq($.direction, field("name", $._port_name)),
          field("name", choice($._port_name, ...asNames($, "out", "inout", "var"))),
        ),
        optional(type($)),
        optional(seq("=", field("default", $._formula))),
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
          seq(choice("satisfies", "reaches"), field("property", $._formula)),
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
      seq("@require", "(", choice($.class, seq($.measure, AT_MOST, $.integer)), optional(","), ")"),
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

    tree_definition: ($) =>
      seq(heading($, "tree"), optional($.child_names), "=", field("body", $._expression)),
    node_type_definition: ($) =>
      seq(
        heading($, choice("control", "decorator")),
        $.child_names,
        "=",
        field("body", $._expression),
      ),
    child_names: ($) => seq("{", list($._name), "}"),

    structure_definition: ($) =>
      seq(heading($, "structure"), optional($.child_names), field("body", $.structure_body)),
    structure_body: ($) => seq("{", statements(choice($.node_declaration, $.path)), "}"),
    node_declaration: ($) => seq("node", name($), "=", field("body", $._expression)),
    path: ($) => separated($._name, $.arc),
    arc: ($) => seq("-", separated($.label, ","), ARROW),

    rules_definition: ($) =>
      seq(heading($, "rules"), optional($.child_names), field("body", $.rules_body)),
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
    _term: ($) => choice($.negation, $.group, $.test, $.assignments, $.leaf, $.host),
    negation: ($) => seq(NOT, $._term),
    group: ($) => seq("(", $._expression, ")"),
    test: ($) => seq("[", $._formula, "]"),
    assignments: ($) => seq("[", list($.assignment), "]"),
    leaf: ($) => seq(name($), optional($.arguments)),
    host: ($) => seq(name($), optional($.arguments), $.children),
    children: ($) => seq("{", list($._expression), "}"),
    arguments: ($) => seq("(", optional(list($.argument)), ")"),
    argument: ($) => seq(field("name", $._port_name), "=", field("value", $._formula)),

    // Formulas

    _formula: ($) => choice($._guard, alias($._implication, $.binary_formula)),
    _implication: ($) =>
      binary(prec.right, $._formula, choice("<=>", "<->", "⇔"), choice(IMPLIES, ARROW)),
    _guard: ($) => choice($.binary_formula, $._unary),
    binary_formula: ($) =>
      binary(
        prec.right,
        $._guard,
        choice("|", "||", "∨"),
        choice("&", "&&", "∧"),
        $.until_operator,
      ),
    _unary: ($) => choice($.unary_formula, $.bounded_formula, $.comparison, $._sum),
    unary_formula: ($) => seq(field("operator", choice(NOT, $.temporal_operator)), $._unary),
    bounded_formula: ($) =>
      seq(field("operator", alias($._boundable, $.temporal_operator)), $.bound, $._unary),
    bound: ($) => seq("[", AT_MOST, $._sum, "]"),
    temporal_operator: ($) => choice($._letters_to_x, "○", $._boundable),
    _boundable: ($) => choice($._letters_to_f_or_g, "◇", "□"),
    until_operator: () => choice("U", "R", "W"),

    // Values

    comparison: ($) =>
      seq(
        field("left", $._sum),
        field("operator", choice("==", "!=", "≠", "<", ">", AT_MOST, ">=", "≥")),
        field("right", $._sum),
      ),
    _sum: ($) => choice($.arithmetic, $._signed),
    arithmetic: ($) => binary(prec.left, $._sum, choice("+", "-"), choice("*", "/", "%")),
    _signed: ($) => choice($.negative, $._primary),
    negative: ($) => seq("-", $._signed),
    _primary: ($) =>
      choice(
        $.formula_group,
        $.call,
        $.event_atom,
        $.subtree_key,
        $.string,
        $.number,
        $.boolean,
        $.atom,
      ),
    formula_group: ($) => seq("(", $._formula, ")"),
    call: ($) =>
      choice(
        seq(field("function", choice("min", "max")), parenthesized($._formula, ",", $._formula)),
        seq(field("function", choice("abs", "next")), parenthesized($._formula)),
      ),
    event_atom: ($) =>
      seq($.event, "(", separated(seq(field("node", $._name), optional($.ordinal)), "."), ")"),
    event: () => choice(...EVENTS),
    subtree_key: ($) =>
      seq(
        field("node", $._atom_name),
        optional($.ordinal),
        ".",
        repeat(seq(field("node", $._name), optional($.ordinal), ".")),
        field("key", $._name),
      ),
    atom: ($) => $._atom_name,
    _atom_name: ($) =>
      choice(
        reserved("formula", $.identifier),
        $.quoted_name,
        ...asNames($, ...EVENTS, ...FUNCTIONS),
      ),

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
    _letters_to_x: () => /[XFG]*X/,
    _letters_to_f_or_g: () => /[XFG]*[FG]/,
    identifier: () => /[_\p{XID_Start}]\p{XID_Continue}*/,
    quoted_name: () => /`([^`\r\n]|``)+`/,
    code: () => /[_a-zA-Z][_a-zA-Z0-9]*(-[a-zA-Z0-9]*)*/,
    integer: () => /[0-9]+/,
    ordinal: () => /#0*[1-9][0-9]*/,
    number: () => /[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?/,
    doc_comment: () => /\/\/\/([^/\r\n][^\r\n]*)?/,
    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*([^*]|\*+[^*/])*\*+\//)),
  },
});
