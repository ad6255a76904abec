//! Neighbouring comparisons as one chain: `i >= 0` and `i < n` read better as `0 <= i < n`.

use holds_program::{Binary, Comparison, Expr};

use super::text::{Level, Text};
use super::{Dialect, Printer};

/// One part of a conjunction.
pub(super) enum Conjunct {
    Link(Link),
    Other(Text),
}

#[derive(Clone)]
pub(super) struct Link {
    pub(super) left: Operand,
    pub(super) comparison: Comparison,
    pub(super) right: Operand,
}

#[derive(Clone)]
pub(super) struct Operand {
    text: String,
    constant: bool,
    /// It divides or indexes, so it may rely on the comparisons before it.
    guarded: bool,
}

impl Operand {
    /// `sources` are the expressions that the text evaluates.
    pub(super) fn new<'a>(written: &Text, sources: impl IntoIterator<Item = &'a Expr>) -> Operand {
        let mut guarded = false;
        for source in sources {
            source.walk(&mut |part| match part {
                Expr::Element(..) => guarded = true,
                Expr::Binary(Binary::Divide | Binary::Quotient | Binary::Remainder, _, divisor) => {
                    guarded |= divisor.as_const().is_none();
                }
                _ => {}
            });
        }
        let constant = !written.text.contains(|letter: char| letter.is_alphabetic() || letter == '_');
        Operand { text: written.at(Level::Sum), constant, guarded }
    }
}

impl Link {
    /// With the smaller operand on the left; `None` if it is no ordering.
    fn ascending(&self) -> Option<Link> {
        match self.comparison {
            Comparison::Lt | Comparison::Le => Some(self.clone()),
            Comparison::Gt | Comparison::Ge => {
                let comparison = self.comparison.flipped();
                Some(Link { left: self.right.clone(), comparison, right: self.left.clone() })
            }
            Comparison::Eq | Comparison::Ne => None,
        }
    }

    fn leads_to(&self, next: &Link) -> bool {
        self.right.text == next.left.text && !self.right.constant
    }
}

/// Adds the link at either end, if it fits.
fn extend(chain: &mut Vec<Link>, link: &Link) -> Option<()> {
    let (first, last, link) = (chain.first()?.ascending()?, chain.last()?.ascending()?, link.ascending()?);
    let at = if last.leads_to(&link) {
        chain.len()
    } else if link.leads_to(&first) && !link.left.guarded {
        0
    } else {
        return None;
    };
    chain[0] = first;
    chain.insert(at, link);
    Some(())
}

fn written(chain: &[Link]) -> Option<Text> {
    let mut text = chain.first()?.left.text.clone();
    for link in chain {
        text.extend([" ", link.comparison.symbol(), " ", &link.right.text]);
    }
    Some(Text::new(Level::Comparison, text))
}

impl Printer<'_> {
    pub(super) fn chained(&self, parts: impl IntoIterator<Item = Conjunct>) -> Vec<Text> {
        let (mut texts, mut chain) = (Vec::new(), Vec::new());
        for part in parts {
            match part {
                Conjunct::Link(link) if self.dialect != Dialect::C && extend(&mut chain, &link).is_some() => {
                }
                Conjunct::Link(link) => texts.extend(written(&std::mem::replace(&mut chain, vec![link]))),
                Conjunct::Other(text) => {
                    texts.extend(written(&std::mem::take(&mut chain)).into_iter().chain([text]));
                }
            }
        }
        texts.extend(written(&chain));
        texts
    }
}
