//! What the reader accepts, what it says when it does not, and its limits.

use crate::common::{factor, heap, is_full_run, json, json_lines, piped, save, share, whilst};

#[test]
fn these_forms_read_as_shown() {
    let cases = [
        ("x := 09;;", "x := 9"),
        ("write(x, \" \", y); print (x + 1) * 2,y", "print x, \" \", y; print (x + 1) * 2, y"),
        ("for (;; print i, i++) {}", "while true do (skip; print i; i := i + 1)"),
        ("program\n  var p : nat;\nbegin p := 2 end", "p := 0; p := 2"),
        ("program p pre n > 0; post n > 1 is n := n + 1 end", "n := n + 1"),
        (
            "{- a {note} -} {-x < 0} while k /= 2 do {--k; j--}",
            "while k != 2 do (k := k - 1; j := j - 1)",
        ),
        ("x := a or (if b then 1 else 2) = 1", "x := a or (if b then 1 else 2) = 1"),
        ("x := a or (if b then y := 1)", "x := a [] (if b then y := 1 else skip)"),
        (
            "REPEAT\n  x := 1\n  y := 2\nUNTIL x > 0\nz := 3",
            "repeat x := 1; y := 2 until x > 0; z := 3",
        ),
        ("x := - 3 * -y", "x := -3 * (0 - y)"),
        ("x := not - 1", "x := (not) - 1"),
        ("⊢ {∃p | x = 2p} x, y := y, x", "begin loc y' := x; x := y; y := y' end"),
        ("i, s = 0, 1", "i := 0; s := 1"),
        ("i, a[i] := 1, i", "begin loc a' := i; begin loc a'' := i; i := 1; a[a'] := a'' end end"),
        (
            "while x # 0:\n  if x > 1:\n    x = 1\n  elif x:\n    x = 0\n  else:\n    abort",
            "while x != 0 do if x > 1 then x := 1 else if x then x := 0 else abort",
        ),
        ("begin let v = 3 in { w := v }; u := v end", "begin loc v := 3; w := v end; u := v"),
        ("let v = 3 in (w := v); u := v end", "begin loc v := 3; w := v; u := v end"),
        ("program p;\nwhile a do\n  b := 1;\nc := 1\nend.", "while a do (b := 1); c := 1"),
        ("{ x = 1 } { y = x + 1 } { z = y }", "x := 1; y := x + 1; z := y"),
        ("int y; { inv[0] = 2 }", "y := 0; inv[0] := 2"),
        ("proc bound(n) is skip end; { bound(3) }", "call bound(3)"),
        ("proc := abs(3); program := min(1, 2)", "proc := abs(3); program := min(1, 2)"),
        ("x′ := 1; x’’ := x'", "x' := 1; x'' := x'"),
        ("var a = 2, b", "a := 2; b := 0"),
        (
            "program p(a);\nvar a, b: nat; c: bool;\na ::= b div 2\nend.",
            "a := 0; b := 0; c := 0; a := b / 2",
        ),
        ("program p is while a do a--; b++ end", "while a do (a := a - 1); b := b + 1"),
        (
            "if (a # 0 && b + 1 # c) # why\n{ v[0]++ }",
            "if a != 0 and b + 1 != c then v[0] := v[0] + 1 else skip",
        ),
        (
            "for (int i = 0, j = 9; i < j; i++, j--) s += i;",
            "i := 0; j := 9; while i < j do (s := s + i; i := i + 1; j := j - 1)",
        ),
        ("for (;;) {}", "while true do skip"),
        (
            "begin var a := 1; var b := a; c := b end",
            "begin loc a := 1; begin loc b := a; c := b end end",
        ),
        ("let ref a = 1 in b <- a; c <- a", "begin loc a := 1; b := a; c := a end"),
        (
            "if a then\n  b := 1\nelif c then\n  b := 2\nb := 3",
            "(if a then b := 1 else if c then b := 2 else skip); b := 3",
        ),
        (
            "cobegin a := 1; (b := 1 || c := 1) || assume a; protect a := 2 end coend",
            "(a := 1; (b := 1 par c := 1)) par (?a; await true protect a := 2 end)",
        ),
        ("write(“a // (* {”); print \"\\\"\\n\\\\\"", "print \"a // (* {\"; print \"\\\"\\n\\\\\""),
        (
            "int v[3]; x := [1]; v := [1]; v[x] += [2]; w := []",
            "x := 1; v := [1]; v[x] := v[x] + 2; w := []",
        ),
        ("if x\n  (a := 1)\n  (a := 2)\nb := 3", "(if x then a := 1 else a := 2); b := 3"),
        ("if x a := 1\nb := 2", "(if x then a := 1 else skip); b := 2"),
        ("if x {a := 1} {b := 2}", "(if x then a := 1 else skip); b := 2"),
        ("if x\n  a := 1;\n  b := 2", "if x then (a := 1; b := 2) else skip"),
        (
            "if a then\n  if b then\n    x := 1\nelse\n  x := 2",
            "if a then (if b then x := 1 else skip) else x := 2",
        ),
        (
            "if a\n  then\n    x := 1\n    y := 1\n  else x := 2",
            "if a then (x := 1; y := 1) else x := 2",
        ),
        (
            "while a do x := 1; end while;\nIf TRUE Then Skip endif",
            "while a do (x := 1); if true then skip else skip",
        ),
        ("while (x < 3) # count\n{ x += 1 }", "while x < 3 do x := x + 1"),
        ("x := 7\n  %2\n--1", "x := 7 % 2 - -1"),
        ("while a do x := 1 par y := 2; z := 3", "((while a do x := 1) par y := 2); z := 3"),
        (
            "assert ∀i. i < 1 ∨ ∃j. j = i → ⊥",
            "assert forall i. i < 1 or (exists j. j = i -> false)",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(
            json_lines(&["trace", "-e", text, "--max-steps", "1"])[0]["program"],
            expected,
            "{text}"
        );
    }
}

#[test]
fn each_slip_gets_its_place_cause_and_fix() {
    let cases = [
        ("if x > 0 do y := 1", "1:10", "expected `then`"),
        ("while x > 0; y := 1", "1:12", "expected `do`"),
        ("x := 1 y := 2", "1:8", "missing `;`"),
        ("x := 1 +\ny := 2", "1:9", "the line ends here"),
        ("x := (1 + 2\ny := 3", "2:1", "opened here"),
        ("x := 1;\n{ y := 2", "2:1", "this `{` is never closed"),
        ("x := 1 (* open", "1:8", "end it with `*)`"),
        ("while a do\n  if b then c := 1\nod", "3:1", "expected `fi` or `end` to close the `if`"),
        ("whlie x > 0 do skip", "1:1", "did you mean `while`"),
        ("if x > 0 then skip esle skip", "1:20", "did you mean `else`"),
        ("x := 1 -- one", "1:8", "two ways"),
        ("x := 2.5", "1:6", "decimal"),
        ("do := 1", "1:1", "reserved"),
        ("if x # is it set?\nthen skip", "1:6", "`!=`"),
        ("if x => 0 then skip", "1:6", "`>=`"),
        ("if x > 0 and y + 1 then skip", "1:14", "`y + 1 > 0`"),
        ("if x\n  a := 1\n  b := 2", "3:3", "if x then a := 1 else b := 2"),
        ("for i := 1 do skip", "1:12", "`to` or `downto`"),
        ("repeat skip", "1:12", "expected `until`"),
        ("if x < 0 then: skip", "1:14", "leave out the `:`"),
        ("while (n != 0);", "1:15", "do skip"),
        ("x, y := 1", "1:1", "as many values"),
        ("x, x := 1, 2", "1:4", "assigned twice"),
        ("x := 1 {inv I: x > }", "1:20", "expected a number"),
        ("x := 1 {x = 1 * 2 * … * n}", "1:21", "`n!`"),
        ("x := 1 {x = 1 + ... + n}", "1:17", "dots cannot"),
        ("if rand() then skip", "1:4", "`S1 or S2`"),
        ("while more() > 0 do skip", "1:7", "`more` is not defined"),
        ("frobnicate x", "1:1", "starts no statement"),
        ("x := !y + 1", "1:7", "compare it"),
        ("inv x > 0; x := 1; while x do skip", "1:1", "belongs to no loop"),
        ("x := 0; if x then {x = 1} else skip", "1:27", "this is an annotation"),
        ("proc add is skip; call ad", "1:19", "did you mean `add`"),
        ("(proc p is skip); call p", "1:19", "only in its own sequence"),
        ("proc p(res r) is skip end; p(1)", "1:28", "plain variable"),
        ("proc p is skip; proc p is abort", "1:17", "declared twice"),
        ("proc p(a) { skip }", "1:11", "`is` or `begin`"),
        ("function f(x) { }", "1:1", "functions"),
        ("if f(x) > 0 then skip", "1:4", "functions"),
        ("x := \"hi\"", "1:6", "can only be printed"),
        ("print \"hi", "1:7", "not closed"),
        ("x := v[0]; y := v", "1:17", "both as an array and as a number"),
        ("x := 1 + [2, 3]", "1:10", "only be assigned to an array"),
        ("x := 1,000", "1:7", "digits only"),
        ("print 1,000", "1:8", "digits only"),
        ("n := 1 + input()", "1:10", "`read x`"),
        ("try skip catch skip", "1:1", "`try`"),
        ("let x = 1", "1:1", "`let x := a in"),
        ("skip; program p", "1:7", "can only come first"),
        ("1: x := a + b + c", "1:1", "not a WHILE3ADDR instruction"),
        ("// whilst: --max-steps 3", "1:1", "cannot be given in a file"),
        ("größe := \u{1b}[2J", "1:10", "␛"),
        ("repeat 25 times skip", "1:8", "found `25`"),
        ("while * do skip", "1:7", "`S1 or S2`"),
        ("while (*) x := 1; if (*) x > 0 then skip", "1:8", "`read x`"),
        ("while (x > 1) {x /= 2}\nskip", "1:16", "x := x / ..."),
        ("x := 1 {x > }", "1:13", "expected a number"),
        ("x := 1 {x > 0, y > 0}", "1:14", "join two conditions with `and`"),
        ("{forall k. a[k] = } x := 1", "1:19", "expected a number"),
        ("{forall k a[k] = 0} x := 1", "1:9", "to close the `{`"),
        ("x := 1 {{y = 2 x}}", "1:16", "`*` or `and` missing"),
        ("x := 1 {y = f(x)}", "1:13", "`f` is not defined"),
        ("x := old(x)", "1:6", "only an annotation"),
        ("x = 1 {prime(x)}", "1:8", "`prime` is not defined"),
        ("x := 1 {x > 0 ^ y > 0}", "1:15", "a power, or mean \"and\""),
        ("x := 1 {even(x) ^ y = 1}", "1:9", "a power, or mean \"and\""),
        ("x := 1 {0 < x > y}", "1:15", "point one way"),
        ("x := 1 {x > 0\ny := 2", "2:1", "to close the `{`"),
        ("while x > 0 { whle x > 1 do skip }", "1:15", "did you mean `while`"),
    ];
    for (text, place, words) in cases {
        let ran = whilst(&["run", "-e", text]);
        assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{text}");
        assert!(
            ran.err.contains(&format!(":{place}\n"))
                && ran.err.contains(words)
                && ran.err.contains('^'),
            "{text}\n{}",
            ran.err
        );
    }
}

#[test]
fn a_misleading_layout_warns_and_shows_both_readings() {
    for text in ["while x > 1 do y := 1; x := 0", "while x > 1 do y := 1;\n    x := 0"] {
        let warning = whilst(&["run", "-e", text]).err;
        assert!(
            warning.contains("(while x > 1 do y := 1); x := 0")
                && warning.contains("while x > 1 do (y := 1; x := 0)"),
            "{warning}"
        );
    }
}

#[test]
fn a_thread_that_is_indented_under_a_loop_but_outside_it_warns() {
    let warning = whilst(&["run", "-e", "while c do\n  (x := 1) par (y := 1)"]).err;
    assert!(warning.contains("(while c do (x := 1)) par y := 1"), "{warning}");
}

#[test]
fn a_file_that_is_no_program_is_named_as_what_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        (folder.path().to_str().unwrap().to_owned(), "directory"),
        ("nowhere.while".to_owned(), "no such file"),
        (save(folder.path(), "a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), "binary"),
        (save(folder.path(), "a.rtf", "{\\rtf1 x := 1}"), "formatting"),
        (save(folder.path(), "big.while", " ".repeat((8 << 20) + 1)), "8 MiB"),
    ];
    for (path, words) in cases {
        let ran = whilst(&["run", &path]);
        assert!(ran.status == 2 && ran.err.contains(words), "{path}: {}", ran.err);
    }
}

#[test]
fn set_takes_what_people_type() {
    for typed in ["x=3,y=-5", " x = 3 , y = −5 ", "x:=3; y:=-5", "{x ↦ 3, y ↦ -5}", "x=1 y=-5 x=3"]
    {
        assert_eq!(
            heap(&json(&["run", "-e", "x := x; y := y", "--set", typed])["store"]),
            "{x ↦ 3, y ↦ -5}",
            "{typed}"
        );
    }
    assert!(
        whilst(&["run", "-e", "count := 1", "--set", "cuont=2"])
            .err
            .contains("did you mean `count`")
    );
    assert_eq!(whilst(&["run", "-e", "x := x", "--set", "x=1.5"]).status, 2);
    assert_eq!(whilst(&["run", "-e", "x := x", "--set", "x=-1", "--numbers", "nat"]).status, 2);
}

#[test]
fn an_error_in_a_long_line_shows_only_its_surroundings() {
    let text = format!("{}y := ; {}", "x := 1; ".repeat(2000), "z := 1; ".repeat(2000));
    let message = piped(&["run", "-"], text.as_bytes()).err;
    assert!(
        message.len() < 500 && message.contains("y := ;") && message.contains(":1:16006"),
        "{message}"
    );
}

fn nested(depth: usize) -> [String; 8] {
    let around = |before: &str, inside: &str, after: &str| {
        [&before.repeat(depth), inside, &after.repeat(depth)].concat()
    };
    [
        format!("x := {}", around("1 + (", "1", ")")),
        format!("x := {}", around("", "1", " + 1")),
        format!("if {} then x := 1", around("not ", "true", "")),
        around("if true then ", "x := 1", ""),
        around("while x < 1 do (", "x := 1", "; skip)"),
        around("begin loc a := 1; ", "x := a", " end"),
        around("(", "x := 1", " par skip)"),
        around("await true protect ", "x := 1", " end"),
    ]
}

#[test]
fn no_stage_overflows_the_stack_below_the_nesting_limit() {
    let jobs: [&[&str]; 7] = [
        &["run", "--semantics", "fine", "--unset", "zero"],
        &["trace", "--max-steps", "2", "--format", "json"],
        &["derive", "--standalone"],
        &["derive", "--step", "1"],
        &["lower"],
        &["explore"],
        &["debug", "--batch", "-x", "end", "-x", "back"],
    ];
    let texts = nested(999);
    for (text, job) in share(texts.iter().flat_map(|text| jobs.map(|job| (text, job)))) {
        let ran = piped(&[job, &["-"]].concat(), text.as_bytes());
        assert!(
            ran.status < 2 || ran.err.contains("`par`") || ran.err.contains("`await`"),
            "{job:?} {text:.40}: {:.300}",
            ran.err
        );
    }
    for text in share(texts) {
        let mut debugger = whilst::Debugger::new(
            &whilst::Program::parse(&text, &whilst::Options::default()).unwrap(),
        );
        assert!(debugger.step().is_some() && !debugger.residual().is_empty());
    }
}

#[test]
fn past_the_nesting_limit_a_program_is_refused() {
    for text in nested(1001).into_iter().chain(share(nested(2000 * factor()))) {
        let ran = piped(&["run", "-"], text.as_bytes());
        assert!(
            ran.status == 2 && ran.err.contains("nested more than 1000"),
            "{text:.40}: {:.300}",
            ran.err
        );
    }
}

#[test]
fn a_long_sequence_is_not_nesting() {
    let length = if is_full_run() { 20_000 * factor() } else { 5_000 };
    let ran = piped(
        &["debug", "-", "--batch", "-x", "step", "-x", "end"],
        "x := x + 1\n".repeat(length).as_bytes(),
    );
    let thousands = length / 500 - 1;
    assert!(
        ran.out.ends_with(&format!(
            "⟨skip, {{x ↦ {length}}}⟩  // terminated after {thousands},999 steps\n"
        )),
        "{:.300}",
        ran.err
    );
}

#[test]
fn what_would_surprise_gets_a_warning_and_what_is_tidy_gets_none() {
    let cases = [
        ("x := 1;\nif x then\nx := 2\nelse\nx := 3;\nx := 4", "not part of the body"),
        ("proc p is skip", "only declares procedures"),
        ("l := 5; k := !l", "L1"),
        ("x := 1; if x = 2 or 3 then skip", "condition by itself"),
        ("x := 1; while x < 99 do (x := x + 1; if 50 - x then skip)", "negative at step 251"),
        ("x := 0;\nwhile x <\n 3 do\n    x := x + 1; x := 9", "layout is irregular"),
        (
            "x := 0\nwhile x < 3 do\n  x := x + 1; y := x\n  if y > 1 then\n    y  := 0\n    zz := 1\n  else\n    skip",
            "",
        ),
        ("x := 0;\n(x := 1; x := 2)\npar\n(x := 3);\nprint x", ""),
        ("t := true; t := !t; if !t then skip", ""),
        ("while (nondet) x := 1", "`S1 or S2`"),
        ("a := [1, 2,\n      3];\nif a[0] < 2 then\n  m := 1;\nt := 2", ""),
        ("a := 1 +\n  2;\nif a < 2 then\n  m := 1;\nt := 2", ""),
        ("x = 1; {x = 2}", "a block that assigns"),
        ("x := 1; y := 2\n{x = 1; y = 2}", "a block that assigns"),
        ("{true} x = 0; while (x < 1) {x = 1} {x = 2;}", "a block that assigns"),
        ("{true} x = 1; if (x) {x = 2} else {x = 3} {x = 2}", ""),
        ("{x = 1} par {x = 2}", ""),
        ("proc p is\n  if false then\n    x := 1;\n  x := 2\nend;\ncall p", "indentation decides"),
        ("proc p is\n  if false then\n    x := 1\nend;\ncall p", ""),
        ("begin\n  while false do\n    x := 1;\n  x := 2\n  end\nend", "is not indented under it"),
        ("if false then\n  x := 1\nelif true then\n  x := 2\nelse\n  x := 3\nfi", ""),
        ("b := 2 > 1; c := 0 {b | c}", "this bar is `or`"),
        ("b := 2; c := 4 {b | c} {b > 2 | c > 2} {odd(b) | even(c)} {T}", ""),
    ];
    for (text, words) in cases {
        let ran = whilst(&["run", "-e", text]);
        assert!(
            ran.status == 0 && ran.err.contains(words) && ran.err.is_empty() == words.is_empty(),
            "{text}\n{}",
            ran.err
        );
    }
}

#[test]
fn a_refusal_outside_the_text_names_its_true_cause() {
    assert!(whilst(&["analyse", "a.while"]).err.contains("there is no command `analyse`"));
    assert!(whilst(&["prvoe", "a.while"]).err.contains("did you mean `prove`"));
    // It has 2.9 million bits, and so is within the limit.
    assert_eq!(json(&["run", "-e", "x := fib(4200000) % 10"])["store"]["x"], "0");
}
