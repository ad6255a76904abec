//! A document under test. In a fixture, `$0` is the cursor, and a first line of `// c` selects C.

use std::sync::Arc;

use holds_frontend::c::NoHeaders;
use holds_ide::{
    Analyser, COptions, Cache, Cancel, Density, Diagnostic, DiagnosticOptions, Encoding, Hint, Input,
    Settings, Snapshot, Span, Text, TextEdit,
};

pub struct Document {
    pub analyser: Analyser,
    pub cache: Arc<Cache>,
    pub text: Text,
    pub cursor: usize,
}

pub fn never() -> Cancel {
    Cancel::default()
}

impl Document {
    pub fn new(fixture: &str) -> Document {
        let input = match fixture.starts_with("// c") {
            true => {
                Input::C { path: "a.c".into(), options: COptions::default(), headers: Arc::new(NoHeaders) }
            }
            false => Input::Toy,
        };
        let cache = Arc::<Cache>::default();
        Document {
            analyser: Analyser::new(input, Settings::default(), cache.clone()),
            cache,
            text: Text::new(&fixture.replace("$0", ""), 0),
            cursor: fixture.find("$0").unwrap_or(0),
        }
    }

    pub fn edit(&mut self, span: Span, with: &str) {
        let change = self.text.replace(span, with);
        self.analyser.edit(&change);
    }

    /// Replaces the first occurrence.
    pub fn replace(&mut self, old: &str, new: &str) {
        let start = self.text.to_string().find(old).expect("the text to replace is there");
        self.edit(start..start + old.len(), new);
    }

    pub fn apply(&mut self, edits: &[TextEdit]) {
        self.text.apply(edits).iter().for_each(|change| self.analyser.edit(change));
    }

    pub fn quick(&mut self) -> Arc<Snapshot> {
        self.analyser.update(&self.text, &never()).unwrap()
    }

    pub fn settled(&mut self) -> Arc<Snapshot> {
        self.analyser.settle(&self.text, &never()).unwrap()
    }

    /// Every snapshot that an editor would be sent.
    pub fn stages(&mut self) -> Vec<Arc<Snapshot>> {
        let first = self.quick();
        [first].into_iter().chain(std::iter::from_fn(|| self.analyser.refine(&never()).unwrap())).collect()
    }
}

pub fn settled(fixture: &str) -> (Arc<Snapshot>, usize) {
    let mut document = Document::new(fixture);
    (document.settled(), document.cursor)
}

pub fn diagnostics(snapshot: &Snapshot) -> Vec<Diagnostic> {
    snapshot.diagnostics(&DiagnosticOptions { path: "a.toy".into(), pointers: false })
}

pub fn hints(snapshot: &Snapshot, density: Density) -> Vec<Hint> {
    snapshot.hints(0..snapshot.text().len(), density, &never())
}

/// The text with each hint in its place.
pub fn with_hints(snapshot: &Snapshot, hints: &[Hint]) -> String {
    let inlay =
        |hint: &Hint| TextEdit { span: hint.offset..hint.offset, text: format!(" «{}»", hint.label) };
    let mut text = snapshot.text().clone();
    text.apply(&hints.iter().map(inlay).collect::<Vec<_>>());
    text.to_string()
}

pub fn describe(text: &Text, diagnostic: &Diagnostic) -> String {
    let place = |span: &Span| {
        let line = text.position(span.start, Encoding::Utf8).line + 1;
        format!("{line} [{}]", text.slice(span.clone()).split_whitespace().collect::<Vec<_>>().join(" "))
    };
    let Diagnostic { span, severity, code, message, .. } = diagnostic;
    let notes = diagnostic.notes.iter().map(|note| format!("  {note}\n"));
    let related = diagnostic.related.iter().map(|(span, message)| format!("  {}: {message}\n", place(span)));
    format!("{} {severity:?} {code}: {message}\n{}", place(span), notes.chain(related).collect::<String>())
}
