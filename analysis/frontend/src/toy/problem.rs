//! Making errors.

use crate::{Problem, Severity, Span};

pub(super) fn error(code: &'static str, span: Span, message: impl Into<String>) -> Problem {
    let message = message.into();
    Problem { severity: Severity::Error, code, span, message, related: vec![], help: None, replacement: None }
}

pub(super) fn with_help(problem: Problem, help: impl Into<String>) -> Problem {
    Problem { help: Some(help.into()), ..problem }
}

pub(super) fn with_suggestion(problem: Problem, meant: Option<&str>) -> Problem {
    match meant {
        Some(meant) => Problem {
            replacement: Some(meant.into()),
            ..with_help(problem, format!("did you mean `{meant}`?"))
        },
        None => problem,
    }
}
