; Each pattern has the captures of both nvim-treesitter (indent.begin, ...) and Helix (indent, outdent).

[
  (action_body)
  (enum_body)
  (structure_body)
  (rules_body)
  (children)
  (arguments)
  (ports)
  (group)
  (test)
  (assignments)
  (child_names)
  (call)
  (formula_group)
] @indent.begin @indent

; A body that starts on a line of its own.
[
  (tree_definition)
  (node_type_definition)
  (effect)
  (node_declaration)
  (rule)
  (else_rule)
  (spec_definition)
  (condition_definition)
] @indent.begin @indent

[")" "]" "}"] @indent.branch @indent.end @outdent

(comment) @indent.auto
