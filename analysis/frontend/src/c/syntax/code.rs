//! The tokens of a file, with annotations, pragmas and guesses set aside and brackets paired.

use std::collections::BTreeMap;

use super::pragma::Pragmas;
use crate::c::guess::{GuessId, Mark};
use crate::c::token::{Extent, Kind, Origin, Token, starts_clause, text_at};

#[derive(Default)]
pub(in crate::c) struct Code {
    /// The program's tokens, those of the annotations, and then those that edits have brought since.
    pub tokens: Vec<Token>,
    /// How many the program had when the file was read.
    pub length: usize,
    /// By the index of the token that follows them. Each starts with its comment's mark.
    pub annotations: BTreeMap<usize, Vec<Extent>>,
    pub pragmas: Pragmas,
    /// The guess on which the tokens from an index on are read.
    pub branches: BTreeMap<usize, Option<GuessId>>,
    /// The other marks, in order, each with the index of the token that follows it.
    pub marks: Vec<(usize, Mark)>,
    partners: Vec<Option<u32>>,
    /// The opening brace of the body that was appended last.
    last_body: Option<usize>,
}

impl Code {
    /// `pack` is what the flags make the default of `#pragma pack`.
    pub fn new(input: &[Token], pack: Option<u64>) -> Code {
        let mut code = Code { pragmas: Pragmas::new(pack), ..Code::default() };
        code.tokens.reserve(input.len());
        let (mut logic, mut next) = (Vec::new(), 0);
        while let Some(token) = input.get(next) {
            next = match token.kind {
                Kind::AnnotationStart => code.set_aside(input, next, &mut logic),
                _ => code.take(input, next),
            };
        }
        code.length = code.tokens.len();
        code.pair_brackets();
        for extent in code.annotations.values_mut().flatten() {
            *extent = Extent::new(extent.first + code.length, extent.end + code.length);
        }
        code.tokens.extend(logic.into_iter().map(|token| Token { in_annotation: true, ..token }));
        code
    }

    /// Appends the new tokens of a body, so that no other token changes its index. `None` if they are not one block.
    pub fn replace_body(&mut self, old: Extent, mut tokens: Vec<Token>) -> Option<Extent> {
        let pack = self.pragmas.pack_at(old.first);
        tokens.insert(0, Mark::Within(self.branch_at(old.first)).token());
        let body = Code::new(&tokens, None);
        (body.partner(0)? + 1 == body.length).then_some(())?;
        if self.last_body == Some(old.first) {
            self.truncate(old.first);
        } else {
            // What follows the last token must not seem to precede the brace.
            self.tokens.push(Token { in_annotation: true, ..Token::new(Kind::Stray, "", Origin::default()) });
        }
        let first = *self.last_body.insert(self.tokens.len());
        let moved = |extent: Extent| Extent::new(extent.first + first, extent.end + first);
        for (index, all) in body.annotations {
            self.annotations.insert(index + first, all.into_iter().map(moved).collect());
        }
        self.branches.extend(body.branches.into_iter().map(|(index, guess)| (index + first, guess)));
        self.marks.extend(body.marks.into_iter().map(|(index, mark)| (index + first, mark)));
        self.pragmas.pack_from(first, pack);
        self.partners.resize(first, None);
        self.partners.extend(body.partners.into_iter().map(|own| Some(own? + first as u32)));
        self.tokens.extend(body.tokens);
        Some(moved(Extent::new(0, body.length)))
    }

    /// Appends the annotations that now stand before the token. `None` if there is more in them.
    pub fn replace_annotations(&mut self, before: usize, tokens: &[Token]) -> Option<()> {
        let (mut new, first) = (Code::new(tokens, None), self.tokens.len());
        (new.length == 0 && new.marks.is_empty()).then_some(())?;
        let moved = |extent: Extent| Extent::new(extent.first + first, extent.end + first);
        self.annotations.remove(&before);
        self.annotations
            .extend(new.annotations.remove(&0).map(|all| (before, all.into_iter().map(moved).collect())));
        self.tokens.extend(new.tokens);
        self.last_body = None;
        Some(())
    }

    /// Whether no guess bears on the token, or on the annotations before it.
    pub fn is_certain_at(&self, index: usize) -> bool {
        self.branch_at(index).is_none() && self.marks.binary_search_by_key(&index, |(own, _)| *own).is_err()
    }

