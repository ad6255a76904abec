[(block) (parameters) (arguments) (parenthesized_expression)] @indent.begin

([(requires_clause) (ensures_clause) (invariant_clause)] @indent.begin
  (#set! indent.start_at_same_line 1))

["}" ")"] @indent.branch @indent.end

(block_comment) @indent.auto
