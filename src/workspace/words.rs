//! Lists of words that are written as one string.

/// The patterns are parted by white space. Each may have one `*`, which stands for anything.
pub fn is_among(word: &str, patterns: &str) -> bool {
    patterns.split_whitespace().any(|pattern| match pattern.split_once('*') {
        Some((start, end)) => word.strip_prefix(start).is_some_and(|rest| rest.ends_with(end)),
        None => word == pattern,
    })
}

/// The numbers in a version or a name, by which newer ones sort later.
pub fn version_of(text: &str) -> Vec<u64> {
    text.split(|it: char| !it.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}
