// Closes the blocks that are still open where an item begins or the file ends.

#include "tree_sitter/parser.h"

enum TokenType { MISSING_BRACE };

static bool is_space(int32_t c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

static bool continues_name(int32_t c) {
    return c == '_' || c > 127 || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static bool at_word(TSLexer *lexer, const char *word) {
    for (; *word; word++) {
        if (lexer->lookahead != *word) return false;
        lexer->advance(lexer, false);
    }
    return !continues_name(lexer->lookahead);
}

bool tree_sitter_toy_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
    (void)payload;
    if (!valid[MISSING_BRACE]) return false;
    lexer->mark_end(lexer);
    while (is_space(lexer->lookahead)) lexer->advance(lexer, false);
    lexer->result_symbol = MISSING_BRACE;
    return lexer->eof(lexer) || at_word(lexer, lexer->lookahead == 'f' ? "fn" : "const");
}

void *tree_sitter_toy_external_scanner_create(void) { return NULL; }

void tree_sitter_toy_external_scanner_destroy(void *payload) { (void)payload; }

unsigned tree_sitter_toy_external_scanner_serialize(void *payload, char *buffer) {
    (void)payload;
    (void)buffer;
    return 0;
}

void tree_sitter_toy_external_scanner_deserialize(void *payload, const char *buffer, unsigned length) {
    (void)payload;
    (void)buffer;
    (void)length;
}
