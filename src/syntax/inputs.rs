//! Finds a program's inputs: the globals that it may read before it has set them.

use fixedbitset::FixedBitSet;

use super::{ParsedProgram, Scope, Stmt, Term, VarId};

/// The search looks at this many statements, and the screen has no room for more inputs than this.
const MAX_STATEMENTS: usize = 5000;
const MAX_INPUTS: usize = 16;
/// Calls nest the search, as they do a run.
const MAX_CALLS: usize = 20;

/// A definite-assignment analysis.
struct InputSearch<'a> {
    program: &'a ParsedProgram,
    inputs: Vec<VarId>,
    /// The procedures whose bodies are being searched.
    open: Vec<usize>,
    statements: usize,
}

impl ParsedProgram {
    /// The inputs, in the order in which they are first read.
    pub fn inputs(&self) -> Vec<VarId> {
        let mut search =
            InputSearch { program: self, inputs: Vec::new(), open: Vec::new(), statements: 0 };
        let mut assigned = FixedBitSet::with_capacity(self.tree.variables().len());
        let roots =
            self.listing.as_ref().map_or(std::slice::from_ref(&self.root), |all| &all.lines);
        roots.iter().for_each(|root| search.sequence(root, &mut assigned));
        search.inputs
    }
}

impl InputSearch<'_> {
    /// `assigned` has the variables that are surely set before `term`, and then those after it.
    fn sequence(&mut self, term: &Term, assigned: &mut FixedBitSet) {
        for term in term.sequence() {
            self.statements += 1;
            if self.statements > MAX_STATEMENTS {
                return;
            }
            match &term.stmt {
                Stmt::Seq(..) => self.sequence(term, assigned),
                Stmt::Repeat(body, _) => {
                    self.sequence(body, assigned);
                    self.note_reads(term, assigned);
                }
                _ => self.statement(term, assigned),
            }
        }
    }

    fn statement(&mut self, term: &Term, assigned: &mut FixedBitSet) {
        self.note_reads(term, assigned);
        assigned.extend(term.stmt.targets().map(VarId::index));
        if let Stmt::Call(call) = &term.stmt
            && !self.open.contains(&call.procedure)
            && self.open.len() < MAX_CALLS
        {
            self.open.push(call.procedure);
            self.sequence(&self.program.procedures[call.procedure].body, assigned);
            self.open.pop();
        }
        let after_bodies = term.stmt.bodies().map(|body| {
            let mut after = assigned.clone();
            self.sequence(body, &mut after);
            after
        });
        let is_par = matches!(term.stmt, Stmt::Par(..));
        let after =
            after_bodies.reduce(|one, other| if is_par { &one | &other } else { &one & &other });
        // A loop may not run its body at all.
        if let Some(after) = after.filter(|_| !term.stmt.is_loop()) {
            *assigned = after;
        }
    }

    fn note_reads(&mut self, term: &Term, assigned: &FixedBitSet) {
        let tree = &self.program.tree;
        for var in term.stmt.expressions().flat_map(|expr| tree.mentions(expr)) {
            let is_input = tree[var].scope == Scope::Global && !assigned[var.index()];
            if is_input && self.inputs.len() < MAX_INPUTS && !self.inputs.contains(&var) {
                self.inputs.push(var);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_input_is_read_before_it_is_surely_set() {
        let cases = [
            ("y := 1; while x > 1 do (y := y * x; x := x - 1)", "x"),
            ("if a > 0 then (p := 1; q := 1) else p := 2; r := p + q", "a q"),
            ("while n > 0 do t := 1; u := t; read v; w := v", "n t"),
            ("repeat k := 1 until k = m", "m"),
            ("proc p(val a) is g := a + h end; call p(1); z := g", "h"),
        ];
        for (text, expected) in cases {
            let program = crate::testing::read(text);
            let names =
                Vec::from_iter(program.inputs().iter().map(|&var| program.tree[var].name.as_str()));
            assert_eq!(names.join(" "), expected, "{text}");
        }
    }
}
