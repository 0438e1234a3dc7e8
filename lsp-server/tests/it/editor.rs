//! A small editor: a folder of files, buffers, and a server.

use std::collections::HashMap;
use std::fs;
use std::ops::{Deref, DerefMut};
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;
use tower_lsp::lsp_types::Url;

use crate::process::Process;
use crate::text::{self, all};

/// Files are named by their paths in the folder, or by whole URIs.
pub(crate) struct Editor {
    process: Process,
    folder: TempDir,
    buffers: HashMap<String, (String, i32)>,
    /// The server's capabilities.
    pub(crate) offer: Value,
}

pub(crate) fn full_capabilities() -> Value {
    let refresh = json!({ "refreshSupport": true });
    json!({
        "workspace": {
            "workspaceEdit": { "documentChanges": true, "resourceOperations": ["create"] },
            "didChangeWatchedFiles": { "dynamicRegistration": true },
            "inlayHint": refresh, "codeLens": refresh, "semanticTokens": refresh,
        },
        "textDocument": {
            "publishDiagnostics": { "relatedInformation": true, "tagSupport": { "valueSet": [1] } },
            "hover": { "contentFormat": ["markdown"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "rename": { "prepareSupport": true },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
        },
    })
}

impl Editor {
    pub(crate) fn start(files: &[(&str, &str)]) -> Editor {
        Editor::start_with(files, json!({ "capabilities": full_capabilities() }))
    }

    /// `params` are those of `initialize`. A `rootUri` in them is a path in the folder.
    pub(crate) fn start_with(files: &[(&str, &str)], mut params: Value) -> Editor {
        let folder = tempfile::Builder::new().prefix("work space é").tempdir().unwrap();
        let mut editor = Editor {
            process: Process::spawn(),
            folder,
            buffers: HashMap::new(),
            offer: Value::Null,
        };
        files.iter().for_each(|(name, text)| editor.save(name, text));
        params["rootUri"] = editor.uri(params["rootUri"].as_str().unwrap_or_default()).into();
        editor.offer = editor.request("initialize", params)["capabilities"].take();
        editor.notify("initialized", json!({}));
        editor
    }

    /// With one open file, `main.dstruct`.
    pub(crate) fn with_text(text: &str) -> Editor {
        let mut editor = Editor::start(&[]);
        editor.open("main.dstruct", text);
        editor
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            name.into()
        } else {
            Url::from_file_path(self.path(name)).unwrap().into()
        }
    }

    pub(crate) fn name<'a>(&self, uri: &'a Value) -> &'a str {
        let uri = uri.as_str().unwrap();
        uri.strip_prefix(&self.uri("")).map_or(uri, |name| name.trim_start_matches('/'))
    }

    pub(crate) fn save(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn text(&self, name: &str) -> String {
        let buffer = self.buffers.get(name).map(|(text, _)| text.clone());
        buffer.unwrap_or_else(|| fs::read_to_string(self.path(name)).unwrap())
    }

    pub(crate) fn open(&mut self, name: &str, text: &str) {
        self.buffers.insert(name.into(), (text.into(), 1));
        let language = if name.ends_with(".xml") { "xml" } else { "dstruct" };
        let item =
            json!({ "uri": self.uri(name), "languageId": language, "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub(crate) fn open_from_disk(&mut self, name: &str) {
        self.open(name, &self.text(name));
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        let params = self.document(name);
        self.notify("textDocument/didClose", params);
    }

    /// Sends `changes`, which should give `text`.
    pub(crate) fn change(&mut self, name: &str, changes: Value, text: String) {
        let version = self.buffers[name].1 + 1;
        self.buffers.insert(name.into(), (text, version));
        let document = json!({ "uri": self.uri(name), "version": version });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        );
    }

    pub(crate) fn set_text(&mut self, name: &str, text: &str) {
        self.change(name, json!([{ "text": text }]), text.into());
    }

    pub(crate) fn replace(&mut self, name: &str, old: &str, new: &str) {
        let (range, text) = (self.range(name, old), self.text(name).replacen(old, new, 1));
        self.change(name, json!([{ "range": range, "text": new }]), text);
    }

    /// Applies a workspace edit to the buffers, and to the disk where a file is not open.
    pub(crate) fn apply(&mut self, edit: &Value) {
        for change in all(&edit["documentChanges"]) {
            if change["kind"] == "create" {
                fs::File::create_new(self.path(self.name(&change["uri"]))).unwrap();
                continue;
            }
            let name = self.name(&change["textDocument"]["uri"]);
            let text = text::apply(&self.text(name), &change["edits"]);
            let version = self.buffers.get(name).map(|&(_, version)| version);
            assert_eq!(change["textDocument"]["version"], json!(version));
            match version {
                Some(_) => self.set_text(name, &text),
                None => {
                    self.save(name, &text);
                    self.report(&[name]);
                }
            }
        }
    }

    /// Tells the server that these have changed on disk.
    pub(crate) fn report(&mut self, names: &[&str]) {
        let event = |name: &&str| json!({ "uri": self.uri(name), "type": if self.path(name).exists() { 2 } else { 3 } });
        let changes: Value = names.iter().map(event).collect();
        self.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    }

    pub(crate) fn configure(&mut self, settings: Value) {
        self.notify(
            "workspace/didChangeConfiguration",
            json!({ "settings": { "dstruct": settings } }),
        );
    }

    pub(crate) fn document(&self, name: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) } })
    }

    /// The position of the `$` in `marked`, or else of its start.
    pub(crate) fn position(&self, name: &str, marked: &str) -> Value {
        let text = self.text(name);
        text::position(&text, text::find(&text, marked))
    }

    pub(crate) fn range(&self, name: &str, part: &str) -> Value {
        let text = self.text(name);
        let start = text::find(&text, part);
        text::range(&text, start, start + part.len())
    }

    pub(crate) fn place(&self, name: &str, marked: &str) -> Value {
        json!({ "textDocument": { "uri": self.uri(name) }, "position": self.position(name, marked) })
    }

    /// Asks `textDocument/{method}` about a place.
    pub(crate) fn at(&mut self, method: &str, name: &str, marked: &str) -> Value {
        let params = self.place(name, marked);
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Asks `textDocument/{method}` about a file, with `params` besides.
    pub(crate) fn on(&mut self, method: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        self.request(&format!("textDocument/{method}"), params)
    }

    pub(crate) fn hints(&mut self, name: &str) -> Value {
        let range = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 1 << 30, "character": 0 } });
        self.on("inlayHint", name, json!({ "range": range }))
    }

    pub(crate) fn command(&mut self, command: &str, name: &str, mut argument: Value) -> Value {
        (argument["uri"], argument["quiet"]) = (self.uri(name).into(), true.into());
        self.request(
            "workspace/executeCommand",
            json!({ "command": command, "arguments": [argument] }),
        )
    }

    /// The next diagnostics for the buffer's present version.
    pub(crate) fn diagnostics(&mut self, name: &str) -> Value {
        let (uri, version) = (self.uri(name), json!(self.buffers.get(name).map(|buffer| buffer.1)));
        let mut published = self.take(|message| {
            let params = &message["params"];
            message["method"] == "textDocument/publishDiagnostics"
                && params["uri"] == uri
                && params["version"] == version
        });
        published["params"]["diagnostics"].take()
    }

    /// Waits for diagnostics with exactly these codes.
    pub(crate) fn await_codes(&mut self, name: &str, codes: &[&str]) -> Value {
        loop {
            let found = self.diagnostics(name);
            if text::strings(&found, "/code") == codes {
                return found;
            }
            eprintln!("waiting for {codes:?}, not {found}");
        }
    }

    /// `file:line:text`, with lines from 1.
    pub(crate) fn describe(&self, location: &Value) -> String {
        let (name, range) = (self.name(&location["uri"]), &location["range"]);
        format!(
            "{name}:{}:{}",
            range["start"]["line"].as_u64().unwrap() + 1,
            text::slice(&self.text(name), range)
        )
    }
}

impl Deref for Editor {
    type Target = Process;

    fn deref(&self) -> &Process {
        &self.process
    }
}

impl DerefMut for Editor {
    fn deref_mut(&mut self) -> &mut Process {
        &mut self.process
    }
}
