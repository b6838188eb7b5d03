//! Reads what Google posts: CloudEvents in binary or structured mode, and Pub/Sub pushes.
//!
//! Object names are plain text in all of them, so nothing is percent-decoded.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value;

/// What an event asks for. It is only a hint: the lake decides what is due.
pub(crate) enum Hint {
    Object {
        bucket: String,
        name: String,
    },
    Reconcile,
    /// A well-formed CloudEvent about something else, which no redelivery would change.
    Unrelated,
}

/// `None` if the request has no known shape. In binary mode the attributes are headers, and the body is bare data.
pub(crate) fn hint(body: &[u8], is_binary_cloud_event: bool) -> Option<Hint> {
    let body: Value = serde_json::from_slice(body).ok()?;
    if body["specversion"].is_string() {
        let data = decode(&body["data_base64"]);
        Some(from_data(data.as_ref().unwrap_or(&body["data"])).unwrap_or(Hint::Unrelated))
    } else {
        from_data(&body).or(is_binary_cloud_event.then_some(Hint::Unrelated))
    }
}

/// A Pub/Sub message has the object in its attributes, and in its payload unless the notification sends none.
fn from_data(data: &Value) -> Option<Hint> {
    let Some(message) = data.get("message") else { return from_payload(data) };
    let attributes = &message["attributes"];
    object(&attributes["bucketId"], &attributes["objectId"]).or_else(|| from_payload(&decode(&message["data"])?))
}

fn from_payload(payload: &Value) -> Option<Hint> {
    if payload["reconcile"] == true { Some(Hint::Reconcile) } else { object(&payload["bucket"], &payload["name"]) }
}

fn object(bucket: &Value, name: &Value) -> Option<Hint> {
    Some(Hint::Object { bucket: bucket.as_str()?.to_owned(), name: name.as_str()?.to_owned() })
}

fn decode(base64_json: &Value) -> Option<Value> {
    serde_json::from_slice(&STANDARD.decode(base64_json.as_str()?).ok()?).ok()
}