    fn truncate(&mut self, length: usize) {
        self.tokens.truncate(length);
        self.annotations.split_off(&length);
        self.branches.split_off(&length);
        self.marks.truncate(self.marks.partition_point(|(index, _)| *index < length));
    }

    /// Nothing for a token of an annotation.
    pub fn text(&self, index: usize) -> &str {
        self.tokens.get(index).filter(|token| !token.in_annotation).map_or("", |token| &token.text)
    }

    pub fn partner(&self, bracket: usize) -> Option<usize> {
        Some((*self.partners.get(bracket)?)? as usize)
    }

    pub fn branch_at(&self, index: usize) -> Option<GuessId> {
        *self.branches.range(..=index).next_back()?.1
    }

    fn mark(&mut self, mark: Mark) {
        match mark {
            Mark::Within(guess) => drop(self.branches.insert(self.tokens.len(), guess)),
            Mark::Uses(_) | Mark::Skips(_) => self.marks.push((self.tokens.len(), mark)),
        }
    }

    /// Each comment is an annotation of its own, unless it goes on with what a `//@` line has begun.
    fn set_aside(&mut self, input: &[Token], start: usize, logic: &mut Vec<Token>) -> usize {
        let length = input[start..].iter().take_while(|token| token.kind != Kind::AnnotationEnd).count();
        let mut own = Vec::new();
        self.branch_at(self.tokens.len()).into_iter().for_each(|guess| self.mark(Mark::Uses(guess)));
        for token in &input[start..start + length] {
            match token.kind {
                Kind::Mark(mark) => self.mark(mark),
                _ => own.push(token.clone()),
            }
        }
        let earlier = self.annotations.entry(self.tokens.len()).or_default();
        match earlier.last_mut().filter(|last| goes_on(&logic[last.range()], &own)) {
            Some(last) => {
                logic.extend(own.into_iter().skip(1));
                last.end = logic.len();
            }
            None => {
                earlier.push(Extent::new(logic.len(), logic.len() + own.len()));
                logic.extend(own);
            }
        }
        start + length + 1
    }

    /// Copies or sets aside what starts at `next`, and returns where it ends.
    fn take(&mut self, input: &[Token], next: usize) -> usize {
        let (token, index) = (&input[next], self.tokens.len());
        match (token.kind, &*token.text) {
            (Kind::Mark(mark), _) => self.mark(mark),
            (Kind::Pragma, text) => self.pragmas.read(text, index),
            (Kind::Word, "__extension__") => {}
            _ => self.tokens.push(token.clone()),
        }
        next + 1
    }

    /// A brace closes the parentheses left open within it, so that they harm nothing outside.
    fn pair_brackets(&mut self) {
        self.partners = vec![None; self.length];
        let mut open: Vec<usize> = Vec::new();
        for (index, token) in self.tokens.iter().enumerate() {
            let opener = match &*token.text {
                "(" | "[" | "{" => {
                    open.push(index);
                    continue;
                }
                ")" => "(",
                "]" => "[",
                "}" => "{",
                _ => continue,
            };
            while opener == "{" && open.pop_if(|top| !self.tokens[*top].is("{")).is_some() {}
            if let Some(partner) = open.pop_if(|top| self.tokens[*top].is(opener)) {
                self.partners[partner] = Some(index as u32);
                self.partners[index] = Some(partner as u32);
            }
        }
    }
}

/// Whether a comment finishes the clause before it, or adds to a behavior whose name ended its line.
pub(in crate::c) fn goes_on(earlier: &[Token], comment: &[Token]) -> bool {
    let [.., last] = earlier else { return false };
    let is_unfinished = match (last.kind, &*last.text) {
        (_, ";" | "}") => false,
        (Kind::Punctuation, operator) if !matches!(operator, ")" | "]") => true,
        _ => !starts_clause(text_at(comment, 1)),
    };
    let heads_behavior = |words: &[Token]| {
        words[0].is("behavior") && words[2].is(":") && words[2].origin.line != words[3].origin.line
    };
    earlier[0].is("//@") && comment[0].is("//@") && (is_unfinished || earlier.windows(4).any(heads_behavior))
}
