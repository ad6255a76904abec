//! A Toy file that is being edited: which pieces to cut, parse and lower again.

use std::ops::Range;
use std::sync::Arc;

use holds_program::{Cancel, Cancelled, Name};
use ropey::Rope;
use rustc_hash::FxHashMap;
use tree_sitter::InputEdit;

use super::constants;
use super::globals::{Global, Globals, Signature};
use super::lower::{self, Standing};
use super::name_set::{NameSet, Sieve};
use super::piece::{Content, Piece};
use super::syntax::Parser;
use super::tokens::{self, Kind};
use crate::{Item, Lowered, Source};

pub struct File {
    parser: Parser,
    /// They cover the text, and there is always one.
    slots: Vec<Slot>,
    globals: Globals,
    /// Names whose pieces have come, gone or moved since `globals` was brought up to date.
    touched: NameSet,
    /// What the replaced pieces lowered to, for a successor that lowers alike.
    retired: FxHashMap<Name, Arc<Lowered>>,
}

struct Slot {
    start: usize,
    /// The text has changed, or an edit may have moved an end.
    edited: bool,
    /// `lowered` is out of date.
    stale: bool,
    standing: Standing,
    /// `lowered` has an unknown name, so the suggestion for it depends on all names.
    suggests: bool,
    summary: Summary,
    piece: Arc<Piece>,
    lowered: Option<Arc<Lowered>>,
}

/// What the scans over all slots ask of a piece. To look in each piece would be most of a keystroke's cost.
#[derive(Clone, Copy)]
struct Summary {
    name: Sieve,
    uses: Sieve,
    is_constant: bool,
    has_stray: bool,
}

impl Slot {
    fn new(start: usize, piece: Arc<Piece>) -> Slot {
        let summary = Summary {
            name: Sieve::of(piece.name.iter().map(|(name, _)| name)),
            uses: Sieve::of(&piece.uses),
            is_constant: matches!(piece.content, Content::Constant(_)),
            has_stray: piece.stray.is_some(),
        };
        let standing = Standing::Sound;
        Slot { start, edited: false, stale: true, standing, suggests: false, summary, piece, lowered: None }
    }

    fn name(&self) -> Option<&Name> {
        self.piece.name.as_ref().map(|(name, _)| name)
    }

    fn defines(&self) -> Option<&Name> {
        self.name().filter(|_| self.standing != Standing::Duplicate)
    }

    fn is_among(&self, names: &NameSet) -> bool {
        names.may_meet(self.summary.name) && self.name().is_some_and(|name| names.contains(name))
    }

    fn uses_any(&self, names: &NameSet) -> bool {
        names.may_meet(self.summary.uses) && self.piece.uses.iter().any(|name| names.contains(name))
    }

    fn set_standing(&mut self, standing: Standing) {
        self.stale |= self.standing != standing;
        self.standing = standing;
    }
}

impl Default for File {
    fn default() -> File {
        File::new()
    }
}

impl Source for File {
    fn edit(&mut self, edit: &InputEdit) {
        // An edit of a keyword joins its piece to the one before, so that is cut again too.
        let first = self.slots.partition_point(|slot| slot.start + "const".len() < edit.start_byte);
        for slot in &mut self.slots[first.saturating_sub(1)..] {
            if slot.start > edit.old_end_byte {
                slot.start = slot.start - edit.old_end_byte + edit.new_end_byte;
            } else {
                slot.start = slot.start.min(edit.start_byte);
                slot.edited = true;
            }
        }
    }

    fn items(&mut self, text: &Rope, cancel: &Cancel) -> Result<Vec<Item>, Cancelled> {
        self.cut_again(text, cancel)?;
        self.update_globals();
        self.lower_stale(cancel)?;
        let mut items = Vec::with_capacity(self.slots.len());
        for slot in &self.slots {
            if let Some(lowered) = &slot.lowered {
                items.push(Item { start: slot.start, lowered: lowered.clone() });
            }
            if slot.summary.has_stray
                && let Some(stray) = &slot.piece.stray
            {
                items.push(Item { start: slot.start + stray.start, lowered: stray.lowered.clone() });
            }
        }
        Ok(items)
    }
}

