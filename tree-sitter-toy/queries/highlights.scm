; Where two patterns capture one node, the later one wins.

(identifier) @variable

((identifier) @constant
  (#match? @constant "^[A-Z][A-Z0-9_]+$"))

((identifier) @variable.builtin
  (#eq? @variable.builtin "result"))

(constant_definition name: (identifier) @constant)
(function_definition name: (identifier) @function)
(parameter name: (identifier) @variable.parameter)
(call_expression function: (identifier) @function.call)

(call_expression
  function: (identifier) @function.builtin
  (#any-of? @function.builtin "abs" "array" "floor" "len" "max" "min" "rand"))

(scalar_type) @type.builtin
(number) @number
(boolean) @boolean
(any) @constant.builtin
[(line_comment) (block_comment)] @comment @spell

"fn" @keyword.function
"return" @keyword.return
["if" "else"] @keyword.conditional
["while" "for" "in" "break" "continue"] @keyword.repeat
["const" "var" "requires" "ensures" "invariant" "assert" "assume" "view"] @keyword

[
  "==>" "||" "&&" "!"
  "==" "!=" "<" "<=" ">" ">="
  "+" "-" "*" "/" "%" ".."
  "=" "+=" "-=" "*=" "/=" "%="
] @operator

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["," ";" ":" "->"] @punctuation.delimiter
