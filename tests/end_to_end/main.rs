//! Tests of the real binary: its command line, and its server over standard input and output.

mod cli {
    mod acsl;
    mod builds;
    mod cases;
    mod check;
    mod commands;
    mod files;
    mod hostile;
    pub mod projects;
    mod settings;
}

mod lsp {
    mod actions;
    mod live;
    mod navigation;
    mod projects;
    mod settings;
    mod stress;
    mod tolerance;
}

mod support {
    pub mod client;
    pub mod folder;
    pub mod programs;
    pub mod wire;
}
