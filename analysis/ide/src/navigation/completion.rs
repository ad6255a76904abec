//! The names and keywords that can stand at the cursor. The editor narrows them down by what is typed.

use holds_frontend::Span;
use holds_frontend::toy::Builtin;
use holds_frontend::toy::tokens::{CLAUSE_KEYWORDS, Kind, SCALAR_TYPES, STATEMENT_KEYWORDS, Token, tokens};

use super::outline::{Entity, Item, Outline};
use super::signature_help::{SignatureHelp, of_builtin, of_function};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: Option<String>,
    /// Plain text.
    pub documentation: Option<String>,
    /// In the snippet syntax of LSP, to insert in place of the label.
    pub snippet: Option<String>,
    pub replaces: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum CompletionKind {
    Variable,
    Constant,
    Function,
    Keyword,
}

/// What the tokens before the cursor call for.
enum Expected {
    Keywords(&'static [&'static str]),
    Statement {
        after_block: bool,
    },
    /// In the statement, clause or constant that this keyword begins.
    Operand(Option<&'static str>),
}

/// The likeliest come first.
pub fn completions(text: &str, offset: usize) -> Vec<Completion> {
    let Some(word) = word_at(text, offset) else { return Vec::new() };
    let outline = Outline::new(text);
    let item = outline.item_before(word.start).map(|at| &outline.items[at]);
    let mut list = List { outline: &outline, word, found: Vec::new() };
    let Some(item) = item else {
        list.keywords(&["fn", "const"]);
        return list.found;
    };
    match expected(item.before(list.word.start)) {
        Expected::Keywords(words) => list.keywords(words),
        Expected::Statement { after_block } => {
            list.locals(item);
            list.keywords(&STATEMENT_KEYWORDS);
            list.keywords(if after_block { &["else"] } else { &[] });
            list.functions();
        }
        Expected::Operand(keyword) => list.operands(item, keyword),
    }
    list.found
}

/// The word being typed, which may be empty; `None` in a comment or a number.
fn word_at(text: &str, offset: usize) -> Option<Span> {
    let touched =
        tokens(text).take_while(|token| token.start < offset).last().filter(|token| offset <= token.end());
    match touched {
        Some(token) if matches!(token.kind, Kind::Name | Kind::Keyword) => Some(token.span()),
        Some(token)
            if token.text.starts_with("/*") && token.kind == Kind::Comment && offset == token.end() =>
        {
            Some(offset..offset)
        }
        Some(token) if matches!(token.kind, Kind::Comment | Kind::OpenComment | Kind::Number) => None,
        _ => Some(offset..offset),
    }
}

fn expected(before: &[Token]) -> Expected {
    let words: Vec<&str> = before.iter().map(|token| token.text).collect();
    let count = |word| words.iter().filter(|it| **it == word).count();
    let in_header = words.first() == Some(&"fn") && count("{") == 0;
    let starters = || CLAUSE_KEYWORDS.into_iter().chain(STATEMENT_KEYWORDS).chain(["const", "{", "}", ";"]);
    let keyword = words.iter().rev().find_map(|word| starters().find(|starter| starter == word));
    let after_operand = before.last().is_some_and(|last| last.ends_operand() || last.is_any(&SCALAR_TYPES));
    Expected::Keywords(match words[..] {
        [.., "fn" | "const" | "var" | "for"] => &[],
        [.., ":" | "->"] => &SCALAR_TYPES,
        [.., ":", "["] => &["int", "real"],
        [.., "for", _] => &["in"],
        [.., "else"] => &["if"],
        _ if in_header && count(")") == 0 && keyword.is_none() => &[],
        [.., last] if in_header && (after_operand || last == ";") => &["requires", "ensures"],
        _ if !in_header && count("{") <= count("}") && keyword != Some("const") => &["fn", "const"],
        [.., last @ (";" | "{" | "}")] => return Expected::Statement { after_block: last == "}" },
        _ if !after_operand => return Expected::Operand(keyword),
        _ if matches!(keyword, Some("while" | "for" | "invariant")) => &["invariant"],
        _ => &[],
    })
}

struct List<'a> {
    outline: &'a Outline<'a>,
    word: Span,
    found: Vec<Completion>,
}

impl List<'_> {
    fn add(&mut self, label: &str, kind: CompletionKind, detail: String) {
        let (detail, replaces) = (Some(detail).filter(|detail| !detail.is_empty()), self.word.clone());
        self.found.push(Completion {
            label: label.into(),
            kind,
            detail,
            documentation: None,
            snippet: None,
            replaces,
        });
    }

    fn keywords(&mut self, words: &[&str]) {
        words.iter().for_each(|word| self.add(word, CompletionKind::Keyword, String::new()));
    }

    fn operands(&mut self, item: &Item, keyword: Option<&str>) {
        let acts = !matches!(keyword, Some("requires" | "ensures" | "invariant" | "view" | "const"));
        if keyword == Some("ensures") && item.detail().iter().any(|token| token.text == "->") {
            self.add(
                "result",
                CompletionKind::Variable,
                self.outline.quote(&item.detail()[item.detail().len() - 1..]),
            );
        }
        self.locals(item);
        for (name, constant) in definitions(self.outline).filter(|(_, item)| !item.is_function()) {
            self.add(name, CompletionKind::Constant, self.outline.quote(constant.detail()));
        }
        if acts {
            self.functions();
        }
        for builtin in Builtin::ALL {
            let allowed = match builtin {
                Builtin::Rand => acts,
                Builtin::Array => keyword == Some("var"),
                _ => true,
            };
            if allowed && self.outline.global(builtin.name()) == Some(Entity::Builtin(builtin)) {
                self.function(builtin.name(), of_builtin(builtin));
            }
        }
        self.keywords(if acts { &["true", "false", "any"] } else { &["true", "false"] });
    }

    /// The last declared comes first.
    fn locals(&mut self, item: &Item) {
        let names = item.names();
        let offset = self.word.start;
        for local in
            names.locals.iter().rev().filter(|it| it.visible.start <= offset && offset <= it.visible.end)
        {
            let detail = self.outline.quote(item.written_type(local));
            self.add(&self.outline.text[local.name.clone()], CompletionKind::Variable, detail);
        }
    }

    fn functions(&mut self) {
        for (name, item) in definitions(self.outline).filter(|(_, item)| item.is_function()) {
            if let Some(help) = of_function(self.outline, item) {
                self.function(name, help);
            }
        }
    }

    fn function(&mut self, name: &str, help: SignatureHelp) {
        let hole = |(at, span): (usize, &Span)| {
            format!("${{{}:{}}}", at + 1, help.label[span.clone()].split(':').next().unwrap_or_default())
        };
        let holes: Vec<String> = help.parameters.iter().enumerate().map(hole).collect();
        let has_arguments = self.outline.text.get(self.word.end..).is_some_and(|rest| rest.starts_with('('));
        let lines: Vec<String> = help.documentation.into_iter().chain(help.contract).collect();
        self.found.push(Completion {
            label: name.into(),
            kind: CompletionKind::Function,
            detail: Some(help.label),
            documentation: (!lines.is_empty()).then(|| lines.join("\n")),
            snippet: (!has_arguments).then(|| format!("{name}({})$0", holes.join(", "))),
            replaces: self.word.clone(),
        });
    }
}

/// The first item of each name.
fn definitions<'a>(outline: &'a Outline) -> impl Iterator<Item = (&'a str, &'a Item<'a>)> {
    outline.items.iter().enumerate().filter_map(|(at, item)| {
        let name = item.name()?.text;
        (outline.global(name) == Some(Entity::Item(at))).then_some((name, item))
    })
}
