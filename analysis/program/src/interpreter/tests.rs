//! Tests of the interpreter on graphs built by hand.
