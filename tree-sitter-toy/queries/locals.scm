[(source_file) (function_definition) (for_statement) (block)] @local.scope

(function_definition
  name: (identifier) @local.definition.function
  (#set! definition.function.scope "parent"))

(constant_definition name: (identifier) @local.definition.constant)
(parameter name: (identifier) @local.definition.parameter)
(variable_declaration name: (identifier) @local.definition.var)
(for_statement name: (identifier) @local.definition.var)

(identifier) @local.reference
