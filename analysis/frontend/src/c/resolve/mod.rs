//! From syntax trees to the typed program: first all that is declared outside functions, then the bodies.

mod annotation;
mod attribute;
mod call;
mod contract;
mod declaration;
mod declarator;
mod expression;
mod function;
mod ghost;
mod guess;
mod initializer;
mod intrinsic;
mod logic;
mod measure;
mod operators;
mod revision;
mod scope;
mod selection;
mod specifier;
mod statement;
mod tagged;
mod unseen;
mod uses;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use holds_program::{Cancel, Cancelled};
use rustc_hash::{FxHashMap, FxHashSet};

use self::function::Draft;
pub(super) use self::revision::{Replacement, Uses};
use self::scope::{Scopes, Symbol};
use self::uses::{Notes, Use};
use super::ast::{Expr, Object, ObjectId, Program, RoutineId, Statement};
use super::build::{Build, Standard};
use super::guess::{GuessId, Guesses};
use super::objects::Objects;
use super::preprocess::Gaps;
use super::problem::{Attempt, NOT_CHECKED, Refusal};
use super::syntax::tree::External;
use super::syntax::{Code, Meaning, Parser, Piece};
use super::token::Extent;
use super::types::{Type, Types};
use super::{library, limits, streams};
use crate::{Problem, Severity};

/// A preprocessed file.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    pub code: &'a Code,
    pub build: &'a Build,
    pub gaps: Gaps,
    pub guesses: &'a Guesses,
    /// Those of the preprocessor, in order.
    pub problems: &'a [Problem],
    /// Other text of the same translation unit can name what this file declares `static`.
    pub is_included: bool,
}

/// The typed program, with all that is needed to resolve one of its bodies again.
pub(super) struct Resolution {
    pub program: Program,
    scopes: Scopes,
    file: FileScope,
    is_revisable: bool,
}

impl Resolution {
    pub fn new(input: Input, cancel: &Cancel) -> Result<Resolution, Cancelled> {
        let Input { code, build, .. } = input;
        let wraps = build.switches.wraps;
        let program = Program {
            types: Types::new(build.abi()),
            objects: Objects::default(),
            routines: Vec::new(),
            concurrent: false,
            constructors: false,
            others_run_first: false,
            has_main: false,
            named_elsewhere: BTreeSet::new(),
            points_to_exit: false,
            wraps,
            shifts_wrap: wraps || build.standard() < Standard::C99,
        };
        let (referred, annotations) = (code.pragmas.aliased.clone(), code.annotations.clone());
        let file = FileScope { referred, annotations, ..FileScope::default() };
        let mut resolution = Resolution { program, scopes: Scopes::new(), file, is_revisable: false };
        let mut resolver = resolution.resolver(input);
        resolver.note_if(build.switches.openmp && !code.pragmas.openmp.is_empty(), Use::StartsConcurrency);
        resolver.file_scope(cancel)?;
        resolver.file.roots = resolver.file.reached.iter().copied().collect();
        while let Some(routine) = resolver.file.reached.pop_front() {
            cancel.check()?;
            resolver.define(routine);
        }
        resolver.finish();
        resolution.is_revisable = resolution.has_independent_bodies();
        cancel.check().map(|()| resolution)
    }

    fn resolver<'a>(&'a mut self, input: Input<'a>) -> Resolver<'a> {
        let (Input { code, build, gaps, .. }, Resolution { program, scopes, file, .. }) = (input, self);
        Resolver { input, code, build, gaps, program, scopes, file, body: Context::default() }
    }

    pub fn routine_named(&self, name: &str) -> Option<RoutineId> {
        self.file.routine_ids.get(name).copied()
    }

    pub fn refusals(&self) -> impl Iterator<Item = &Refusal> {
        let bodies = self.file.drafts.iter().map(|draft| &draft.notes);
        [&self.file.notes].into_iter().chain(bodies).flat_map(|notes| &notes.refusals)
    }
}

struct Resolver<'a> {
    input: Input<'a>,
    code: &'a Code,
    build: &'a Build,
    gaps: Gaps,
    program: &'a mut Program,
    scopes: &'a mut Scopes,
    file: &'a mut FileScope,
    body: Context,
}

