//! From a file's bytes to text.

use std::str::Utf8Chunk;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(crate) const MAX_SOURCE_BYTES: usize = 8 << 20;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error("it is too large: the limit is {} MiB", .0 >> 20)]
    TooLarge(usize),
    #[error("it is a binary file, not text; save it as plain text (UTF-8)")]
    Binary,
    #[error("it is saved as UTF-32; save it as UTF-8")]
    Utf32,
    #[error("it is a document with formatting, not plain text; copy its text into a text file")]
    Document,
    #[error("it is an archive; unzip it")]
    Archive,
}

pub(crate) fn decode(bytes: &[u8], most_bytes: usize) -> Result<String, DecodeError> {
    if bytes.len() > most_bytes {
        return Err(DecodeError::TooLarge(most_bytes));
    }
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(DecodeError::Utf32);
    }
    // Word and LibreOffice save zip files too, which start with an entry that tells so.
    let has_early = |name: &[u8]| bytes.windows(name.len()).take(2000).any(|part| part == name);
    let is_zip = bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06");
    let is_office = is_zip
        && [&b"[Content_Types].xml"[..], b"_rels/", b"word/", b"mimetype"]
            .into_iter()
            .any(has_early);
    if bytes.starts_with(b"%PDF-") || bytes.starts_with(b"{\\rtf") || is_office {
        return Err(DecodeError::Document);
    } else if is_zip
        || [&b"\x1F\x8B"[..], b"7z\xBC\xAF", b"Rar!\x1A"]
            .iter()
            .any(|start| bytes.starts_with(start))
    {
        return Err(DecodeError::Archive);
    }
    let (text, _) = encoding_of(bytes).decode_with_bom_removal(bytes);
    if text.contains('\0') { Err(DecodeError::Binary) } else { Ok(text.into_owned()) }
}

/// The encoding of a file, by its byte-order mark or else by a guess.
pub(crate) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    // Programs are mostly ASCII, so in UTF-16 most of one half of the bytes is zero.
    let mostly_zero = |half: usize| {
        bytes.iter().skip(half).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len()
    };
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        marked
    } else if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Whether the text is UTF-8 with a few stray bytes. Windows-1252 text hardly ever forms a valid
/// UTF-8 sequence.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let wide = |chunk: Utf8Chunk<'_>| {
        chunk.valid().chars().filter(|character| !character.is_ascii()).count()
    };
    let stray = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    bytes.utf8_chunks().map(wide).sum::<usize>() >= stray
}
