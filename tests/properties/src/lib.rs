//! Tests of the engine against the interpreter, on source programs.
