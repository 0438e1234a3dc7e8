; Where two patterns capture one node, the later wins, in Neovim and in Helix alike.

[(identifier) (quoted_name)] @variable

(leaf name: _ @function.call)
(path [(identifier) (quoted_name)] @function.call)
(host name: _ @function.macro)
(action_declaration (signature name: _ @function))
(node_declaration name: _ @function)

(tree_definition name: _ @type.definition)
(structure_definition name: _ @type.definition)
(rules_definition name: _ @type.definition)
(enum_declaration name: _ @type.definition)
(verification [(identifier) (quoted_name)] @type)
(enum_body [(identifier) (quoted_name)] @constant)
(spec_definition name: _ @constant)

(ports [(identifier) (quoted_name)] @variable.parameter)
(argument name: _ @variable.parameter)

(string) @string
(escape) @string.escape
[(number) (integer)] @number
(boolean) @boolean
(label _ @label)

["@require" "@allow"] @attribute
[(class) (measure) (code)] @constant.builtin

"import" @keyword.import
["if" "then" "else" "when"] @keyword.conditional
[
  "action" "condition" "enum" "spec" "tree" "structure" "rules" "node"
  "initially" "always" "returns" "ensures" "verify" "satisfies" "refines" "in"
] @keyword

[(temporal_operator) (until_operator)] @keyword.operator
[
  "->" "→" "?" "*" "*_" "-" "!" "¬" "=" "<="
  "&" "&&" "∧" "|" "||" "∨" "=>" "⇒" "<=>" "<->" "⇔"
] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ";"] @punctuation.delimiter

(comment) @comment
(doc_comment) @comment.documentation
