//! The rules as they are printed, by rewriting whole terms. Shares no code with the engine.

use std::collections::BTreeMap;

use dashu_int::IBig;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum A {
    Num(IBig),
    Bool(bool),
    Var(&'static str),
    Cell(Box<A>),
    Not(Box<A>),
    Op(&'static str, Box<A>, Box<A>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum S {
    Skip,
    /// A bare state.
    Done,
    Abort,
    Assign(&'static str, A),
    Print(A),
    Test(A),
    Assert(A),
    Seq(Box<S>, Box<S>),
    If(A, Box<S>, Box<S>),
    While(A, Box<S>),
    Block(&'static str, A, Box<S>),
    Par(Box<S>, Box<S>),
    Await(A, Box<S>),
    Repeat(Box<S>, A),
    /// With the stride.
    For(&'static str, A, A, i8, Box<S>),
    Or(Box<S>, Box<S>),
    /// Of the one array, `v`.
    Store(A, A),
    Fill(Vec<A>),
    Read(&'static str),
    PrintText,
    /// `call p(a; x)`, for `proc p(val x, res y) is S end`, which is declared around the program.
    Call(A, &'static str),
    /// With the values of `x` and `y`, and the variable for the result.
    Inside([Option<IBig>; 2], &'static str, Box<S>),
}

pub const INPUT: [i64; 3] = [2, 0, 1];
/// In the heap, how much of the input has been read.
pub const CONSUMED: &str = "#";

pub type Heap = BTreeMap<String, IBig>;

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// The body of `p`. It mentions only its parameters, the array and the global `g`.
    pub procedure: &'static S,
    pub bare: bool,
    pub steps: bool,
    pub unfold: bool,
    pub lazy: bool,
    pub both: bool,
    pub nonzero: bool,
    pub numbers: &'static str,
    pub unset_is_zero: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Move {
    /// The rules are outermost first.
    Step {
        rules: Vec<&'static str>,
        program: S,
        heap: Heap,
        output: Vec<String>,
    },
    Abort(Heap),
    Stuck,
}

enum Failure {
    Abort,
    Stuck,
}

pub fn seq(first: S, second: S) -> S {
    S::Seq(Box::new(first), Box::new(second))
}

/// A move that would lead to `pattern`, which has a bare state in it, leads to `rest` by `rule`.
fn finishing(mut moves: Vec<Move>, pattern: &S, rule: &'static str, rest: &S) -> Vec<Move> {
    for next in &mut moves {
        if let Move::Step { rules, program, .. } = next
            && program == pattern
        {
            (rules[0], *program) = (rule, rest.clone());
        }
    }
    moves
}

fn is_value(expr: &A) -> bool {
    matches!(expr, A::Num(_) | A::Bool(_))
}

fn number(value: &A) -> IBig {
    match value {
        A::Num(number) => number.clone(),
        truth => u8::from(*truth == A::Bool(true)).into(),
    }
}

fn cell(index: &A) -> String {
    format!("v[{}]", number(index))
}

/// Returns the old value.
fn put(heap: &mut Heap, name: &str, value: Option<IBig>) -> Option<IBig> {
    let old = heap.remove(name);
    heap.extend(value.map(|value| (name.to_owned(), value)));
    old
}

impl Rules {
    fn holds(self, value: &A) -> bool {
        match value {
            A::Num(number) => *number > IBig::ZERO || self.nonzero && *number != IBig::ZERO,
            other => *other == A::Bool(true),
        }
    }

    fn settled(self, operator: &str, left: &A) -> Option<A> {
        match (operator, self.holds(left)) {
            ("and", false) if self.lazy => Some(A::Bool(false)),
            ("or", true) | ("->", false) if self.lazy => Some(A::Bool(true)),
            _ => None,
        }
    }

    fn done(self) -> S {
        if self.bare { S::Done } else { S::Skip }
    }

    fn apply(self, operator: &str, left: &A, right: &A) -> Result<A, Failure> {
        let (a, b) = match operator {
            "and" => return Ok(A::Bool(self.holds(left) && self.holds(right))),
            "or" => return Ok(A::Bool(self.holds(left) || self.holds(right))),
            "->" => return Ok(A::Bool(!self.holds(left) || self.holds(right))),
            _ => (number(left), number(right)),
        };
        let result = match operator {
            "/" | "%" if b == IBig::ZERO => return Err(Failure::Stuck),
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a / b,
            "%" => a % b,
            "!=" => return Ok(A::Bool(a != b)),
            _ => {
                return Ok(A::Bool(
                    operator.contains(['<', '=', '>'][(a.cmp(&b) as i8 + 1) as usize]),
                ));
            }
        };
        let modulus = IBig::ONE << 32;
        match self.numbers {
            "nat" if result < IBig::ZERO => Err(Failure::Abort),
            "monus" => Ok(A::Num(result.max(IBig::ZERO))),
            "u32" => Ok(A::Num((result % &modulus + &modulus) % &modulus)),
            _ => Ok(A::Num(result)),
        }
    }

    fn read(self, name: &str, heap: &Heap) -> Option<IBig> {
        heap.get(name).cloned().or(self.unset_is_zero.then_some(IBig::ZERO))
    }

    fn evaluate(self, expr: &A, heap: &Heap) -> Result<A, Failure> {
        match expr {
            A::Num(_) | A::Bool(_) => Ok(expr.clone()),
            A::Var(name) => self.read(name, heap).map(A::Num).ok_or(Failure::Stuck),
            A::Cell(index) => self
                .read(&cell(&self.evaluate(index, heap)?), heap)
                .map(A::Num)
                .ok_or(Failure::Stuck),
            A::Not(inner) => Ok(A::Bool(!self.holds(&self.evaluate(inner, heap)?))),
            A::Op(operator, left, right) => {
                let left = self.evaluate(left, heap)?;
                match self.settled(operator, &left) {
                    Some(truth) => Ok(truth),
                    None => self.apply(operator, &left, &self.evaluate(right, heap)?),
                }
            }
        }
    }

    fn reduce(self, expr: &A, heap: &Heap, rules: &mut Vec<&'static str>) -> Result<A, Failure> {
        let mut inside = |rule, inner| {
            rules.push(rule);
            self.reduce(inner, heap, rules).map(Box::new)
        };
        let rule = match expr {
            A::Not(inner) if !is_value(inner) => {
                return Ok(A::Not(inside("small-not-congruence", inner)?));
            }
            A::Cell(index) if !is_value(index) => {
                return Ok(A::Cell(inside("small-index-congruence", index)?));
            }
            A::Op(op, left, right) if !is_value(left) => {
                return Ok(A::Op(op, inside("small-op-left", left)?, right.clone()));
            }
            A::Op(op, left, _) if self.settled(op, left).is_some() => "small-short-circuit",
            A::Op(op, left, right) if !is_value(right) => {
                return Ok(A::Op(op, left.clone(), inside("small-op-right", right)?));
            }
            A::Not(_) => "small-not",
            A::Op(..) => "small-op",
            _ => "small-var",
        };
        rules.push(rule);
        self.evaluate(expr, heap)
    }

    /// The moves of a whole program.
    pub fn moves(self, program: &S, heap: &Heap) -> Vec<Move> {
        if *program == S::Abort { Vec::new() } else { self.inner_moves(program, heap) }
    }

    fn inner_moves(self, program: &S, heap: &Heap) -> Vec<Move> {
        self.try_moves(program, heap).unwrap_or_else(|failure| match failure {
            Failure::Abort => vec![Move::Abort(heap.clone())],
            Failure::Stuck => vec![Move::Stuck],
        })
    }

    fn under(
        self,
        rule: &'static str,
        inner: &S,
        heap: &Heap,
        rebuild: impl Fn(Box<S>) -> S,
    ) -> Vec<Move> {
        let lift = |step| match step {
            Move::Step { rules, program, heap, output } => Move::Step {
                rules: [vec![rule], rules].concat(),
                program: rebuild(Box::new(program)),
                heap,
                output,
            },
            other => other,
        };
        self.inner_moves(inner, heap).into_iter().map(lift).collect()
    }

    fn expression_step(self, program: &S, heap: &Heap) -> Option<Result<Vec<Move>, Failure>> {
        let mut reduced = program.clone();
        let (rule, exprs) = match &mut reduced {
            S::Assign(_, expr) => ("small-assign-congruence", vec![expr]),
            S::Store(index, expr) => ("small-assign-congruence", vec![index, expr]),
            S::Fill(cells) => ("small-assign-congruence", cells.iter_mut().collect()),
            S::If(expr, ..) => ("small-if-congruence", vec![expr]),
            S::For(_, first, last, ..) => ("small-congruence", vec![first, last]),
            S::Print(expr)
            | S::Test(expr)
            | S::Assert(expr)
            | S::Block(_, expr, _)
            | S::Call(expr, _) => ("small-congruence", vec![expr]),
            _ => return None,
        };
        let expr = exprs.into_iter().find(|expr| self.steps && !is_value(expr))?;
        let mut rules = vec![rule];
        let stepped = self.reduce(expr, heap, &mut rules).map(|next| *expr = next);
        Some(stepped.map(|()| {
            vec![Move::Step { rules, program: reduced, heap: heap.clone(), output: Vec::new() }]
        }))
    }

    fn try_moves(self, program: &S, heap: &Heap) -> Result<Vec<Move>, Failure> {
        if let Some(moves) = self.expression_step(program, heap) {
            return moves;
        }
        let done = &self.done();
        let step = |rule, program: &S| {
            vec![Move::Step {
                rules: vec![rule],
                program: program.clone(),
                heap: heap.clone(),
                output: Vec::new(),
            }]
        };
        let value = |expr| self.evaluate(expr, heap);
        let writing = |rule, program: &S, heap: &Heap, writes: Vec<(String, A)>| {
            let mut heap = heap.clone();
            heap.extend(writes.into_iter().map(|(name, value)| (name, number(&value))));
            vec![Move::Step {
                rules: vec![rule],
                program: program.clone(),
                heap,
                output: Vec::new(),
            }]
        };
        let printing = |item| {
            vec![Move::Step {
                rules: vec!["S-PRINT"],
                program: self.done(),
                heap: heap.clone(),
                output: vec![item],
            }]
        };
        Ok(match program {
            S::Skip if self.bare => step("S-SKIP", done),
            S::Skip | S::Done => Vec::new(),
            S::Abort => return Err(Failure::Abort),
            S::Assign(var, expr) => {
                writing("S-ASS", done, heap, vec![(var.to_string(), value(expr)?)])
            }
            S::Store(index, expr) => {
                writing("S-ASS", done, heap, vec![(cell(&value(index)?), value(expr)?)])
            }
            S::Fill(cells) => {
                let rest =
                    heap.clone().into_iter().filter(|(name, _)| !name.starts_with("v[")).collect();
                let cells = cells
                    .iter()
                    .enumerate()
                    .map(|(index, expr)| Ok((format!("v[{index}]"), value(expr)?)));
                writing("S-ASS", done, &rest, cells.collect::<Result<_, _>>()?)
            }
            S::Read(var) => {
                let position =
                    heap.get(CONSUMED).map_or(0, |position| usize::try_from(position).unwrap());
                let next = A::Num((*INPUT.get(position).ok_or(Failure::Stuck)?).into());
                writing(
                    "S-READ",
                    done,
                    heap,
                    vec![
                        (var.to_string(), next),
                        (CONSUMED.to_owned(), A::Num((position + 1).into())),
                    ],
                )
            }
            S::Print(expr) => printing(number(&value(expr)?).to_string()),
            S::PrintText => printing("a \"text\"".to_owned()),
            S::Repeat(body, guard) => step(
                "S-REPEAT",
                &seq(
                    (**body).clone(),
                    S::If(guard.clone(), Box::new(S::Skip), Box::new(program.clone())),
                ),
            ),
            S::For(var, first, last, stride, body) => {
                let (first, last) = (number(&value(first)?), number(&value(last)?));
                let rest = S::For(
                    var,
                    A::Num(&first + *stride),
                    A::Num(last.clone()),
                    *stride,
                    body.clone(),
                );
                let next =
                    if first == last { (**body).clone() } else { seq((**body).clone(), rest) };
                match (&last - &first) * *stride < IBig::ZERO {
                    true => step("S-FOR.F", done),
                    false => {
                        writing("S-FOR.T", &next, heap, vec![(var.to_string(), A::Num(first))])
                    }
                }
            }
            S::Or(left, right) => [step("S-OR.L", left), step("S-OR.R", right)].concat(),
            S::Call(expr, target) => {
                let locals = [Some(number(&value(expr)?)), self.read(target, heap)];
                step("S-CALL", &S::Inside(locals, target, Box::new(self.procedure.clone())))
            }
            S::Inside(locals, target, body) => self.call(locals, target, body, heap),
            S::Test(guard) if self.holds(&value(guard)?) => step("S-TEST", done),
            S::Test(_) => return Err(Failure::Abort),
            S::Assert(guard) if self.holds(&value(guard)?) => step("S-ASSERT", done),
            S::Assert(_) => return Err(Failure::Stuck),
            S::Seq(first, second) if **first == *done => step("S-SEQ.SKIP", second),
            S::Seq(first, second) => {
                let moves =
                    self.under("S-SEQ.LEFT", first, heap, |first| S::Seq(first, second.clone()));
                finishing(moves, &seq(S::Done, (**second).clone()), "S-SEQ.SKIP", second)
            }
            S::If(guard, yes, _) if self.holds(&value(guard)?) => step("S-COND.T", yes),
            S::If(_, _, no) => step("S-COND.F", no),
            S::While(guard, body) => {
                let again = seq((**body).clone(), program.clone());
                match self.unfold {
                    false if self.holds(&value(guard)?) => step("S-WHILE.T", &again),
                    false => step("S-WHILE.F", done),
                    true => {
                        step("WHILE", &S::If(guard.clone(), Box::new(again), Box::new(S::Skip)))
                    }
                }
            }
            S::Block(var, expr, body) if !is_value(expr) => {
                step("S-BLOCK.INIT", &S::Block(var, value(expr)?, body.clone()))
            }
            S::Block(_, _, body) if **body == *done => step("S-BLOCK.END", &S::Skip),
            S::Block(var, local, body) => self.block(var, number(local), body, heap),
            S::Par(left, right) if self.both && [&**left, right] == [done; 2] => {
                step("S-PAR.DONE", done)
            }
            S::Par(left, right) => {
                let left_moves = match **left == *done && !self.both {
                    true => step("S-LPARS", right),
                    false => self.under("S-LPAR", left, heap, |left| S::Par(left, right.clone())),
                };
                let right_moves = match **right == *done && **left != *done && !self.both {
                    true => step("S-RPARS", left),
                    false => self.under("S-RPAR", right, heap, |right| S::Par(left.clone(), right)),
                };
                let left_moves = finishing(
                    left_moves,
                    &S::Par(Box::new(S::Done), right.clone()),
                    "S-LPARS",
                    right,
                );
                let right_moves = finishing(
                    right_moves,
                    &S::Par(left.clone(), Box::new(S::Done)),
                    "S-RPARS",
                    left,
                );
                [left_moves, right_moves].concat()
            }
            S::Await(guard, body) if self.holds(&value(guard)?) => {
                let mut results = Vec::new();
                self.complete(body, heap, &mut results);
                results
            }
            S::Await(..) => Vec::new(),
        })
    }

    fn block(self, var: &'static str, local: IBig, body: &S, outer: &Heap) -> Vec<Move> {
        let mut inner = outer.clone();
        put(&mut inner, var, Some(local));
        let leave = |heap: &mut Heap| put(heap, var, outer.get(var).cloned()).unwrap();
        let mut moves = self.under("S-BLOCK.BODY", body, &inner, |body| *body);
        for next in &mut moves {
            match next {
                Move::Step { program: S::Done, heap, rules, .. } => {
                    leave(heap);
                    rules[0] = "S-BLOCK.END";
                }
                Move::Step { program, heap, .. } => {
                    *program = S::Block(var, A::Num(leave(heap)), Box::new(program.clone()))
                }
                Move::Abort(heap) => _ = leave(heap),
                Move::Stuck => {}
            }
        }
        moves
    }

    fn call(
        self,
        locals: &[Option<IBig>; 2],
        target: &'static str,
        body: &S,
        outer: &Heap,
    ) -> Vec<Move> {
        let mut inner = outer.clone();
        let hidden = [0, 1].map(|index| put(&mut inner, ["x", "y"][index], locals[index].clone()));
        let mut moves = self.under("S-CALL.BODY", body, &inner, |body| *body);
        if *body == self.done() {
            moves = vec![Move::Step {
                rules: vec![""],
                program: S::Done,
                heap: inner,
                output: Vec::new(),
            }];
        }
        for next in &mut moves {
            let (Move::Step { heap, .. } | Move::Abort(heap)) = next else { continue };
            let locals = [0, 1].map(|index| put(heap, ["x", "y"][index], hidden[index].clone()));
            match next {
                Move::Step { program: program @ S::Done, heap, rules, .. } => {
                    put(heap, target, locals[1].clone());
                    (rules[0], *program) = ("S-RETURN", self.done());
                }
                Move::Step { program, .. } => {
                    *program = S::Inside(locals, target, Box::new(program.clone()))
                }
                _ => {}
            }
        }
        moves
    }

    /// The distinct results of a body that neither loops nor prints.
    fn complete(self, body: &S, heap: &Heap, results: &mut Vec<Move>) {
        let mut moves = self.inner_moves(body, heap);
        if *body == self.done() {
            moves.clear();
            let done = Move::Step {
                rules: vec!["B-AWAIT"],
                program: self.done(),
                heap: heap.clone(),
                output: Vec::new(),
            };
            results.extend((!results.contains(&done)).then_some(done));
        }
        for next in moves {
            match next {
                Move::Step { program, heap, .. } => self.complete(&program, &heap, results),
                failure => results.extend((!results.contains(&failure)).then_some(failure)),
            }
        }
    }
}
