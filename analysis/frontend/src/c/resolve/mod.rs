//! From syntax trees to the typed program: first all that is declared outside functions, then the bodies.

mod annotation;
mod call;
mod declaration;
mod declarator;
mod expression;
mod initializer;
mod operators;
mod scope;
mod specifier;
mod statement;

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use holds_program::{Cancel, Cancelled};
use rustc_hash::{FxHashMap, FxHashSet};

use self::scope::{Scopes, Symbol};
use super::ast::{Body, Definition, Object, ObjectId, Program, RoutineId, Statement, Storage};
use super::preprocess::Gaps;
use super::problem::{Attempt, Refusal};
use super::syntax::{self, Code, Node, Parser, Piece, Trees};
use super::token::{Extent, Kind};
use super::types::{Type, Types};
use super::{DataModel, library, limits, streams};
use crate::Severity;

/// `errors` has the offsets, in order, at which the preprocessor failed.
pub(super) fn resolve(
    code: &Code,
    trees: &mut Trees,
    gaps: Gaps,
    errors: &[usize],
    model: DataModel,
    cancel: &Cancel,
) -> Result<(Program, Vec<Refusal>), Cancelled> {
    let types = Types { model, records: Vec::new() };
    let constructors = code.has_attribute(0..=code.length, &["constructor"]);
    let mut resolver = Resolver {
        code,
        gaps,
        parser: Parser::new(code, trees, gaps.missing_header, cancel),
        program: Program {
            types,
            objects: Vec::new(),
            routines: Vec::new(),
            concurrent: false,
            constructors,
            points_to_exit: false,
        },
        scopes: Scopes::new(),
        drafts: Vec::new(),
        routine_ids: FxHashMap::default(),
        left_out: FxHashSet::default(),
        streams_use_memory: false,
        errors,
        reached: VecDeque::new(),
        annotations: code.annotations.clone(),
        refusals: Vec::new(),
        piece: Extent::default(),
        body: Context::default(),
    };
    resolver.file_scope(cancel)?;
    while let Some(routine) = resolver.reached.pop_front() {
        cancel.check()?;
        resolver.define(routine);
    }
    resolver.finish();
    cancel.check()?;
    Ok((resolver.program, resolver.refusals))
}

struct Resolver<'a> {
    code: &'a Code,
    gaps: Gaps,
    errors: &'a [usize],
    parser: Parser<'a>,
    program: Program,
    scopes: Scopes,
    /// Indexed by `RoutineId`.
    drafts: Vec<Draft>,
    routine_ids: FxHashMap<Rc<str>, RoutineId>,
    /// The names that the definitions which are left out may give to functions.
    left_out: FxHashSet<Rc<str>>,
    /// Some stream works on memory of the program.
    streams_use_memory: bool,
    /// Functions whose bodies are yet to be resolved.
    reached: VecDeque<RoutineId>,
    /// Those that nothing has taken yet.
    annotations: BTreeMap<usize, Extent>,
    refusals: Vec<Refusal>,
    /// The declaration that is being resolved.
    piece: Extent,
    body: Context,
}

/// What the declarations of a function have told.
#[derive(Default)]
struct Draft {
    /// Its definition, or else the prototype that has its contract.
    source: Option<Piece>,
    name: Extent,
    parameters: Vec<ObjectId>,
    /// Each with the parameters of the declaration that it is written on.
    contracts: Vec<(Extent, Vec<ObjectId>)>,
    reached: bool,
    /// It is another name for some function.
    is_alias: bool,
    first_parameter: Option<ObjectId>,
}

/// The local pointers that have passed their first assignment at some point.
type Aimed = Vec<ObjectId>;

/// Where in a function's body the resolver is.
#[derive(Default)]
struct Context {
    name: Rc<str>,
    result: Option<ObjectId>,
    loops: usize,
    /// The type that each enclosing `switch` compares in.
    switches: Vec<(Type, Aimed)>,
    labels: FxHashMap<Rc<str>, Aimed>,
    /// Each with the token of its label.
    gotos: Vec<(usize, Aimed)>,
    goes_back: bool,
    sets_jump: bool,
    /// Within the operand of `sizeof`.
    unevaluated: bool,
    /// While a local declarator is read: the statements that set its variable lengths.
    sizes: Option<Vec<Statement>>,
}

