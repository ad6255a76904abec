//! The control-flow graph that Holds analyses, and its interpreter.
