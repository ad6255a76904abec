//! The concrete interpreter, which defines what a program does.
