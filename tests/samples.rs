//! Every sample runs alike, however it is saved.

use crate::common::{piped, sample_files, share};

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for path in share(sample_files().into_iter().filter(|path| !path.ends_with("goldbach.while"))) {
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
