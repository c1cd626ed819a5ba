//! What the text of an integer, character or string literal stands for, in `#if` and in code alike.

pub struct Integer {
    pub value: u64,
    pub is_decimal: bool,
    pub is_unsigned: bool,
    /// 1 for `long`, and 2 for `long long`.
    pub longs: usize,
}

/// `None` for any other number.
pub fn integer(text: &str) -> Option<Integer> {
    let text = text.replace('\'', "").to_ascii_lowercase();
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        Some(("0o", digits)) => (8, digits),
        _ => (if text.starts_with('0') { 8 } else { 10 }, text.as_str()),
    };
    let (digits, suffix) =
        digits.split_at(digits.find(|it: char| !it.is_digit(radix)).unwrap_or(digits.len()));
    let value = u128::from_str_radix(digits, radix).ok()? as u64;
    matches!(suffix.trim_matches('u'), "" | "l" | "ll" | "wb" | "i8" | "i16" | "i32" | "i64").then(|| {
        Integer {
            value,
            is_decimal: radix == 10,
            is_unsigned: suffix.contains('u'),
            longs: if suffix.ends_with("i64") { 2 } else { suffix.matches('l').count() },
        }
    })
}

/// The bytes in a code unit of a character or string with this prefix.
pub fn unit_size(prefix: &str) -> u8 {
    match prefix {
        "L" | "U" => 4,
        "u" => 2,
        _ => 1,
    }
}

/// The value of a character constant, and its prefix.
pub fn character(text: &str) -> Option<(i64, &str)> {
    let (prefix, content) = text.strip_suffix('\'')?.split_once('\'')?;
    let units = code_units(content, unit_size(prefix));
    let value = match (prefix, &units[..]) {
        (_, []) => return None,
        ("", &[only]) => (only as i8).into(),
        ("", _) => (units.iter().fold(0, |all, unit| all << 8 | unit & 0xff) as i32).into(),
        ("L", &[.., last]) => (last as i32).into(),
        (_, &[.., last]) => last.into(),
    };
    Some((value, prefix))
}

/// The code units that the text between quotes stands for.
pub fn code_units(mut content: &str, unit_size: u8) -> Vec<u32> {
    let mut units = Vec::new();
    while let Some(first) = content.chars().next() {
        let (piece, rest) = match content.strip_prefix('\\') {
            Some(escaped) => escape(escaped),
            None => (Piece::Character(first), &content[first.len_utf8()..]),
        };
        content = rest;
        match (piece, unit_size) {
            (Piece::Unit(value), _) => units.push(value),
            (Piece::Character(it), 1) => {
                units.extend(it.encode_utf8(&mut [0; 4]).bytes().map(u32::from));
            }
            (Piece::Character(it), 2) => {
                units.extend(it.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit)));
            }
            (Piece::Character(it), _) => units.push(it.into()),
        }
    }
    units
}

enum Piece {
    Character(char),
    Unit(u32),
}

/// Reads what follows a backslash.
fn escape(text: &str) -> (Piece, &str) {
    let Some(first) = text.chars().next() else { return (Piece::Character('\\'), text) };
    let rest = &text[first.len_utf8()..];
    let (value, rest) = match first {
        '0'..='7' => digits(text, 8, 3),
        'x' => digits(rest, 16, usize::MAX),
        'u' | 'U' => {
            let (value, rest) = digits(rest, 16, if first == 'u' { 4 } else { 8 });
            return (Piece::Character(char::from_u32(value).unwrap_or(char::REPLACEMENT_CHARACTER)), rest);
        }
        'a' => (7, rest),
        'b' => (8, rest),
        't' => (9, rest),
        'n' => (10, rest),
        'v' => (11, rest),
        'f' => (12, rest),
        'r' => (13, rest),
        'e' | 'E' => (27, rest),
        _ => return (Piece::Character(first), rest),
    };
    (Piece::Unit(value), rest)
}

fn digits(text: &str, radix: u32, most: usize) -> (u32, &str) {
    let digits = text.chars().take(most).map_while(|digit| digit.to_digit(radix));
    let (count, value) =
        digits.fold((0, 0u32), |(count, value), digit| (count + 1, value.wrapping_mul(radix) | digit));
    (value, &text[count..])
}
