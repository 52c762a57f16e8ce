//! `whilst grade`: answers in many styles, and a whole class of them.

use serde_json::Value;

use crate::common::{json_lines, sample_files, save, share, whilst};

const RIGHT: &str = "⟨x := 1, {}⟩ → ⟨skip, {x ↦ 1}⟩";

#[test]
fn whatever_trace_prints_is_correct() {
    const ODD: &str = "version = 1\n[names]\nassign = 'set it (1)'\nseq-done = ';'\n[notation]\nstep = '▷'\n\
        configuration = '<< {heap} | {program} >>'\nheap = 'mem({bindings})'\nempty-heap = 'nil'\nbinding = '{value} @ {variable}'\nseparator = ' & '\n";
    let folder = tempfile::tempdir().unwrap();
    let odd = save(folder.path(), "odd.toml", ODD);
    let rule_sets = [
        "classic", "imp", "fine", "nielson", "eth", "concrete", "sf", "cornell", "hennessy", "cmu",
        &odd,
    ];
    let forms: [&[&str]; 6] = [
        &[],
        &["--ascii"],
        &["--color=always"],
        &["--format=json"],
        &["--format=latex"],
        &["--standalone"],
    ];
    let awkward = save(
        folder.path(),
        "awkward.while",
        "größe' := 0 - 1; L₁ := 2; 中_1[0] := 3; print \"a ⟩ → \\\" // \\\\to {x} `%\"; if L₁ > 1 -> größe' < 0 then skip; L₁ := L₁ / 0",
    );
    let mut files: Vec<_> =
        sample_files().iter().map(|path| path.to_str().unwrap().to_owned()).collect();
    // Its guard takes seconds to give up on, in a debug build.
    files.retain(|file| !file.contains("goldbach"));
    let samples = files.iter().zip(rule_sets.iter().cycle());
    let mut checked = 0;
    for (file, rules) in share(samples.chain(rule_sets.iter().map(|rules| (&awkward, rules)))) {
        // A sample that adds statements can be read only under its own rule-set file.
        let own = std::path::Path::new(file).with_extension("toml");
        let rules = if own.exists() { own.to_str().unwrap() } else { *rules };
        let question = [file.as_str(), "--semantics", rules];
        let traces = forms.map(|form| {
            whilst(&[&["trace", "--max-steps", "120"], &question[..], form].concat()).out
        });
        if traces[3].contains(r#""outcome":"limit""#) {
            continue;
        }
        let saved: Vec<_> = traces
            .iter()
            .enumerate()
            .map(|(number, trace)| save(folder.path(), &number.to_string(), trace))
            .collect();
        let saved: Vec<_> = saved.iter().map(String::as_str).collect();
        for (grade, trace) in
            json_lines(&[&["grade"], &question[..], &saved].concat()).iter().zip(&traces)
        {
            assert_eq!(grade["verdict"], "correct", "{question:?} {grade}\n{trace:.3000}");
            checked += 1;
        }
    }
    assert!(checked > 30, "{checked}");
}

#[test]
fn a_class_is_graded_past_its_bad_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    std::fs::create_dir(path.join("late")).unwrap();
    let program = save(path, "question.while", "x := 1");
    save(path, ".hidden", "");
    save(path, "a", RIGHT);
    save(path, "b", b"PK\x03\x04\0\0\x01\xFF");
    save(path, "c", "");
    std::fs::File::create(path.join("d")).unwrap().set_len(65 << 20).unwrap();
    save(path, "e", "⟨x := 1, {}⟩\n→ ⟨skip, {x ↦ 2}⟩");
    save(
        path,
        "late/f",
        [0xFF, 0xFE]
            .into_iter()
            .chain(RIGHT.encode_utf16().flat_map(u16::to_le_bytes))
            .collect::<Vec<_>>(),
    );
    let class = ["grade", &program, path.to_str().unwrap()];
    let grades = json_lines(&class);
    let verdicts: Vec<_> = grades.iter().map(|grade| grade["verdict"].as_str().unwrap()).collect();
    assert_eq!(verdicts, ["correct", "unreadable", "unreadable", "unreadable", "wrong", "correct"]);
    assert!(grades[3]["reason"].as_str().unwrap().contains("64 MiB"));

    let table = whilst(&class);
    assert!(
        table.status == 1 && table.out.ends_with("6 answers: 2 correct, 1 wrong, 3 unreadable\n"),
        "{table:?}"
    );
    let csv = whilst(&[&class[..], &["--format=csv"]].concat()).out;
    assert!(csv.starts_with("\u{FEFF}file,verdict,steps right,steps in all,line,reason\n"));
    assert!(
        csv.contains("e,wrong,0,1,2,\"one step leads to ⟨skip, {x ↦ 1}⟩ by S-ASS\"\n"),
        "{csv}"
    );
    assert_eq!(
        whilst(&[
            "grade",
            &program,
            path.join("late").to_str().unwrap(),
            path.join("a").to_str().unwrap()
        ])
        .status,
        0
    );
}

#[test]
fn a_student_with_an_empty_folder_or_an_archive_gets_a_row() {
    let class = tempfile::tempdir().unwrap();
    for student in ["ann", "bo", "cy"] {
        std::fs::create_dir(class.path().join(student)).unwrap();
    }
    save(class.path(), "ann/answer.txt", RIGHT);
    save(class.path(), "cy/answer.zip", b"PK\x03\x04\x14\0\0\0answer.txt");
    let grades = json_lines(&["grade", "-e", "x := 1", class.path().to_str().unwrap()]);
    let reasons = Vec::from_iter(grades.iter().map(|grade| grade["reason"].as_str()));
    assert_eq!(
        reasons,
        [None, Some("there is no answer in this folder"), Some("it is an archive; unzip it")]
    );
}

#[test]
#[cfg(unix)]
fn a_students_text_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let answer = "⟨x := 1, {}⟩ → ⟨\u{1b}[2J\u{7}\u{202e} =1+1, {}⟩";
    for name in ["=cmd|'calc'!A1", "@a\u{1b}]0;title\u{7}", "+b\",\n-c"] {
        save(folder.path(), name, answer);
    }
    let graded = |arguments: &[&str]| {
        let mut command = std::process::Command::new(crate::common::BINARY);
        command.current_dir(folder.path()).args(["grade", "-e", "x := 1"]).args(arguments);
        String::from_utf8(command.output().unwrap().stdout).unwrap()
    };
    let names = ["=cmd|'calc'!A1", "@a\u{1b}]0;title\u{7}", "+b\",\n-c"];
    let [text, json, csv] =
        ["text", "json", "csv"].map(|format| graded(&[&names[..], &["--format", format]].concat()));
    for output in [&text, &json, &csv, &graded(&names[1..2])] {
        assert!(
            output.contains("unreadable") && !output.contains(['\u{1b}', '\u{7}', '\u{202e}']),
            "{output:?}"
        );
    }
    let files: Vec<_> = json
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()["file"].clone())
        .collect();
    assert_eq!(files, names);
    let rows: Vec<_> =
        csv::Reader::from_reader(csv.as_bytes()).into_records().map(Result::unwrap).collect();
    assert!(
        rows.len() == 3
            && rows.iter().flatten().all(|cell| !cell.starts_with(['=', '@', '+', '-'])),
        "{csv}"
    );
}
