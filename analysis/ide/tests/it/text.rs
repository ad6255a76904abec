//! Positions and edits.

use holds_ide::{Encoding, Position, Text, TextEdit};

fn at(line: u32, column: u32) -> Position {
    Position { line, column }
}

#[test]
fn every_character_has_a_position_that_leads_back_to_it() {
    let content = "aé𝄞\r\nb\rc\n\u{2028}d";
    let text = Text::new(content, 0);
    for encoding in [Encoding::Utf8, Encoding::Utf16, Encoding::Characters] {
        for (offset, _) in content.char_indices().filter(|(offset, _)| *offset != 8) {
            assert_eq!(text.offset(text.position(offset, encoding), encoding), offset);
        }
    }
    assert_eq!(text.position(7, Encoding::Utf16), at(0, 4));
    assert_eq!(text.position(content.len(), Encoding::Characters), at(3, 2));
}

#[test]
fn positions_are_clamped() {
    let text = Text::new("a𝄞\r\nb", 0);
    assert_eq!(text.offset(at(0, 2), Encoding::Utf16), 1);
    assert_eq!(text.offset(at(0, 3), Encoding::Utf8), 1);
    assert_eq!(text.offset(at(0, u32::MAX), Encoding::Utf16), 5);
    assert_eq!(text.offset(at(u32::MAX, 0), Encoding::Utf16), 8);
    assert_eq!(text.position(3, Encoding::Utf16), at(0, 1));
    assert_eq!(text.position(6, Encoding::Utf16), at(0, 3));
    assert_eq!(text.position(99, Encoding::Utf8), at(1, 1));
}

#[test]
fn edits_refer_to_the_text_before_them() {
    let mut text = Text::new("abc", 0);
    let edit = |span, text: &str| TextEdit { span, text: text.to_owned() };
    text.apply(&[edit(2..99, "!"), edit(1..1, "1"), edit(1..1, "2")]);
    assert_eq!(text.to_string(), "a12b!");
    for content in ["a12é!", "a12è!", "", "x\r\n", "x\r", "x\r\n"] {
        text.replace_all(content);
        assert_eq!(text.to_string(), content);
    }
}