/// What the declarations outside functions have told, beyond the names in scope.
#[derive(Default)]
struct FileScope {
    /// Indexed by `RoutineId`.
    drafts: Vec<Draft>,
    routine_ids: FxHashMap<Arc<str>, RoutineId>,
    /// The names that the definitions which are left out may give to functions.
    left_out: FxHashSet<Arc<str>>,
    /// The functions and objects that attributes, pragmas and assembly give another name or another user.
    referred: Vec<Arc<str>>,
    /// For a name or a tag of the file's scope: the guesses that its declaration depends on.
    rests_on: FxHashMap<Arc<str>, BTreeSet<GuessId>>,
    /// The pieces of the file's scope that may rest on one, with the names that they declare.
    declarations: Vec<(Extent, Vec<Arc<str>>)>,
    /// The names that some `typedef` gives to a type that may be `const`.
    const_names: FxHashSet<Arc<str>>,
    logic: logic::Logic,
    /// Some stream works on memory of the program.
    streams_use_memory: bool,
    /// The functions whose bodies are resolved even if no other body needs them.
    roots: Vec<RoutineId>,
    /// Functions whose bodies are yet to be resolved.
    reached: VecDeque<RoutineId>,
    /// Those that nothing has taken yet.
    annotations: BTreeMap<usize, Vec<Extent>>,
    notes: Notes,
    /// The records whose layout an attribute outside their definition may change.
    unsettled: FxHashSet<usize>,
    /// A macro that is not known may have turned packing on.
    may_pack: bool,
    /// A type that is not known may be a vector.
    has_vectors: bool,
}

/// Where in a function's body the resolver is.
#[derive(Default)]
struct Context {
    name: Arc<str>,
    routine: Option<RoutineId>,
    result: Option<ObjectId>,
    loops: usize,
    /// The type that each enclosing `switch` compares in.
    switches: Vec<Type>,
    labels: BTreeSet<Arc<str>>,
    /// Each with the token of its label; with none if it may go to any.
    gotos: Vec<Option<usize>>,
    /// The tokens of the labels whose addresses are taken.
    addressed: Vec<usize>,
    goes_back: bool,
    defers: bool,
    /// The contract's behaviors, each with what it assumes.
    behaviors: Vec<(Arc<str>, Expr)>,
    /// Within the operand of `sizeof`.
    unevaluated: bool,
    in_ghost_code: bool,
    /// While a local declarator is read: the statements that set its variable lengths.
    sizes: Option<Vec<Statement>>,
    /// The variable lengths of other types, which are evaluated for their checks alone.
    lengths: Vec<Expr>,
}

