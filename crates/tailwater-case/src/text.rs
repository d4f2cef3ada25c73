//! The one place where bytes become text.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits;

/// A file that gives no text.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {path}: {cause}")]
pub(crate) struct Unreadable {
    path: String,
    cause: io::Error,
}

/// Reads a file in any common encoding, and [`tidy`]s it.
pub(crate) fn read(path: &Path) -> Result<String, Unreadable> {
    let text = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > limits::FILE_BYTES {
            return Err(io::Error::other(format!(
                "it is larger than the limit of {} MiB",
                limits::FILE_BYTES >> 20
            )));
        }
        let text = tidy(&decode(&bytes));
        if text.contains('\0') {
            return Err(io::Error::other("it is not a text file; save it as plain text in UTF-8"));
        }
        Ok(text)
    };
    text().map_err(|cause| Unreadable { path: path.display().to_string(), cause })
}

/// Takes out what editors add unseen: byte-order and end-of-file marks, carriage returns and no-break spaces.
pub(crate) fn tidy(text: &str) -> String {
    text.trim_start_matches('\u{feff}')
        .trim_end_matches(['\0', '\u{1a}'])
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{a0}', '\u{202f}'], " ")
}

fn decode(bytes: &[u8]) -> String {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let bytes = &bytes[mark_length..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(bytes).0.into_owned();
    }
    // Legacy code pages agree on ASCII, which holds all syntax and numbers. Line by line, a comment
    // pasted from one cannot spoil a title in UTF-8.
    bytes
        .split_inclusive(|&byte| byte == b'\n')
        .map(|line| match str::from_utf8(line) {
            Ok(line) => line.into(),
            Err(_) => WINDOWS_1252.decode_without_bom_handling(line).0,
        })
        .collect()
}

/// In UTF-16 the high byte of every ASCII character is zero, while UTF-8 text has no zeros.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let [even, odd] = [0, 1]
        .map(|side| bytes.chunks_exact(2).filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count());
    if even.max(odd) <= bytes.len() / 20 {
        UTF_8
    } else if odd > even {
        UTF_16LE
    } else {
        UTF_16BE
    }
}
