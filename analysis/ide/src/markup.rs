//! Writes Markdown and plain text side by side, so that the user's words stay text in both.

use holds_frontend::Language;

pub(crate) struct Markup {
    pub(crate) markdown: String,
    pub(crate) plain: String,
    language: Language,
}

impl Markup {
    pub(crate) fn new(language: Language) -> Markup {
        Markup { markdown: String::new(), plain: String::new(), language }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.plain.is_empty()
    }

    fn push(&mut self, markdown: &str, plain: &str) -> &mut Markup {
        self.markdown += markdown;
        self.plain += plain;
        self
    }

    /// Starts anew after earlier content.
    fn separate(&mut self, markdown: &str, plain: &str) -> &mut Markup {
        if self.is_empty() { self } else { self.push(markdown, plain) }
    }

    pub(crate) fn section(&mut self) -> &mut Markup {
        self.separate("\n\n---\n\n", "\n\n")
    }

    pub(crate) fn paragraph(&mut self) -> &mut Markup {
        self.separate("\n\n", "\n")
    }

    pub(crate) fn item(&mut self) -> &mut Markup {
        self.push("\n- ", "\n- ")
    }

    pub(crate) fn text(&mut self, text: &str) -> &mut Markup {
        self.push(&escape_markdown(text), text)
    }

    pub(crate) fn strong(&mut self, text: &str) -> &mut Markup {
        self.push(&format!("**{}**", escape_markdown(text)), text)
    }

    pub(crate) fn code(&mut self, code: &str) -> &mut Markup {
        let code = code.replace(['\n', '\r'], " ");
        let (fence, pad) = (fence(&code, 1), if code.contains('`') { " " } else { "" });
        self.push(&format!("{fence}{pad}{code}{pad}{fence}"), &format!("`{code}`"))
    }

    /// A message of ours, with code between backquotes. A stray backquote shifts the style, nothing more.
    pub(crate) fn message(&mut self, message: &str) -> &mut Markup {
        for (index, piece) in message.split('`').enumerate().filter(|(_, piece)| !piece.is_empty()) {
            if index % 2 == 0 {
                self.text(piece)
            } else {
                self.code(piece)
            };
        }
        self
    }

    /// A paragraph of source lines.
    pub(crate) fn block(&mut self, lines: &[impl AsRef<str>]) -> &mut Markup {
        let lines: Vec<&str> = lines.iter().map(AsRef::as_ref).collect();
        let code = lines.join("\n");
        let (fence, tag) = (fence(&code, 3), if self.language == Language::C { "c" } else { "toy" });
        self.paragraph()
            .push(&format!("{fence}{tag}\n{code}\n{fence}"), &format!("    {}", lines.join("\n    ")))
    }

    /// The line counts from 0.
    pub(crate) fn line_link(&mut self, line: usize) -> &mut Markup {
        let number = line + 1;
        self.push(&format!("[line {number}](#L{number})"), &format!("line {number}"))
    }
}

/// More backquotes than any run in the code.
fn fence(code: &str, least: usize) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn escape_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if "\\`*_[]<>#&|~!$".contains(c) {
            escaped.push('\\');
        }
        escaped.push(if c.is_control() { ' ' } else { c });
    }
    escaped
}

/// For the content and the attribute values of SVG and HTML.
pub fn escape_xml(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.iter().fold(text.to_owned(), |text, (c, entity)| text.replace(*c, entity))
}

/// `1 call`, `2 calls`.
pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
