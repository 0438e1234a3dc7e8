//! Normalises what clients send to what tower-lsp accepts. It refuses an entire message over one
//! odd value, and a refused edit would leave our text different from the client's.

use serde_json::{Value, json};
use tower_lsp::jsonrpc::Request;
use tower_lsp::lsp_types::Url;

pub(super) fn tidy(request: Request) -> Request {
    let (method, id, mut params) = request.into_parts();
    match (&*method, &mut params) {
        ("shutdown", _) => params = None,
        ("initialized", _) => params = Some(json!({})),
        ("initialize", Some(params)) => *params = start(params),
        ("textDocument/didOpen" | "textDocument/didChange", Some(params)) => {
            complete_document(params);
            clamp_positions(params);
        }
        (_, Some(params)) => clamp_positions(params),
        _ => {}
    }
    let mut request = Request::build(method);
    if let Some(id) = id {
        request = request.id(id);
    }
    match params {
        Some(params) => request.params(params).finish(),
        None => request.finish(),
    }
}

/// Tidies the parameters of `initialize`, keeping only those that the server uses. Capabilities
/// move under `experimental`, which may hold anything, since tower-lsp refuses values from later
/// versions of the protocol.
fn start(params: &Value) -> Value {
    let read = |uri: &Value| {
        let text = uri.as_str()?;
        Url::from_file_path(text).ok().or_else(|| Url::parse(text).ok())
    };
    let folders = params["workspaceFolders"].as_array().into_iter().flatten();
    let mut uris: Vec<Url> = folders.filter_map(|folder| read(&folder["uri"])).collect();
    if uris.is_empty() {
        uris.extend(read(&params["rootUri"]).or_else(|| read(&params["rootPath"])));
    }
    let folders: Value = uris.iter().map(|uri| json!({ "uri": uri, "name": "" })).collect();
    json!({
        "capabilities": { "experimental": params["capabilities"] },
        "initializationOptions": params["initializationOptions"],
        "workspaceFolders": folders,
    })
}

/// Before version 3.16 of the protocol, a document's version could be null.
fn complete_document(params: &mut Value) {
    let Some(Value::Object(document)) = params.get_mut("textDocument") else { return };
    for (key, otherwise) in [("version", json!(0)), ("languageId", json!(""))] {
        if document.get(key).is_none_or(Value::is_null) {
            document.insert(key.into(), otherwise);
        }
    }
}

/// For "the end", clients send their language's largest number, or -1.
fn clamp_positions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(clamp_positions),
        Value::Object(fields) => {
            for (key, value) in fields {
                match (key.as_str(), value.as_f64()) {
                    ("line" | "character", Some(number)) => {
                        *value = if number < 0.0 { u32::MAX } else { number as u32 }.into();
                    }
                    _ => clamp_positions(value),
                }
            }
        }
        _ => {}
    }
}
