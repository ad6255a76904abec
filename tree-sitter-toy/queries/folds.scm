[
  (function_definition)
  (if_statement)
  (while_statement)
  (for_statement)
  (block_comment)
] @fold

(block (block) @fold)
