//! Compiles the generated parser and the scanner.

fn main() {
    let sources = ["src/parser.c", "src/scanner.c"];
    cc::Build::new().std("c11").include("src").files(sources).opt_level(2).compile("tree-sitter-toy");
    for source in sources {
        println!("cargo::rerun-if-changed={source}");
    }
}
