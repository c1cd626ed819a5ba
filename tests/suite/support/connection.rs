//! JSON-RPC with a server process. The benchmarks use it too.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

/// Only so that a server which hangs fails its test instead of blocking it.
const SILENCE: Duration = Duration::from_secs(60);

pub struct Connection {
    pub process: Child,
    /// Every message that has been received, oldest first.
    pub log: Vec<Value>,
    /// The reply to `workspace/configuration`.
    pub configuration: Value,
    inbox: Receiver<Value>,
    last_id: u64,
}

impl Connection {
    pub fn start(mut command: Command) -> Self {
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, inbox) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read(&mut output)).try_for_each(|message| sender.send(message))
        });
        Self { process, log: Vec::new(), configuration: Value::Null, inbox, last_id: 0 }
    }

    pub fn send_bytes(&mut self, body: &[u8]) {
        let message = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.process.stdin.as_mut().unwrap().write_all(&message).unwrap();
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_bytes(message.to_string().as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"method": method, "params": params}));
    }

    /// Sends a request, and returns its id.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.send(json!({"id": self.last_id, "method": method, "params": params}));
        self.last_id.into()
    }

    pub fn response(&mut self, id: &Value) -> Value {
        self.wait_for(|message| message.get("id") == Some(id) && message.get("method").is_none())
    }

    /// The result of a request that must succeed.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let response = self.response(&id);
        response.get("result").unwrap_or_else(|| panic!("{method}: {response}")).clone()
    }

    /// The newest message in the log that matches, or else the next to arrive.
    pub fn wait_for(&mut self, matches: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(found) = self.log.iter().rfind(|message| matches(message)) {
                return found.clone();
            }
            self.receive();
        }
    }

    pub fn receive(&mut self) {
        let message = self
            .inbox
            .recv_timeout(SILENCE)
            .unwrap_or_else(|error| panic!("{error}, after {:?}", self.log.last()));
        if let (Some(id), Some(method)) = (message.get("id"), message.get("method")) {
            let result =
                if method == "workspace/configuration" { json!([self.configuration]) } else { Value::Null };
            self.send(json!({"id": id, "result": result}));
        }
        self.log.push(message);
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn read(output: &mut impl BufRead) -> Option<Value> {
    let headers: Vec<String> =
        output.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = headers.iter().find_map(|header| header.strip_prefix("Content-Length: "))?;
    let mut body = vec![0; length.parse().ok()?];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
