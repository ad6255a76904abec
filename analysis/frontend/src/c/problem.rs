//! Why a part of the file, or all of it, is given up.

use super::token::Extent;
use crate::{Problem, Severity, Span};

/// Costs one declaration or one function's body.
#[derive(Debug)]
pub(super) struct Refusal {
    pub severity: Severity,
    pub code: &'static str,
    pub at: Extent,
    pub message: String,
}

/// How a note ends if the code that it speaks of has checks that are not judged.
pub(crate) const NOT_CHECKED: &str = "is not checked";

pub(super) type Attempt<T> = Result<T, Refusal>;

impl Refusal {
    pub fn error(code: &'static str, at: Extent, message: impl Into<String>) -> Refusal {
        Refusal { severity: Severity::Error, code, at, message: message.into() }
    }

    pub fn note(code: &'static str, at: Extent, message: impl Into<String>) -> Refusal {
        Refusal { severity: Severity::Note, code, at, message: message.into() }
    }

    pub fn unsupported(at: Extent, what: &str) -> Refusal {
        Refusal::note("unsupported", at, format!("Holds does not model {what}"))
    }
}

pub(super) fn problem(severity: Severity, code: &'static str, span: Span, message: String) -> Problem {
    Problem { severity, code, span, message, related: Vec::new(), help: None, replacement: None }
}
