; Where two patterns capture one node, the later wins, in Neovim and in Helix alike.

[(identifier) (quoted_name)] @variable

(leaf name: _ @function.call)
(path [(identifier) (quoted_name)] @function.call)
(host name: _ @function.macro)
(action_declaration (signature name: _ @function))
(control_declaration (signature name: _ @function.macro))
(decorator_declaration (signature name: _ @function.macro))
(node_type_definition name: _ @function.macro)
(signature like: _ @function.macro)
(node_declaration name: _ @function)

(tree_definition name: _ @type.definition)
(structure_definition name: _ @type.definition)
(rules_definition name: _ @type.definition)
(enum_declaration name: _ @type.definition)
(verification [(identifier) (quoted_name)] @type)
(enum_body [(identifier) (quoted_name)] @constant)
(spec_definition name: _ @constant)
(constant name: _ @constant)
(subtree_key key: _ @variable.member)

(use library: _ @module)
(_ type: [(identifier) (quoted_name)] @type)
(child_names [(identifier) (quoted_name)] @variable.parameter)
(port name: _ @variable.parameter)
(required_attribute [(identifier) (quoted_name)] @variable.parameter)
(argument name: _ @variable.parameter)

(string) @string
(escape) @string.escape
[(number) (integer) (ordinal)] @number
(boolean) @boolean
(label _ @label)

["@require" "@allow" "@instant" "@lasting" "@children" "@required"] @attribute
[(volatile_attribute) (cancel_attribute)] @attribute
[(class) (measure) (code) "many"] @constant.builtin

["import" "use"] @keyword.import
["if" "then" "else" "when"] @keyword.conditional
[
  "action" "condition" "enum" "spec" "tree" "structure" "rules" "node"
  "key" "var" "const" "control" "decorator" "like" "on"
  "initially" "always" "returns" "ensures" "verify" "satisfies" "reaches" "refines" "in"
] @keyword
[(direction) (occasion)] @keyword.modifier

[(temporal_operator) (until_operator) (event) "next"] @keyword.operator
["min" "max" "abs"] @function.builtin
[
  "->" "→" "?" "*" "*_" "-" "!" "¬" "=" ":=" ".."
  "==" "!=" "≠" "<" ">" "<=" "≤" ">=" "≥" "+" "/" "%"
  "&" "&&" "∧" "|" "||" "∨" "=>" "⇒" "<=>" "<->" "⇔"
] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ";" ":" "."] @punctuation.delimiter

(comment) @comment
(doc_comment) @comment.documentation
