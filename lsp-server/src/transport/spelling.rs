//! Makes answers spell a document's URI as its client did. `Url` escapes a raw space or `é`, and a
//! client that compares strings would not recognise its own document.

use std::sync::Mutex;

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::Value;
use tower_lsp::jsonrpc::Request;
use tower_lsp::lsp_types::Url;

use crate::threads::lock;

/// Maps the spelling of `Url` to the client's, where they differ.
#[derive(Default)]
pub(super) struct Spellings(Mutex<FxHashMap<String, String>>);

impl Spellings {
    pub(super) fn learn(&self, request: &Request) {
        if request.method() == "textDocument/didOpen"
            && let Some(theirs) =
                request.params().and_then(|all| all["textDocument"]["uri"].as_str())
            && let Ok(ours) = Url::parse(theirs)
        {
            match ours.as_str() == theirs {
                true => lock(&self.0).remove(theirs),
                false => lock(&self.0).insert(ours.into(), theirs.into()),
            };
        }
    }

    pub(super) fn serialize(&self, message: &impl Serialize) -> Vec<u8> {
        let spellings = lock(&self.0);
        let bytes = match spellings.is_empty() {
            true => serde_json::to_vec(message),
            false => serde_json::to_value(message).and_then(|mut value| {
                respell(&mut value, &spellings);
                serde_json::to_vec(&value)
            }),
        };
        bytes.expect("a message holds only JSON")
    }
}

fn respell(value: &mut Value, spellings: &FxHashMap<String, String>) {
    let theirs = |uri: String| spellings.get(&uri).cloned().unwrap_or(uri);
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| respell(item, spellings)),
        Value::Object(fields) => {
            for (key, value) in fields {
                match (key.as_str(), value) {
                    ("uri" | "targetUri" | "target", Value::String(uri)) => {
                        *uri = theirs(std::mem::take(uri));
                    }
                    ("changes", Value::Object(by_uri)) => {
                        let changes = std::mem::take(by_uri).into_iter();
                        *by_uri = changes.map(|(uri, edits)| (theirs(uri), edits)).collect();
                    }
                    (_, value) => respell(value, spellings),
                }
            }
        }
        _ => {}
    }
}
