//! Turns an edited text back into a file's bytes. The encoding of a file is only a guess, so each
//! line that was not touched keeps the very bytes that it had.

use std::collections::VecDeque;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use rustc_hash::FxHashMap;

use crate::syntax::{Source, encoding_of};

/// DOS editors end a file with this byte.
const END_OF_FILE: &[u8] = b"\x1A";

pub(crate) struct Reencoded {
    pub bytes: Vec<u8>,
    /// The first line whose saving would change bytes that the user has not typed over.
    pub lossy_line: Option<usize>,
}

/// Encodes `text`, or returns `None` if the encoding lacks one of its characters.
fn encode(text: &str, encoding: &'static Encoding) -> Option<Vec<u8>> {
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let in_order = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Some(text.encode_utf16().flat_map(in_order).collect());
    }
    let (bytes, _, has_unmappable) = encoding.encode(text);
    (!has_unmappable).then(|| bytes.into_owned())
}

/// Each line with its ending, which is a line feed, a carriage return, or both.
fn raw_lines<'a>(mut bytes: &'a [u8], feed: &[u8], back: &[u8]) -> Vec<&'a [u8]> {
    let mut lines = Vec::new();
    while !bytes.is_empty() {
        let ends_line = |&end: &usize| {
            let (line, rest) = bytes.split_at(end);
            line.ends_with(feed) || line.ends_with(back) && !rest.starts_with(feed)
        };
        let end = (0..bytes.len()).step_by(feed.len()).find(ends_line).unwrap_or(bytes.len());
        lines.push(&bytes[..end]);
        bytes = &bytes[end..];
    }
    lines
}

/// Encodes `lines`, which are the lines of the file `original` after editing.
pub(crate) fn reencode(original: &[u8], lines: &[String]) -> Reencoded {
    let encoding = encoding_of(original);
    let [feed, back] = ["\n", "\r"].map(|sign| encode(sign, encoding).unwrap_or_default());
    let (mark, body) =
        original.split_at(Encoding::for_bom(original).map_or(0, |(_, length)| length));
    let (body, trailer) = match body.strip_suffix(END_OF_FILE) {
        Some(body) if feed.len() == 1 => (body, END_OF_FILE),
        _ => (body, &[][..]),
    };
    let old_lines = raw_lines(body, &feed, &back);
    let both = [&back[..], &feed].concat();
    let ending = if old_lines.iter().any(|raw| raw.ends_with(&both)) { &both } else { &feed };

    let mut untouched = FxHashMap::<String, VecDeque<&[u8]>>::default();
    for &raw in &old_lines {
        let text = encoding.decode_without_bom_handling(raw).0;
        let shown = Source::new("", &format!("{}\n", text.trim_end_matches(['\r', '\n'])));
        untouched.entry(shown.text().trim_end_matches('\n').to_owned()).or_default().push_back(raw);
    }
    let (mut bytes, mut lossy_line) = (mark.to_vec(), None);
    for (index, line) in lines.iter().enumerate() {
        if let Some(raw) = untouched.get_mut(line).and_then(VecDeque::pop_front) {
            bytes.extend(raw);
            if raw.ends_with(&feed) || raw.ends_with(&back) || index + 1 == lines.len() {
                continue;
            }
        } else if let Some(encoded) = encode(line, encoding) {
            // These signs stand for bytes that could not be shown.
            let has_stand_in = line.contains(|c| matches!(c, '\u{FFFD}' | '\u{2400}'..='\u{2421}'));
            lossy_line = lossy_line.or((has_stand_in && !original.is_empty()).then_some(index + 1));
            bytes.extend(encoded);
        } else if line.contains('\u{FFFD}') {
            lossy_line = lossy_line.or(Some(index + 1));
            bytes.extend(
                line.chars().flat_map(|c| {
                    encode(&c.to_string(), encoding).unwrap_or_else(|| b"?".to_vec())
                }),
            );
        } else {
            let as_utf8 = (lines.join("\n") + "\n").into_bytes();
            return Reencoded { bytes: as_utf8, lossy_line: Some(index + 1) };
        }
        bytes.extend(ending);
    }
    bytes.extend(trailer);
    Reencoded { bytes, lossy_line }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::decode;

    fn edited(original: &[u8], old: &str, new: &str) -> Reencoded {
        let source = Source::new("", &decode(original, usize::MAX).unwrap());
        reencode(
            original,
            &Vec::from_iter(source.text().replace(old, new).lines().map(String::from)),
        )
    }

    #[test]
    fn only_the_edited_line_changes() {
        let files: [&[u8]; 6] = [
            b"// \x93\xFA\x96\x7B\x8C\xEA\x81\x42\nx := 1\n",
            b"x := 1 // \xEF\xF0\xE8\xE2\xE5\xF2\r\n\r\nskip",
            b"// \xC3\xA9\xC3\xA9 \xFF\n// \xC3\xA9\xC3\xA9 \xFE\nx := 1\n",
            b"\xEF\xBB\xBF// a\x0C\x1B\rx := 1\n\x1A",
            b"\xFF\xFEx\0 \0:\0=\0 \x001\0\n\0\x0A\x01\0\xD8\n\0",
            b"\0x\0 \0:\0=\0 \x001\0\r\0\n",
        ];
        for file in files {
            let Reencoded { bytes, lossy_line } = edited(file, "1", "2");
            let expected =
                Vec::from_iter(file.iter().map(|&byte| if byte == b'1' { b'2' } else { byte }));
            assert_eq!((bytes, lossy_line), (expected, None));
        }
    }

    #[test]
    fn a_line_that_cannot_be_kept_is_named() {
        assert_eq!(edited(b"skip;\nx := 1 // \xC3\xA9 \xFF\n", "1", "2").lossy_line, Some(2));
        let Reencoded { bytes, lossy_line } = edited(b"// caf\xE9\n?(x <= 1)\n", "<=", "≤");
        assert_eq!((&bytes[..], lossy_line), ("// café\n?(x ≤ 1)\n".as_bytes(), Some(2)));
    }
}
