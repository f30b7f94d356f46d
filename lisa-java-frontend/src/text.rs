//! Reads the text files that people write: model files and sources.

use std::path::Path;

/// Text in UTF-8 or, after a byte-order mark, UTF-16. `None` if it is in neither.
pub(crate) fn decode(bytes: &[u8]) -> Option<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = bytes.as_chunks::<2>() else { return None };
        String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok()
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8(rest.into()).ok(),
    }
}

/// The text of a file in UTF-8 or, after a byte-order mark, UTF-16; or why it cannot be read.
pub fn read(path: &Path) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(|error| crate::classpath::cause(&error))?;
    decode(&bytes)
        .filter(|text| !text.contains('\0'))
        .ok_or_else(|| "it is not text in UTF-8; save it as that".into())
}
