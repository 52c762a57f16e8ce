//! The rules as they are printed, by rewriting whole terms. Shares no code with the engine.

use std::collections::BTreeMap;

use dashu_int::IBig;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum A {
    Num(IBig),
    Bool(bool),
    Var(&'static str),
    Not(Box<A>),
    Op(&'static str, Box<A>, Box<A>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum S {
    Skip,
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
}

pub type Heap = BTreeMap<&'static str, IBig>;

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// 0 for classic, 1 for imp and 2 for fine.
    pub set: usize,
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
        output: Vec<IBig>,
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

fn is_value(expr: &A) -> bool {
    matches!(expr, A::Num(_) | A::Bool(_))
}

fn holds(value: &A) -> bool {
    matches!(value, A::Bool(true)) || matches!(value, A::Num(number) if *number > IBig::ZERO)
}

fn number(value: &A) -> IBig {
    let A::Num(number) = value else { panic!("{value:?} is no number") };
    number.clone()
}

impl Rules {
    fn apply(self, operator: &str, left: &A, right: &A) -> Result<A, Failure> {
        let (a, b) = match operator {
            "and" => return Ok(A::Bool(holds(left) && holds(right))),
            "or" => return Ok(A::Bool(holds(left) || holds(right))),
            "->" => return Ok(A::Bool(!holds(left) || holds(right))),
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
            "u32" => Ok(A::Num((result % &modulus + &modulus) % &modulus)),
            _ => Ok(A::Num(result)),
        }
    }

    fn evaluate(self, expr: &A, heap: &Heap) -> Result<A, Failure> {
        match expr {
            A::Num(_) | A::Bool(_) => Ok(expr.clone()),
            A::Var(name) => heap
                .get(name)
                .cloned()
                .or(self.unset_is_zero.then_some(IBig::ZERO))
                .map(A::Num)
                .ok_or(Failure::Stuck),
            A::Not(inner) => Ok(A::Bool(!holds(&self.evaluate(inner, heap)?))),
            A::Op(operator, left, right) => {
                self.apply(operator, &self.evaluate(left, heap)?, &self.evaluate(right, heap)?)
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
            A::Op(op, left, right) if !is_value(left) => {
                return Ok(A::Op(op, inside("small-op-left", left)?, right.clone()));
            }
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
        let (rule, expr) = match &mut reduced {
            S::Assign(_, expr) => ("small-assign-congruence", expr),
            S::If(expr, ..) => ("small-if-congruence", expr),
            S::Print(expr) | S::Test(expr) | S::Assert(expr) | S::Block(_, expr, _) => {
                ("small-congruence", expr)
            }
            _ => return None,
        };
        if self.set != 2 || is_value(expr) {
            return None;
        }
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
        let name = |names: [&'static str; 3]| names[self.set];
        let step = |rule, program: &S| {
            vec![Move::Step {
                rules: vec![rule],
                program: program.clone(),
                heap: heap.clone(),
                output: Vec::new(),
            }]
        };
        let value = |expr| self.evaluate(expr, heap);
        Ok(match program {
            S::Skip => Vec::new(),
            S::Abort => return Err(Failure::Abort),
            S::Assign(var, expr) => {
                let mut heap = heap.clone();
                heap.insert(var, number(&value(expr)?));
                vec![Move::Step {
                    rules: vec![name(["S-ASS", "ASSIGN", "small-assign"])],
                    program: S::Skip,
                    heap,
                    output: Vec::new(),
                }]
            }
            S::Print(expr) => vec![Move::Step {
                rules: vec!["S-PRINT"],
                program: S::Skip,
                heap: heap.clone(),
                output: vec![number(&value(expr)?)],
            }],
            S::Test(guard) if holds(&value(guard)?) => step("S-TEST", &S::Skip),
            S::Test(_) => return Err(Failure::Abort),
            S::Assert(guard) if holds(&value(guard)?) => step("S-ASSERT", &S::Skip),
            S::Assert(_) => return Err(Failure::Stuck),
            S::Seq(first, second) if **first == S::Skip => {
                step(name(["S-SEQ.SKIP", "SEQ1", "small-seq"]), second)
            }
            S::Seq(first, second) => self.under(
                name(["S-SEQ.LEFT", "SEQ2", "small-seq-congruence"]),
                first,
                heap,
                |first| S::Seq(first, second.clone()),
            ),
            S::If(guard, yes, _) if holds(&value(guard)?) => {
                step(name(["S-COND.T", "IF1", "small-iftrue"]), yes)
            }
            S::If(_, _, no) => step(name(["S-COND.F", "IF2", "small-iffalse"]), no),
            S::While(guard, body) => {
                let again = seq((**body).clone(), program.clone());
                match self.set {
                    0 if holds(&value(guard)?) => step("S-WHILE.T", &again),
                    0 => step("S-WHILE.F", &S::Skip),
                    _ => step(
                        name(["", "WHILE", "small-while"]),
                        &S::If(guard.clone(), Box::new(again), Box::new(S::Skip)),
                    ),
                }
            }
            S::Block(var, expr, body) if !is_value(expr) => {
                step("S-BLOCK.INIT", &S::Block(var, value(expr)?, body.clone()))
            }
            S::Block(_, _, body) if **body == S::Skip => step("S-BLOCK.END", &S::Skip),
            S::Block(var, local, body) => self.block(var, number(local), body, heap),
            S::Par(left, right) => {
                let left_moves = match **left {
                    S::Skip => step("S-LPARS", right),
                    _ => self.under("S-LPAR", left, heap, |left| S::Par(left, right.clone())),
                };
                let right_moves = match **right {
                    S::Skip if **left != S::Skip => step("S-RPARS", left),
                    _ => self.under("S-RPAR", right, heap, |right| S::Par(left.clone(), right)),
                };
                [left_moves, right_moves].concat()
            }
            S::Await(guard, body) if holds(&value(guard)?) => {
                let mut results = Vec::new();
                self.complete(body, heap, &mut results);
                results
            }
            S::Await(..) => Vec::new(),
        })
    }

    fn block(self, var: &'static str, local: IBig, body: &S, outer: &Heap) -> Vec<Move> {
        let mut inner = outer.clone();
        inner.insert(var, local);
        let leave = |heap: &mut Heap| match outer.get(var) {
            Some(hidden) => heap.insert(var, hidden.clone()).unwrap(),
            None => heap.remove(var).unwrap(),
        };
        let mut moves = self.under("S-BLOCK.BODY", body, &inner, |body| *body);
        for next in &mut moves {
            match next {
                Move::Step { program, heap, .. } => {
                    *program = S::Block(var, A::Num(leave(heap)), Box::new(program.clone()))
                }
                Move::Abort(heap) => _ = leave(heap),
                Move::Stuck => {}
            }
        }
        moves
    }

    /// The distinct results of a body that neither loops nor prints.
    fn complete(self, body: &S, heap: &Heap, results: &mut Vec<Move>) {
        let mut moves = self.inner_moves(body, heap);
        if *body == S::Skip {
            moves.clear();
            let done = Move::Step {
                rules: vec!["B-AWAIT"],
                program: S::Skip,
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