impl Resolver<'_> {
    fn text(&self, index: usize) -> Rc<str> {
        self.code.tokens[index].text.clone()
    }

    fn parse(&mut self, extent: Extent, head: bool) -> Attempt<Node> {
        let (scopes, types) = (&self.scopes, &self.program.types);
        self.parser.parse(extent, head, &|name| scopes.named_type(name, types).is_some())
    }

    fn file_scope(&mut self, cancel: &Cancel) -> Result<(), Cancelled> {
        let (mut refused, mut errors) = (Vec::new(), 0);
        for piece in syntax::split(self.code) {
            cancel.check()?;
            self.piece = piece.head;
            self.streams_use_memory |= streams::lends_memory(self.code, piece);
            let parsed = if errors < limits::PROBLEMS {
                self.parse(piece.head, piece.body.is_some())
            } else {
                self.leave_out(piece);
                refused.push(piece);
                continue;
            };
            if let Err(refusal) = parsed.and_then(|node| self.external(&node, piece)) {
                errors += usize::from(refusal.severity == Severity::Error);
                self.scopes.unwind();
                self.refuse(refusal, "this declaration is left out");
                self.leave_out(piece);
                refused.push(piece);
            }
        }
        for piece in refused {
            self.expose(piece.extent());
            self.doubt_first_values(piece.head);
        }
        for name in &self.code.referred {
            self.escape(name);
            if let Some(&Symbol::Object(object)) = self.scopes.global(name) {
                self.program.objects[object].stop_modelling();
            }
        }
        Ok(())
    }

    /// The head cannot be read, so any name before a parenthesis may be that of the function.
    fn leave_out(&mut self, piece: Piece) {
        if piece.body.is_some() {
            let code = self.code;
            let names = piece.head.range().filter(|index| {
                code.text(index + 1) == "(" || code.text(index + 1) == ")" && code.text(index + 2) == "("
            });
            self.left_out.extend(names.map(|index| code.tokens[index].text.clone()));
        }
    }

    /// For a function that has no body.
    fn may_end_run(&self, name: &str) -> bool {
        self.left_out.contains(name) || library::may_end_run(name, &self.program.types)
    }

    /// A declaration that is left out may be the one that gives an object its first value.
    fn doubt_first_values(&mut self, declaration: Extent) {
        for token in &self.code.tokens[declaration.range()] {
            if let Some(&Symbol::Object(object)) = self.scopes.global(&token.text)
                && self.program.objects[object].initial.as_ref().is_none_or(Vec::is_empty)
            {
                self.program.objects[object].stop_modelling();
            }
        }
    }

    fn refuse(&mut self, mut refusal: Refusal, cost: &str) {
        if refusal.severity == Severity::Note {
            refusal.message = format!("{}, so {cost}", refusal.message);
        }
        self.refusals.push(refusal);
    }

    /// Allows for code that is not modelled: it may do anything with what it names.
    fn expose(&mut self, extent: Extent) {
        let tokens = &self.code.tokens[extent.range()];
        self.program.concurrent |= tokens.iter().any(|token| library::starts_concurrency(&token.text));
        self.let_escape(extent);
        self.annotations.retain(|before, _| !extent.range().contains(before));
    }

    fn let_escape(&mut self, extent: Extent) {
        let words = self.code.tokens[extent.range()].iter().filter(|token| token.kind == Kind::Word);
        words.for_each(|word| self.escape(&word.text));
    }

    fn escape(&mut self, name: &str) {
        match self.scopes.global(name) {
            Some(&Symbol::Object(object)) => self.program.objects[object].escaped = true,
            Some(&Symbol::Routine(routine)) => {
                self.program.routines[routine].address_taken = true;
                self.reach(routine);
            }
            _ => {}
        }
    }

    fn reach(&mut self, routine: RoutineId) {
        if !std::mem::replace(&mut self.drafts[routine].reached, true) {
            self.reached.push_back(routine);
        }
    }

    fn define(&mut self, routine: RoutineId) {
        let Draft { source: Some(piece), name, ref parameters, .. } = self.drafts[routine] else { return };
        let parameters = parameters.clone();
        let returns = self.program.routines[routine].returns.clone();
        let result = self.program.add_object(Object::new("\\result".into(), returns, Storage::Result, name));
        self.piece = piece.extent();
        let sets_jump =
            self.code.tokens[self.piece.range()].iter().any(|token| library::returns_twice(&token.text));
        self.body =
            Context { name: self.text(name.first), result: Some(result), sets_jump, ..Context::default() };
        let contract = self.contract(routine, &parameters);
        self.enter(&parameters, &parameters);
        let body = match piece.body.map(|braces| (braces, self.function_body(braces))) {
            None if self.left_out.contains(&self.program.routines[routine].name) => Body::Refused,
            None => Body::Absent,
            Some((_, Ok(body))) => Body::Known(body),
            Some((braces, Err(refusal))) => {
                let cost = format!("the body of `{}` is not checked", self.program.routines[routine].name);
                self.refuse(refusal, &cost);
                self.expose(braces);
                Body::Refused
            }
        };
        self.scopes.unwind();
        let annotation = self.code.annotations.get(&piece.head.first);
        self.program.routines[routine].definition = Some(Definition {
            name,
            head: piece.head,
            start: annotation.unwrap_or(&piece.head).first,
            braces: piece.body.unwrap_or(Extent::token(piece.head.end - 1)),
            parameters,
            result,
            contract,
            body,
            jumps_back: self.body.sets_jump || !self.body.labels.is_empty(),
            revisits: self.body.sets_jump || self.body.goes_back,
        });
    }

    /// Opens a function's scope, in which its parameters go by the names of those of some declaration.
    fn enter(&mut self, names: &[ObjectId], parameters: &[ObjectId]) {
        self.scopes.open();
        for (name, parameter) in names.iter().zip(parameters) {
            self.scopes.declare(self.program.objects[*name].name.clone(), Symbol::Object(*parameter));
        }
    }

    fn function_body(&mut self, braces: Extent) -> Attempt<Statement> {
        if self.code.has_attribute(braces.first + 1..=braces.end - 1, &["cleanup"]) {
            return Err(Refusal::unsupported(Extent::token(braces.first), "the `cleanup` attribute"));
        }
        if let Some(index) = braces.range().find(|index| self.code.text(*index) == "__label__") {
            return Err(Refusal::unsupported(Extent::token(index), "`__label__`"));
        }
        let [open, close] = [braces.first, braces.end - 1].map(|brace| self.code.tokens[brace].origin.span());
        let next_error = self.errors.get(self.errors.partition_point(|error| *error < open.start));
        if next_error.is_some_and(|error| *error < close.end) {
            return Err(Refusal::note(
                "syntax",
                Extent::token(braces.first),
                "a directive or a macro in it has an error",
            ));
        }
        let node = self.parse(braces, false)?;
        let body = self.statement(&node)?;
        self.follow_gotos()?;
        Ok(body)
    }

    fn finish(&mut self) {
        let unreached =
            |(id, draft): (usize, &Draft)| Some((id, draft.source.filter(|_| !draft.reached)?.body?));
        let unreached: Vec<_> = self.drafts.iter().enumerate().filter_map(unreached).collect();
        // Another file may call a header's function that this one does not.
        if unreached.iter().any(|(routine, _)| !self.program.routines[*routine].is_static) {
            unreached.into_iter().for_each(|(_, body)| self.let_escape(body));
        }
        self.program.points_to_exit |= self.program.routines.iter().any(|routine| {
            routine.address_taken
                && routine.definition.is_none()
                && (routine.never_returns || self.may_end_run(&routine.name))
        });
        for extent in self.annotations.values().filter(|at| !self.code.tokens[at.first].origin.included) {
            self.refusals.push(Refusal::note("unsupported", *extent, "this annotation has no effect here"));
        }
    }
}
