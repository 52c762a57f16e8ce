//! Every sample does what its comments say, however it is saved.

use serde_json::Value;

use crate::common::{has_tool, heap, json, piped, sample_files, whilst};

fn summary(result: &Value) -> String {
    format!("{} {}", result["outcome"].as_str().unwrap(), heap(&result["store"]))
}

#[test]
fn each_sample_is_built_in_and_gives_its_stated_result() {
    let listing = whilst(&["samples"]).out;
    for path in sample_files() {
        let (name, text) =
            (path.file_stem().unwrap().to_str().unwrap(), std::fs::read_to_string(&path).unwrap());
        assert_eq!(whilst(&["samples", name]).out, text);
        assert!(
            listing.contains(text.lines().next().unwrap().strip_prefix("// ").unwrap()),
            "{name}"
        );
        let lowered = whilst(&["lower", "--sample", name]);
        let is_refused =
            ["cannot be lowered", "already"].iter().any(|why| lowered.err.contains(why));
        assert_eq!(lowered.status, if is_refused { 2 } else { 0 }, "{name}: {lowered:?}");
        assert!(
            is_refused != lowered.out.ends_with("halt\n") && !lowered.err.contains("warning"),
            "{name}"
        );
        let cases = include_str!("cases/samples.txt").split("\n## ");
        let case = cases.into_iter().find(|case| case.lines().next() == Some(name)).unwrap();
        let stated =
            |label| case.lines().filter_map(|line| line.strip_prefix(label)).collect::<Vec<_>>();
        for verdict in stated("verdict: ").into_iter().filter(|_| has_tool("z3")) {
            assert_eq!(json(&["prove", "--sample", name])["verdict"], verdict, "{name}");
        }
        if let [stated] = stated("result: ")[..] {
            let limit = if stated == "limit" { "100000" } else { "0" };
            let result = json(&["run", "--sample", name, "--max-steps", limit]);
            let actual = format!("{} after {} steps", summary(&result), result["steps"]);
            assert!(actual.starts_with(stated), "{name}: {actual}");
        } else {
            let found = json(&["explore", "--sample", name]);
            assert_eq!(
                found["outcomes"].as_array().unwrap().iter().map(summary).collect::<Vec<_>>(),
                stated("outcome: "),
                "{name}"
            );
        }
    }
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for path in sample_files().into_iter().filter(|path| !path.ends_with("goldbach.while")) {
        let text = std::fs::read_to_string(&path).unwrap();
        // A reason quotes the source as it is written.
        let trace =
            |bytes: &[u8]| piped(&["trace", "-", "--max-steps", "40"], bytes).out.replace('−', "-");
        let marked = format!("\u{FEFF}{text}");
        let mut variants = vec![
            marked.clone().into_bytes(),
            [text.as_bytes(), "// ↦ ".as_bytes(), b"\xFF"].concat(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace("  ", "\u{A0}\u{A0}").replace(" - ", " − ").into_bytes(),
            utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
        ];
        let commented = format!("{}// größer\n", text.replace('↦', "="));
        let (legacy, _, is_lossy) = encoding_rs::WINDOWS_1252.encode(&commented);
        variants.extend((!is_lossy).then(|| legacy.into_owned()));
        let expected = trace(text.as_bytes());
        assert!(expected.contains("   0"), "{path:?}");
        for (index, variant) in variants.iter().enumerate() {
            assert_eq!(trace(variant), expected, "{path:?}, variant {index}");
        }
    }
}
