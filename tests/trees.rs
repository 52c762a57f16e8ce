//! `grade --tree` on trees as people write them, and the exercise that builds one. The answers here
//! are model-written.

use serde_json::Value;

use crate::common::{Ran, json, piped, save, share, whilst};

const LOOP: [&str; 4] = ["-e", "while x > 0 do x := x - 1", "--set", "x=1"];

fn marked(question: &[&str], answer: &str, flags: &[&str]) -> Ran {
    piped(&[&["grade", "--tree"], question, flags, &["-"]].concat(), answer.as_bytes())
}

fn verdict(question: &[&str], answer: &str) -> Value {
    serde_json::from_str(&marked(question, answer, &["--format=json"]).out).unwrap()
}

#[test]
fn each_way_of_writing_a_tree_is_read_and_a_slip_in_it_is_found() {
    for answer in [
        // Names after their use, labels on the left, and side conditions.
        "
            [ass] ---------------------
s(x) > 0          <x := x - 1, s> -> s0    T2
---------------------------------------------- [while-tt]
                 <W, s> -> s0
T2:
0 > 0 is false
-------------- [while-ff]
<W, s0> -> s0

where W = while x > 0 do x := x - 1
      s0 = s[x -> 0]",
        r"\newcommand{\ev}[3]{\langle #1, #2 \rangle \Downarrow #3}
          Let $\sigma = \{x \mapsto 1\}$ and $\sigma' = \sigma[x \mapsto 0]$.
          \[ \infer[\textsc{B-While.T}]{\ev{\mathbf{while}\ x > 0\ \mathbf{do}\ x := x - 1}{\sigma}{\sigma'}}
             {\infer{\ev{x := x - 1}{\sigma}{\sigma'}}{\ev{x - 1}{\sigma}{0}} & D} \]
          \[ D = \frac{}{\ev{\mathbf{while}\ x > 0\ \mathbf{do}\ x := x - 1}{\sigma'}{\sigma'}} \quad (\text{B-WHILE.F}) \]",
        r"- (1) $\{x \mapsto 1\} \vdash x > 0 \Downarrow \mathbf{true}$ by expression evaluation
- (2) $\{x \mapsto 1\} \vdash x := x - 1$
 $\Downarrow \{x \mapsto 0\}$ by rule reduce-assign
- (3) $\{x \mapsto 0\} \vdash \text{ while } x > 0 \text{ do } x := x - 1 \Downarrow \{x \mapsto 0\}$ by rule reduce-whilefalse
- (4) $\{x \mapsto 1\} \vdash \text{ while } x > 0 \text{ do } x := x - 1 \Downarrow \{x \mapsto 0\}$ by rule reduce-whiletrue on (1), (2), (3)",
        "My tree\n-------\n\n* (while x > 0 do x := x - 1, [x -> 1]) => [x -> 0]\n    * (x := x - 1, [x -> 1]) => [x -> 0]\n        * 1 - 1 = 0\n    \
         * (while x > 0 do x := x - 1, [x -> 0]) => [x -> 0]",
        r"\begin{prooftree} \infer0[B-ASSIGN]{\langle x := x - 1, \{x \mapsto 1\}\rangle \Downarrow \{x \mapsto 0\}}
          \hypo{\langle x > 0, \{x \mapsto 0\}\rangle \Downarrow ff}
          \infer1{\langle while\ x > 0\ do\ x := x - 1, \{x \mapsto 0\}\rangle \Downarrow \{x \mapsto 0\}}
          \infer2{\langle while\ x > 0\ do\ x := x - 1, \{x \mapsto 1\}\rangle \Downarrow \{x \mapsto 0\}} \end{prooftree}",
    ] {
        let right = verdict(&LOOP, answer);
        assert_eq!(right["verdict"], "correct", "{answer}\n{right}");
        let slipped = answer.replace("mapsto 0", "mapsto -1").replace("-> 0", "-> -1");
        assert_eq!(verdict(&LOOP, &slipped)["verdict"], "wrong", "{slipped}");
    }
}

#[test]
fn a_read_is_not_wrong_because_an_earlier_one_is_missing() {
    let question = ["-e", "read x; read y", "--input", "1,2"];
    let tree = |first: &str, y: u8| {
        let root = format!("<read x; read y, {{}}> => {{x -> 1, y -> {y}}}");
        format!(
            "{root}\n  <{first}, {{}}> => {{x -> 1}}\n  <read y, {{x -> 1}}> => {{x -> 1, y -> {y}}}"
        )
    };
    let last = |answer: String| verdict(&question, &answer)["nodes"][2]["verdict"].clone();
    assert_eq!(last(tree("read x", 2)), "correct");
    assert_eq!(last(tree("read x", 1)), "wrong");
    assert_eq!(last(tree("x := 1", 2)), "unreadable");
}

#[test]
fn a_wrong_node_says_what_its_rule_needs() {
    let answer = "<p := 1; q := p, {}> => {q |-> 0}\n  <p := 1, {}> => {p |-> 1}\n  <q := p, {}> => {q |-> 0}";
    let ran = marked(&["-e", "p := 1; q := p"], answer, &[]);
    assert!(
        ran.out.contains("✗ line 1: B-SEQ starts its premise about `q := p` from {p ↦ 1}"),
        "{ran:?}"
    );
    assert!(ran.out.contains("─ ✓") && ran.out.contains("2 of 3 nodes right") && ran.status == 1);
    let skipped =
        verdict(&LOOP, "<while x > 0 do x := x - 1, {x |-> 1}> => {x |-> 1}  [B-WHILE.F]");
    assert!(
        skipped["reason"].as_str().unwrap().contains("B-WHILE.F needs ⟨P, E⟩ ⇓ false"),
        "{skipped}"
    );
}

#[test]
fn what_cannot_be_read_is_never_wrong() {
    let (root, done) = (
        "<while x > 0 do x := x - 1, {x |-> 1}> => {x |-> 0}",
        "<while x > 0 do x := x - 1, {x |-> 0}> => {x |-> 0}",
    );
    for (answer, reason) in [
        (format!("<x := x - 1, {{x |-> 1}}> => {{x |-> 0}}\n{done}\n{root}"), "not one tree"),
        (format!("{root}\n  …\n  {done}"), "neither a judgment"),
        (format!("{root}\n  <x := x - 1, {{x |-> 1}}> => s'\n  {done}"), "never defined"),
        (
            format!("(1) {root} from (2)\n(2) {done} from (3)\n(3) {done} from (2)"),
            "its own derivation",
        ),
        (format!("(1) {root} from (1)"), "cites itself"),
        (format!("(1) {root} from (7)"), "no line (7)"),
        (r"\frac{".repeat(50_000), "deep"),
        (format!("{root}\n{}", format!("  {done}\n").repeat(20_000)), "more than 10000 nodes"),
        (
            String::from_iter((1..60).map(|n| format!("({n}) {done} on ({0}), ({0})\n", n + 1)))
                + &format!("(60) {done}"),
            "more than 10000 nodes",
        ),
        ("I ran out of time.".to_owned(), "no judgment"),
    ] {
        let result = verdict(&LOOP, &answer);
        assert!(
            result["verdict"] == "unreadable"
                && result["reason"].as_str().unwrap().contains(reason),
            "{answer:.300}\n{:.400}",
            result.to_string()
        );
    }
}

#[test]
fn either_side_of_an_or_is_right() {
    let answer = "<x := 1 or x := 2, {}> => {x |-> 2}\n  <x := 2, {}> => {x |-> 2}";
    assert_eq!(verdict(&["-e", "x := 1 or x := 2"], answer)["verdict"], "correct");
}

#[test]
fn the_tree_of_each_sample_is_correct() {
    let names = [
        "counted-loop",
        "exceptions",
        "break",
        "simultaneous",
        "static-scope",
        "gcd-recursive",
        "block-nested",
        "abort",
        "below-zero",
        "digits",
    ];
    for (name, format) in share(names.iter().flat_map(|name| [(name, "text"), (name, "latex")])) {
        let tree = whilst(&["derive", "--sample", name, "--format", format]).out;
        let result = verdict(&["--sample", name], &tree);
        assert_eq!(result["verdict"], "correct", "{name}: {}", result["reason"]);
    }
}

#[test]
fn a_folder_gives_a_row_for_each_tree_and_a_trace_names_the_flag() {
    let (folder, tree) =
        (tempfile::tempdir().unwrap(), whilst(&[&["derive"], &LOOP[..]].concat()).out);
    let first = save(folder.path(), "a.txt", &tree);
    save(folder.path(), "b.txt", tree.replace("B-ASSIGN", "B-SKIP"));
    let table = whilst(
        &[&["grade", "--tree", "--format=csv"], &LOOP[..], &[folder.path().to_str().unwrap()]]
            .concat(),
    )
    .out;
    assert!(
        table.contains("nodes right")
            && table.contains("correct,12,12")
            && table.contains("wrong,11,12"),
        "{table}"
    );
    assert!(
        json(&[&["grade"], &LOOP[..], &[&first]].concat())["reason"]
            .as_str()
            .unwrap()
            .contains("--tree")
    );
}

#[test]
fn a_built_tree_is_kept_in_a_link_and_exported_with_its_slip() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("tree.tex").to_str().unwrap().to_owned();
    let said = [
        "rule B-SEQ",
        "rule B-ASSIGN",
        "result 1",
        "hint",
        "result p = 5",
        "rule B-SKIP",
        "undo",
        "rule b-skip",
        "result",
        "result",
    ];
    let commands = said
        .iter()
        .map(|words| format!("build {words}"))
        .chain(["share".to_owned(), format!("export {file}")]);
    let commands = Vec::from_iter(commands.map(|command| format!("-x{command}")));
    let ran = whilst(&Vec::from_iter(
        ["debug", "--batch", "-e", "p := 1; skip"]
            .into_iter()
            .chain(commands.iter().map(String::as_str)),
    ));
    assert!(
        ran.out.contains("B-ASSIGN gives {p ↦ 1} here") && ran.out.contains("x=build%20hint"),
        "{ran:?}"
    );
    let result = json(&["grade", "--tree", "-e", "p := 1; skip", &file]);
    assert_eq!((&result["nodes_right"], &result["nodes_in_all"]), (&3.into(), &4.into()));
}
