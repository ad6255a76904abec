//! Streams that work on the program's own memory, which any input or output may then write.

use super::pattern::matches_any;
use super::syntax::{Code, Piece};

/// Whether the piece gives a stream a buffer, a target, input or functions of the program. A prototype does not.
pub(super) fn lends_memory(code: &Code, piece: Piece) -> bool {
    piece.tokens().any(|index| {
        let is_declared = index < piece.head.end && code.text(index + 1) == "(";
        let word = code.text(index);
        let lends = may_take_memory(word) || word == "ungetc";
        lends && !is_declared && !(word.starts_with("set") && has_null_buffer(code, index))
    })
}

pub(super) fn may_take_memory(function: &str) -> bool {
    matches!(function, "open_memstream" | "open_wmemstream" | "fmemopen" | "fopencookie")
        || matches!(function, "setvbuf" | "setbuf" | "setbuffer")
}

/// As in `setbuf(stdout, NULL)`.
fn has_null_buffer(code: &Code, name: usize) -> bool {
    let mut buffer =
        (name + 4..).map(|index| code.text(index)).take_while(|text| !matches!(*text, "," | ";"));
    code.text(name + 1) == "("
        && code.text(name + 3) == ","
        && buffer.all(|text| matches!(text, "NULL" | "nullptr" | "0" | "(" | ")" | "void" | "char" | "*"))
}

/// Whether it is one of the known library functions that work on a stream.
pub(super) fn is_used_by(function: &str) -> bool {
    const NAMES: &str = "printf fprintf vprintf vfprintf puts fputs putchar putc fputc fwrite perror fflush fclose \
        fseek ftell getchar getc fgetc fgets fread scanf fscanf";
    let plain = function.strip_prefix("__builtin_").unwrap_or(function);
    matches_any(NAMES, plain)
}
