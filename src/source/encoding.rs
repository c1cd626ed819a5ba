//! Tells how a file was saved, decodes it, and encodes an edited text in the same way.

use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    charset: Charset,
    byte_order_mark: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Charset {
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    ShiftJis,
    /// Read as Windows-1252, which gives every byte a character of its own.
    Latin1,
}

/// The bytes are not text in any encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NotText;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// How much of a file is looked at to tell UTF-16 and binary data from other text.
const SAMPLE_BYTES: usize = 4096;

impl Encoding {
    /// The text has no byte-order mark.
    pub fn decode(bytes: Vec<u8>) -> Result<(String, Self), NotText> {
        let (mut text, charset) = match utf16_byte_order(&bytes) {
            Some(big_endian) => (decode_utf16(&bytes, big_endian), Charset::Utf16 { big_endian }),
            None => decode_bytes(bytes),
        };
        if looks_binary(&text) {
            return Err(NotText);
        }
        let byte_order_mark = text.starts_with(BYTE_ORDER_MARK);
        if byte_order_mark {
            text.remove(0);
        }
        Ok((text, Self { charset, byte_order_mark }))
    }

    /// `None` when the encoding lacks one of the characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let text = if self.byte_order_mark { &format!("{BYTE_ORDER_MARK}{text}") } else { text };
        let legacy = |encoding: &'static encoding_rs::Encoding| {
            let (bytes, _, lossy) = encoding.encode(text);
            (!lossy).then(|| bytes.into_owned())
        };
        match self.charset {
            Charset::Utf8 => Some(text.into()),
            Charset::Utf16 { big_endian } => {
                let to_bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                Some(text.encode_utf16().flat_map(to_bytes).collect())
            }
            Charset::ShiftJis => legacy(SHIFT_JIS),
            Charset::Latin1 => legacy(WINDOWS_1252),
        }
    }
}

/// Whether UTF-16 text is big-endian. Without a mark, the zero halves of ASCII characters tell.
fn utf16_byte_order(bytes: &[u8]) -> Option<bool> {
    match bytes {
        [0xff, 0xfe, ..] => return Some(false),
        [0xfe, 0xff, ..] => return Some(true),
        _ => {}
    }
    let (units, _) = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>();
    let mostly_ascii = |high: usize| {
        units.iter().filter(|unit| unit[high] == 0 && unit[1 - high] != 0).count() > units.len() / 4
    };
    match (mostly_ascii(0), mostly_ascii(1)) {
        (big_endian, little_endian) if big_endian != little_endian => Some(big_endian),
        _ => None,
    }
}

fn decode_utf16(bytes: &[u8], big_endian: bool) -> String {
    let encoding = if big_endian { encoding_rs::UTF_16BE } else { encoding_rs::UTF_16LE };
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

fn decode_bytes(bytes: Vec<u8>) -> (String, Charset) {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return (text, Charset::Utf8),
        Err(error) => error.into_bytes(),
    };
    if bytes.starts_with(b"\xef\xbb\xbf") {
        return (String::from_utf8_lossy(&bytes).into_owned(), Charset::Utf8);
    }
    match SHIFT_JIS.decode_without_bom_handling_and_without_replacement(&bytes) {
        Some(text) if looks_japanese(&text) => (text.into_owned(), Charset::ShiftJis),
        _ => (WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned(), Charset::Latin1),
    }
}

/// Latin-1 is often valid Shift-JIS too, but then it reads as rare kanji scattered among ASCII
/// letters. Kana and everyday kanji start with a byte that Latin-1 gives to no letter.
fn looks_japanese(text: &str) -> bool {
    let (mut japanese, mut scattered) = (0, 0);
    let mut previous = ' ';
    for character in text.chars() {
        if !character.is_ascii() {
            let lead = SHIFT_JIS.encode(character.encode_utf8(&mut [0; 4])).0[0];
            let is_everyday = lead < 0xa0 && !previous.is_ascii_alphabetic();
            if is_everyday || !previous.is_ascii() {
                japanese += 1;
            } else {
                scattered += 1;
            }
        }
        previous = character;
    }
    japanese > scattered
}

/// Compilers skip a stray NUL, so one alone does not make a file binary.
fn looks_binary(text: &str) -> bool {
    let sample = &text.as_bytes()[..text.len().min(SAMPLE_BYTES)];
    let is_control = |byte: &&u8| matches!(byte, 0..=8 | 14..=25 | 28..=31);
    sample.iter().filter(is_control).count() > 1 + sample.len() / 100
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(bytes: &[u8], expected: &str) {
        let (text, encoding) = Encoding::decode(bytes.to_vec()).unwrap();
        assert_eq!(text, expected);
        assert_eq!(encoding.encode(&text).unwrap(), bytes);
    }

    #[test]
    fn unicode_with_and_without_a_mark() {
        check(b"", "");
        check("é;\r\n".as_bytes(), "é;\r\n");
        check(b"\xef\xbb\xbfa;", "a;");
        check(b"\xff\xfea\0;\0", "a;");
        check(b"\xfe\xff\0a\0;", "a;");
        check(b"a\0;\0", "a;");
        check(b"\0a\0;", "a;");
    }

    #[test]
    fn the_second_byte_of_a_kanji_is_no_backslash() {
        check(b"// \x95\x5c\nx;", "// 表\nx;");
        check(b"\"\x83\x5c\"", "\"ソ\"");
    }

    #[test]
    fn latin1_that_is_also_valid_shift_jis() {
        check(b"\"caf\xe9\\n\" /* \xa9 M\xe9nard */", "\"café\\n\" /* © Ménard */");
        check(b"/* don\x92t */", "/* don’t */");
    }

    #[test]
    fn binary_data_is_refused() {
        assert_eq!(Encoding::decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0".to_vec()), Err(NotText));
        check(b"int x;\0\nint y;\n", "int x;\0\nint y;\n");
    }

    #[test]
    fn a_character_that_the_encoding_lacks_is_not_written() {
        let (_, latin1) = Encoding::decode(b"/* \xe9 */".to_vec()).unwrap();
        assert_eq!(latin1.encode("表"), None);
    }
}
