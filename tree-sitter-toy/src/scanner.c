// Keeps an unfinished item from swallowing the next.
//
// Before `fn`, `const` and the end of the file, a parser that is not at the top level gets an empty BOUNDARY
// token. It closes a block or bracket, and anywhere else starts a recovery that ends at one or at the top
// level. The keyword itself is held back, so recovery cannot skip it. Block comments are scanned here so that
// the parser calls the scanner in every state.

#include "tree_sitter/alloc.h"
#include "tree_sitter/parser.h"

#include <string.h>

// No rule uses RECOVERING, so it is valid only while the parser recovers from an error.
enum TokenType { BOUNDARY, FN, CONST, BLOCK_COMMENT, RECOVERING };

// A recovery that has skipped this many boundaries in a row will not end at one.
enum { MOST_SKIPPED = 64 };

// Both count since the last keyword. The parser drops an empty token that leaves the state as it was.
typedef struct {
    uint32_t boundaries;
    uint32_t skipped;
} Scanner;

static bool is_space(int32_t c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

static bool continues_name(int32_t c) {
    return c == '_' || c > 127 || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static bool eat(TSLexer *lexer, const char *text) {
    for (; *text; text++) {
        if (lexer->lookahead != *text) return false;
        lexer->advance(lexer, false);
    }
    return true;
}

static bool finish(TSLexer *lexer, enum TokenType token) {
    lexer->mark_end(lexer);
    lexer->result_symbol = token;
    return true;
}

// A comment that is not closed runs to the end of the file.
static bool scan_block_comment(TSLexer *lexer) {
    if (!eat(lexer, "/*")) return false;
    while (!lexer->eof(lexer)) {
        bool star = lexer->lookahead == '*';
        lexer->advance(lexer, false);
        if (star && eat(lexer, "/")) break;
    }
    return finish(lexer, BLOCK_COMMENT);
}

bool tree_sitter_toy_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
    Scanner *scanner = payload;
    lexer->mark_end(lexer);
    while (is_space(lexer->lookahead)) lexer->advance(lexer, true);
    if (lexer->lookahead == '/') return scan_block_comment(lexer);

    bool at_end = lexer->eof(lexer);
    enum TokenType keyword = lexer->lookahead == 'f' ? FN : CONST;
    if (!at_end && (!eat(lexer, keyword == FN ? "fn" : "const") || continues_name(lexer->lookahead))) return false;

    bool at_top_level = valid[FN] && !valid[RECOVERING];
    if (at_top_level || scanner->skipped >= MOST_SKIPPED) {
        *scanner = (Scanner){0, 0};
        return !at_end && finish(lexer, keyword);
    }
    scanner->boundaries++;
    scanner->skipped = valid[BOUNDARY] && !valid[RECOVERING] ? 0 : scanner->skipped + 1;
    lexer->result_symbol = BOUNDARY;
    return true;
}

void *tree_sitter_toy_external_scanner_create(void) { return ts_calloc(1, sizeof(Scanner)); }

void tree_sitter_toy_external_scanner_destroy(void *payload) { ts_free(payload); }

unsigned tree_sitter_toy_external_scanner_serialize(void *payload, char *buffer) {
    const Scanner *scanner = payload;
    if (scanner->boundaries == 0) return 0;
    memcpy(buffer, scanner, sizeof(Scanner));
    return sizeof(Scanner);
}

void tree_sitter_toy_external_scanner_deserialize(void *payload, const char *buffer, unsigned length) {
    memset(payload, 0, sizeof(Scanner));
    if (length == sizeof(Scanner)) memcpy(payload, buffer, length);
}
