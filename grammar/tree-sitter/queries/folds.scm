[
  (tree_definition)
  (structure_definition)
  (rules_definition)
  (action_declaration)
  (enum_declaration)
  (node_declaration)
  (rule)
  (host)
  (group)
  (comment)
] @fold