impl File {
    pub fn new() -> File {
        let mut parser = Parser::new();
        let whole = Slot { edited: true, ..Slot::new(0, Piece::parse("".into(), &mut parser).into()) };
        let (globals, touched, retired) = Default::default();
        File { parser, slots: vec![whole], globals, touched, retired }
    }

    fn lower_stale(&mut self, cancel: &Cancel) -> Result<(), Cancelled> {
        // Each call counts a reference to every item, which is quicker if their `Arc`s were allocated together.
        const BATCH: usize = 128;
        for batch in self.slots.chunks_mut(BATCH) {
            let mut results = Vec::new();
            for slot in batch.iter_mut().filter(|slot| slot.stale) {
                cancel.check()?;
                results.push((lower::item(&slot.piece, slot.standing, &self.globals), slot));
            }
            for ((lowered, suggests), slot) in results {
                let old = slot.lowered.take().or_else(|| self.retired.remove(slot.name()?));
                slot.lowered =
                    lowered.map(|new| old.filter(|old| **old == new).unwrap_or_else(|| new.into()));
                (slot.stale, slot.suggests) = (false, suggests);
            }
        }
        self.retired = FxHashMap::default();
        Ok(())
    }

    /// Replaces the edited slots. Nothing changes if it is cancelled.
    fn cut_again(&mut self, text: &Rope, cancel: &Cancel) -> Result<(), Cancelled> {
        let mut runs = Vec::new();
        let mut next = 0;
        while let Some(skipped) = self.slots[next..].iter().position(|slot| slot.edited) {
            let (run, window) = self.run_from(next + skipped, text);
            next = run.end;
            runs.push((run, window));
        }
        let old = runs.iter().flat_map(|(run, _)| &self.slots[run.clone()]);
        let mut known: FxHashMap<&str, &Slot> = old.map(|slot| (&*slot.piece.text, slot)).collect();
        let mut replacements = Vec::new();
        for (run, window) in &runs {
            let mut slots = Vec::new();
            let mut spans = tokens::pieces(window);
            spans.extend(window.is_empty().then_some(0..0).filter(|_| run.start == 0));
            for span in spans {
                cancel.check()?;
                let start = self.slots[run.start].start + span.start;
                slots.push(match known.remove(&window[span.clone()]) {
                    Some(old) => {
                        let (piece, lowered) = (old.piece.clone(), old.lowered.clone());
                        Slot { start, edited: false, piece, lowered, ..*old }
                    }
                    None => Slot::new(start, Piece::parse(window[span].into(), &mut self.parser).into()),
                });
            }
            replacements.push((run.clone(), slots));
        }
        for (run, slots) in replacements.into_iter().rev() {
            self.touched.extend(slots.iter().filter_map(Slot::name).cloned());
            for old in self.slots.splice(run, slots) {
                self.touched.extend(old.name().cloned());
                self.retired.extend(old.name().cloned().zip(old.lowered));
            }
        }
        Ok(())
    }

    /// The slots from `first` up to an unedited one that still begins with a keyword, and their text.
    fn run_from(&self, first: usize, text: &Rope) -> (Range<usize>, String) {
        let mut end = first + 1;
        loop {
            end += self.slots[end..].iter().take_while(|slot| slot.edited).count();
            let limit = self.slots.get(end).map_or(text.len_bytes(), |slot| slot.start);
            let window = String::from(text.byte_slice(self.slots[first].start..limit));
            let runs_on = |last: tokens::Token| last.end() == window.len() && last.kind != Kind::Symbol;
            if end == self.slots.len() || !tokens::tokens(&window).last().is_some_and(runs_on) {
                return (first..end, window);
            }
            end = self.slots.len().min(2 * end - first);
        }
    }

    /// Marks as stale all that uses a name whose meaning has changed.
    fn update_globals(&mut self) {
        let touched = std::mem::take(&mut self.touched);
        if touched.is_empty() {
            return;
        }
        let mut changed = self.update_kinds(&touched);
        let renamed = !changed.is_empty();
        if renamed || touched.iter().any(|name| matches!(self.globals.get(name), Some(Global::Constant(_)))) {
            self.update_constants(&touched, &mut changed);
        }
        let mut signatures = Vec::new();
        for slot in self.slots.iter().filter(|slot| slot.is_among(&touched) || slot.uses_any(&changed)) {
            if let Some(name) = slot.defines().filter(|_| !slot.summary.is_constant) {
                let signature = lower::signature(&slot.piece, &self.globals);
                if self.globals.set(name, Some(Global::Function(signature.into()))) {
                    signatures.push(name.clone());
                }
            }
        }
        changed.extend(signatures);
        for slot in &mut self.slots {
            slot.stale |= renamed && slot.suggests || slot.uses_any(&changed);
        }
    }

