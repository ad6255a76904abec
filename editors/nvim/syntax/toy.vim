" Used while the tree-sitter parser is being built, and where there is no C compiler to build it.
if exists("b:current_syntax")
  finish
endif

syntax keyword toyKeyword fn const var if else while for in break continue return
syntax keyword toyKeyword requires ensures invariant assert assume view
syntax keyword toyType int real bool
syntax keyword toyConstant true false any result
syntax match toyNumber "\<\d[0-9_]*\(\.\d[0-9_]*\)\=\>"
syntax match toyComment "//.*$"
syntax region toyComment start="/\*" end="\*/"

highlight default link toyKeyword Keyword
highlight default link toyType Type
highlight default link toyConstant Constant
highlight default link toyNumber Number
highlight default link toyComment Comment

let b:current_syntax = "toy"
