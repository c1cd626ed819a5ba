//! Checks each message before `tower-lsp-server` decodes it, because its reader stops for good at the
//! first one that it cannot decode.

use std::io;

use serde_json::{Value, json};
use tokio::io::{
    AsyncBufRead, AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader,
};
use tower_lsp_server::jsonrpc::{Error, Id, Response};

/// The method of the request that stands in for a malformed message. Its parameters are the error.
pub const MALFORMED: &str = "heaplive/malformed";

const LENGTH_HEADER: &str = "content-length:";

/// Copies messages until the input ends.
pub async fn forward(input: impl AsyncRead + Unpin, mut output: impl AsyncWrite + Unpin) -> io::Result<()> {
    let mut input = BufReader::new(input);
    loop {
        let body = checked(read_body(&mut input).await?);
        output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes()).await?;
    }
}

/// Headers without a length give an empty body.
async fn read_body(input: &mut (impl AsyncBufRead + Unpin)) -> io::Result<Vec<u8>> {
    let (mut length, mut started) = (0, false);
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line).await? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && started {
            break;
        }
        started |= !line.is_empty();
        // After a wrong length, the header follows the rest of the last body on one line.
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse().unwrap_or(0);
        }
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).await?;
    Ok(body)
}

fn checked(body: Vec<u8>) -> String {
    let body = without_lone_surrogates(valid_utf8(body));
    let (id, error) = match serde_json::from_str::<Value>(&body) {
        Ok(message) if is_well_formed(&message) => return body,
        Ok(message) => (id_of(&message).unwrap_or_default(), Error::invalid_request()),
        Err(cause) => {
            (Id::Null, Error { message: format!("Parse error: {cause}").into(), ..Error::parse_error() })
        }
    };
    json!({"jsonrpc": "2.0", "id": id, "method": MALFORMED, "params": error}).to_string()
}

fn id_of(message: &Value) -> Option<Id> {
    serde_json::from_value(message.get("id")?.clone()).ok()
}

fn is_well_formed(message: &Value) -> bool {
    match message.get("method") {
        Some(method) => {
            message["jsonrpc"] == "2.0"
                && method.is_string()
                && message.get("id").is_some() == id_of(message).is_some()
        }
        None => serde_json::from_value::<Response>(message.clone()).is_ok(),
    }
}

/// An editor may send a Latin-1 buffer as it is. A byte for each byte keeps its columns right.
fn valid_utf8(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let chunks = error.as_bytes().utf8_chunks();
        chunks.map(|chunk| chunk.valid().to_owned() + &"?".repeat(chunk.invalid().len())).collect()
    })
}

/// JavaScript strings may hold half of a pair. Refusing the edit would leave the document wrong for good.
fn without_lone_surrogates(mut json: String) -> String {
    const ESCAPE: usize = r"\uD800".len();
    let unit =
        |json: &str, at: usize| u16::from_str_radix(json.get(at..at + ESCAPE)?.strip_prefix(r"\u")?, 16).ok();
    let mut from = 0;
    while let Some(at) = json.as_bytes().get(from..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        let at = from + at;
        from = at + 2;
        match (unit(&json, at), unit(&json, at + ESCAPE)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => from = at + 2 * ESCAPE,
            (Some(0xD800..=0xDFFF), _) => json.replace_range(at..at + ESCAPE, r"\uFFFD"),
            _ => {}
        }
    }
    json
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let repaired = without_lone_surrogates(r#""\ud83d\ude00 \ud83d \\ud83d \ude00\ud83d\"#.into());
        assert_eq!(repaired, r#""\ud83d\ude00 \uFFFD \\ud83d \uFFFD\uFFFD\"#);
    }

    #[test]
    fn invalid_bytes_keep_their_width() {
        assert_eq!(valid_utf8(b"caf\xe9 \xe2\x82 \xc3\xa9".to_vec()), "caf? ?? é");
    }
}