impl Resolver<'_> {
    fn text(&self, index: usize) -> Arc<str> {
        self.code.tokens[index].text.clone()
    }

    fn types(&self) -> &Types {
        &self.program.types
    }

    fn add_object(&mut self, object: Object) -> ObjectId {
        self.program.objects.add(self.body.routine, object)
    }

    /// For a change that bodies resolved later would see, and earlier ones would not.
    fn note_scope_change(&mut self, changes: bool) {
        self.note_if(changes && self.body.routine.is_some(), Use::ChangesFileScope);
    }

    fn named_type(&self, name: &str) -> Option<Type> {
        match self.scopes.find(name) {
            Some(Symbol::Type(ty)) => Some(ty.clone()),
            Some(_) => None,
            // Many a project has a `bool` of its own, and ISO C does not reserve the names of POSIX.
            None if self.gaps.missing_header && name == "bool" && self.build.standard() < Standard::C23 => {
                Some(Type::Unknown)
            }
            None if self.may_shadow_library() && library::is_posix_type(name, self.types()) => {
                Some(Type::Unknown)
            }
            None => library::named_type(name, self.build, self.types()),
        }
    }

    /// Whether a name of the library that nothing declares is likelier a missing header's than a built-in one's.
    fn may_shadow_library(&self) -> bool {
        self.gaps.missing_header && !self.gaps.abridged_header
    }

    fn with_parser<T>(&self, extent: Extent, parse: impl FnOnce(Parser) -> T) -> T {
        let meaning = |name: &str| match self.scopes.find(name) {
            Some(Symbol::Type(_)) => Some(Meaning::Type),
            Some(Symbol::Object(_)) => Some(Meaning::Object),
            Some(_) => Some(Meaning::Other),
            None => self.named_type(name).map(|_| Meaning::Type),
        };
        parse(Parser::new(self.code, extent, self.gaps.missing_header, &meaning))
    }

    fn parse<T>(&self, extent: Extent, parse: impl FnOnce(&mut Parser) -> Attempt<T>) -> Attempt<T> {
        self.with_parser(extent, |parser| parser.whole(parse))
    }

    fn file_scope(&mut self, cancel: &Cancel) -> Result<(), Cancelled> {
        let (mut refused, mut errors, mut next) = (Vec::new(), 0, 0);
        loop {
            cancel.check()?;
            self.global_annotations(next);
            match self.code.text(next) {
                _ if next >= self.code.length => break,
                ";" => {
                    next += 1;
                    continue;
                }
                _ => {}
            }
            let first = self.code.text(next);
            self.file.may_pack |=
                self.gaps.missing_header && first.contains("PACK") && self.scopes.find(first).is_none();
            let (piece, parsed) =
                self.with_parser(Extent::new(next, self.code.length), |parser| parser.external());
            next = piece.extent().end;
            let origin = self.code.tokens[piece.head.first].origin;
            self.file.streams_use_memory |= !origin.system && streams::lends_memory(self.code, piece);
            let resolved = parsed.and_then(|external| match external {
                External::Function(head) => self.function_head(&head, piece),
                External::Statement(statement) => self.file_statement(&statement),
            });
            if let Err(refusal) = resolved {
                errors += usize::from(refusal.severity == Severity::Error);
                self.scopes.unwind();
                if errors <= limits::PROBLEMS && !origin.system {
                    let is_own = piece.body.is_some() && !origin.included;
                    let cost = if is_own {
                        format!("this function {NOT_CHECKED}")
                    } else {
                        "this declaration is left out".into()
                    };
                    self.refuse(refusal, &cost);
                }
                self.leave_out(piece);
                // As in `module_init(start);`, it may have a function run before `main`.
                self.note_if(self.gaps.missing_header && !origin.system, Use::RunsBeforeMain);
                refused.push(piece);
            }
            self.body.lengths.clear();
            self.note_declared(piece.head);
        }
        for piece in refused {
            self.expose(piece.extent());
            self.code.tokens[piece.head.range()].iter().for_each(|token| self.doubt_first_value(&token.text));
        }
        self.find_dependences();
        self.allow_for_unseen_code();
        Ok(())
    }

    /// The head cannot be read, so any name before a parenthesis may be that of the function.
    fn leave_out(&mut self, piece: Piece) {
        if piece.body.is_some() {
            let code = self.code;
            let names = piece.head.range().filter(|index| {
                code.text(index + 1) == "(" || code.text(index + 1) == ")" && code.text(index + 2) == "("
            });
            self.file.left_out.extend(names.map(|index| code.tokens[index].text.clone()));
        }
    }

    /// For a function that has no body.
    fn may_end_run(&self, name: &str) -> bool {
        self.file.left_out.contains(name) || library::may_end_run(name, self.build, self.types())
    }

    /// A declaration that is left out may be the one that gives an object its first value.
    fn doubt_first_value(&mut self, name: &str) {
        if let Some(&Symbol::Object(object)) = self.scopes.global(name)
            && self.program.objects[object].initial.as_ref().is_none_or(Vec::is_empty)
        {
            self.program.objects[object].stop_modelling();
        }
    }

    fn refuse(&mut self, mut refusal: Refusal, cost: &str) {
        if refusal.severity == Severity::Note {
            refusal.message = format!("{}, so {cost}", refusal.message);
        }
        self.notes().refusals.push(refusal);
    }

    fn reach(&mut self, routine: RoutineId) {
        self.note(Use::Needs(routine));
        if !std::mem::replace(&mut self.file.drafts[routine].reached, true) {
            self.file.reached.push_back(routine);
        }
    }

    fn finish(&mut self) {
        let unreached =
            |(id, draft): (usize, &Draft)| Some((id, draft.source.filter(|_| !draft.reached)?.body?));
        let unreached: Vec<_> = self.file.drafts.iter().enumerate().filter_map(unreached).collect();
        // Another file may call a header's function that this one does not.
        let may_run = unreached.iter().any(|(routine, _)| !self.program.routines[*routine].is_static);
        for (_, body) in unreached {
            if may_run {
                self.let_escape(body);
            }
            self.drop_annotations(body);
        }
        self.pass_over_annotations(0..usize::MAX);
        self.apply_uses();
    }
}
