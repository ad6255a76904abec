/** @file The grammar of Toy. */

const commaList = (rule) => optional(seq(rule, repeat(seq(",", rule)), optional(",")));

const infix = (operand, operator) =>
  seq(field("left", operand), field("operator", operator), field("right", operand));

// Recovery looks back only so far, so every bracket is a place where an unfinished item can end.
const bracketed = ($, open, inner, close) =>
  seq(open, choice(seq(inner, close), seq(optional($._expression), $._boundary)));

const clause = (keyword) => ($) => seq(keyword, field("condition", $._expression), optional(";"));

export default grammar({
  name: "toy",

  word: ($) => $.identifier,

  extras: ($) => [/[ \t\r\n\f\v]/, $.line_comment, $.block_comment],

  // `_boundary` is empty, and stands where an unfinished item meets the next one. See src/scanner.c.
  externals: ($) => [$._boundary, "fn", "const", $.block_comment, $._recovering],

  reserved: {
    global: () =>
      `any assert assume bool break const continue else ensures false fn for if in int invariant real
       requires return true var view while`.split(/\s+/),
  },

  rules: {
    source_file: ($) => repeat(choice($.constant_definition, $.function_definition, $._boundary)),

    constant_definition: ($) =>
      seq("const", field("name", $.identifier), "=", field("value", $._expression), ";"),

    function_definition: ($) =>
      seq(
        "fn",
        field("name", $.identifier),
        field("parameters", $.parameters),
        optional(seq("->", field("result", $.scalar_type))),
        repeat(choice($.requires_clause, $.ensures_clause)),
        field("body", $.block),
      ),

    parameters: ($) => seq("(", commaList($.parameter), ")"),
    parameter: ($) => seq(field("name", $.identifier), ":", field("type", $._type)),

    _type: ($) => choice($.scalar_type, $.array_type),
    scalar_type: () => choice("int", "real", "bool"),
    array_type: ($) => seq("[", alias(choice("int", "real"), $.scalar_type), "]"),

    requires_clause: clause("requires"),
    ensures_clause: clause("ensures"),
    invariant_clause: clause("invariant"),

    block: ($) => seq("{", repeat($._statement), choice("}", alias($._boundary, $.missing_brace))),

    _statement: ($) =>
      choice(
        $.variable_declaration,
        $.assignment,
        $.call_statement,
        $.if_statement,
        $.while_statement,
        $.for_statement,
        $.break_statement,
        $.continue_statement,
        $.return_statement,
        $.assert_statement,
        $.assume_statement,
        $.view_statement,
        $.block,
      ),

    variable_declaration: ($) =>
      seq(
        "var",
        field("name", $.identifier),
        optional(seq(":", field("type", $._type))),
        optional(seq("=", field("value", $._expression))),
        ";",
      ),

    assignment: ($) =>
      seq(
        field("target", choice($.identifier, $.index_expression)),
        field("operator", choice("=", "+=", "-=", "*=", "/=", "%=")),
        field("value", $._expression),
        ";",
      ),

    call_statement: ($) => seq($.call_expression, ";"),

    if_statement: ($) =>
      seq(
        "if",
        field("condition", $._expression),
        field("consequence", $.block),
        optional(seq("else", field("alternative", choice($.if_statement, $.block)))),
      ),

    while_statement: ($) =>
      seq("while", field("condition", $._expression), repeat($.invariant_clause), field("body", $.block)),

    for_statement: ($) =>
      seq(
        "for",
        field("name", $.identifier),
        "in",
        field("low", $._expression),
        "..",
        field("high", $._expression),
        repeat($.invariant_clause),
        field("body", $.block),
      ),

    break_statement: () => seq("break", ";"),
    continue_statement: () => seq("continue", ";"),
    return_statement: ($) => seq("return", optional(field("value", $._expression)), ";"),
    assert_statement: ($) => seq("assert", field("condition", $._expression), ";"),
    assume_statement: ($) => seq("assume", field("condition", $._expression), ";"),
    view_statement: ($) => seq("view", field("value", $._expression), ";"),

    _expression: ($) => choice($.logical_expression, $.comparison, $._operand),

    logical_expression: ($) =>
      choice(
        prec.right(1, infix($._expression, "==>")),
        prec.left(2, infix($._expression, "||")),
        prec.left(3, infix($._expression, "&&")),
      ),

    comparison: ($) =>
      seq($._operand, repeat1(seq(field("operator", choice("==", "!=", "<", "<=", ">", ">=")), $._operand))),

    _operand: ($) =>
      choice(
        $.binary_expression,
        $.unary_expression,
        $.parenthesized_expression,
        $.call_expression,
        $.index_expression,
        $.slice_expression,
        $.identifier,
        $.number,
        $.boolean,
        $.any,
      ),

    binary_expression: ($) =>
      choice(
        prec.left(4, infix($._operand, choice("+", "-"))),
        prec.left(5, infix($._operand, choice("*", "/", "%"))),
      ),

    unary_expression: ($) => prec(6, seq(field("operator", choice("-", "!")), field("operand", $._operand))),

    parenthesized_expression: ($) => bracketed($, "(", $._expression, ")"),

    call_expression: ($) => seq(field("function", $.identifier), field("arguments", $.arguments)),
    arguments: ($) => bracketed($, "(", commaList($._expression), ")"),

    index_expression: ($) =>
      seq(field("array", $.identifier), bracketed($, "[", field("index", $._expression), "]")),

    slice_expression: ($) =>
      seq(
        field("array", $.identifier),
        "[",
        optional(field("low", $._expression)),
        "..",
        optional(field("high", $._expression)),
        "]",
      ),

    boolean: () => choice("true", "false"),
    any: () => "any",
    number: () => /[0-9](_?[0-9])*(\.[0-9](_?[0-9])*)?/,
    identifier: () => /[_\p{XID_Start}]\p{XID_Continue}*/,

    line_comment: () => /\/\/[^\r\n]*/,
  },
});
