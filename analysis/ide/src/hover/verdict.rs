//! The hover on a check: its verdict, and the grounds for it.

use holds_engine::Outcome;
use holds_program::{Cancel, CheckId};

use crate::document::Placed;
use crate::markup::Markup;

impl Placed<'_> {
    pub(super) fn describe_check(self, check: CheckId, page: &mut Markup, cancel: &Cancel) {
        if let Some(((_, other), own)) = self.worse(check) {
            return other.describe_check(own, page, cancel);
        }
        let (outcome, message) = (self.part.outcome(check), self.verdict_message(check));
        page.section();
        match outcome {
            Outcome::Proved { by } => page.strong("Proved").text(&format!(" by {by}: ")),
            Outcome::Unreachable { by } => page.strong("Unreachable").text(&format!(" by {by}: ")),
            Outcome::Pending => page.strong("Pending").text(": "),
            Outcome::Unproved => page.strong("Unproved").text(": "),
            Outcome::Fails(_) => page.strong("Fails").text(": "),
        };
        page.message(&message).text(".");
        match outcome {
            Outcome::Proved { .. } | Outcome::Unreachable { .. } => {
                self.describe_reasons(check, page, cancel)
            }
            Outcome::Pending => {}
            Outcome::Unproved | Outcome::Fails(_) => {
                if let Some(evidence) = self.evidence(check) {
                    page.paragraph().message(&capitalised(&evidence)).text(".");
                }
                if *outcome == Outcome::Unproved {
                    self.describe_gap(check, page, cancel);
                }
            }
        }
    }
}

fn capitalised(sentence: &str) -> String {
    let mut characters = sentence.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
