//! The `holds` binary.

fn main() {}
