//! A `holds lsp` process, and frames to and from it.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use serde_json::Value;

/// Turns a hang into a failure. No test measures time.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Wire {
    pub process: Child,
    messages: Receiver<Value>,
}

impl Wire {
    pub fn start() -> Wire {
        let mut command = Command::new(env!("CARGO_BIN_EXE_holds"));
        let mut process =
            command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || while read(&mut output).is_some_and(|own| sender.send(own).is_ok()) {});
        Wire { process, messages }
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.process.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_frame(&mut self, body: &[u8]) {
        self.send_bytes(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_frame(message.to_string().as_bytes());
    }

    /// `None` when the server has closed its output.
    pub fn receive(&mut self) -> Option<Value> {
        let message = self.messages.recv_timeout(PATIENCE);
        assert_ne!(message, Err(RecvTimeoutError::Timeout), "the server is silent");
        message.ok()
    }
}

impl Drop for Wire {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn read(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|read| *read > 0)?;
    }
    let mut body = vec![0; header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap()];
    std::io::Read::read_exact(output, &mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}