    /// Finds the piece that defines each touched name. Returns the names that came, went or changed kind.
    fn update_kinds(&mut self, touched: &NameSet) -> NameSet {
        let mut is_function = FxHashMap::default();
        for slot in self.slots.iter_mut().filter(|slot| slot.is_among(touched)) {
            let Some(name) = slot.name().cloned() else { continue };
            if is_function.contains_key(&name) {
                slot.set_standing(Standing::Duplicate);
                continue;
            }
            is_function.insert(name, !slot.summary.is_constant);
            if slot.standing == Standing::Duplicate {
                slot.set_standing(Standing::Sound);
            }
        }
        let unknown = |function| match function {
            true => Global::Function(Signature::Unreadable(None).into()),
            false => Global::Constant(None),
        };
        let mut changed = NameSet::default();
        for name in touched.iter() {
            let kind = is_function.get(name).copied();
            if kind != self.globals.get(name).map(Global::is_function) {
                self.globals.set(name, kind.map(unknown));
                changed.extend([name.clone()]);
            }
        }
        changed
    }

    fn update_constants(&mut self, touched: &NameSet, changed: &mut NameSet) {
        let defining =
            self.slots.iter_mut().filter(|slot| slot.summary.is_constant && slot.defines().is_some());
        let mut slots: Vec<&mut Slot> = defining.collect();
        let order = constants::order(&slots.iter().map(|slot| &*slot.piece).collect::<Vec<_>>());
        let mut blocked = vec![true; slots.len()];
        order.sorted.iter().for_each(|place| blocked[*place] = false);
        for place in order.sorted.iter().copied().chain((0..slots.len()).filter(|place| blocked[*place])) {
            let slot = &mut *slots[place];
            slot.set_standing(if order.cyclic[place] { Standing::Cyclic } else { Standing::Sound });
            let Some(name) = slot.name() else { continue };
            let value = match self.globals.get(name) {
                _ if blocked[place] => None,
                Some(Global::Constant(Some(_))) if !touched.contains(name) && !slot.uses_any(changed) => {
                    continue;
                }
                _ => lower::constant(&slot.piece, &self.globals),
            };
            if self.globals.set(name, Some(Global::Constant(value))) {
                changed.extend([name.clone()]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The names of the items that are lowered again when `old` becomes `new`.
    fn lowered_again(old: &str, new: &str) -> String {
        let text = "const A = 1;\nconst B = A * 0;\nconst C = 2;\n\
                    fn f(x: int) -> int requires x > C { return x + B; }\n\
                    fn g() { f(A); }\nfn h() { g(); }\n";
        let (mut file, cancel) = (File::new(), Cancel::default());
        file.items(&text.into(), &cancel).unwrap();
        let (start_byte, point) = (text.find(old).unwrap(), tree_sitter::Point::default());
        file.edit(&InputEdit {
            start_byte,
            old_end_byte: start_byte + old.len(),
            new_end_byte: start_byte + new.len(),
            start_position: point,
            old_end_position: point,
            new_end_position: point,
        });
        file.cut_again(&text.replacen(old, new, 1).into(), &cancel).unwrap();
        file.update_globals();
        file.slots.iter().filter(|slot| slot.stale).filter_map(|slot| Some(&**slot.name()?)).collect()
    }

    #[test]
    fn an_edit_reaches_only_what_depends_on_it() {
        assert_eq!(lowered_again("x + B", "x - B"), "f");
        assert_eq!(lowered_again("x + B; }", "x +"), "f");
        assert_eq!(lowered_again("x > C", "x >= C"), "fg");
        assert_eq!(lowered_again("A = 1", "A = 5"), "ABg");
        assert_eq!(lowered_again("C = 2", "C = 3"), "Cfg");
        assert_eq!(lowered_again("C = 2", "C = 1 + 1"), "C");
        assert_eq!(lowered_again("fn g", "fn k"), "kh");
    }
}
