//! Reads the events that reach a function: from S3 directly, from EventBridge, or from the schedule.

use cloud::decode_s3_key;
use serde_json::Value;

/// What an event asks for. It is only a hint: the lake decides what is due.
pub(crate) enum Hint {
    Object { bucket: String, name: String },
    Reconcile,
}

/// One message of an SQS batch.
pub(crate) struct Message<'a> {
    pub id: &'a str,
    pub body: &'a str,
}

/// The messages, if the event is a batch from SQS.
pub(crate) fn sqs_messages(event: &Value) -> Option<Vec<Message<'_>>> {
    let records = event["Records"].as_array().filter(|records| !records.is_empty())?;
    records
        .iter()
        .map(|record| Some(Message { id: record["messageId"].as_str()?, body: record["body"].as_str().unwrap_or("") }))
        .collect()
}

/// `None` if the event has no known shape.
pub(crate) fn hints(event: &Value) -> Option<Vec<Hint>> {
    if event["reconcile"] == true || event["detail-type"] == "Scheduled Event" {
        Some(vec![Hint::Reconcile])
    } else if event["Event"] == "s3:TestEvent" {
        Some(Vec::new())
    } else if event["source"] == "aws.s3" {
        from_event_bridge(&event["detail"])
    } else {
        event["Records"].as_array()?.iter().map(|record| from_notification(&record["s3"])).collect()
    }
}

fn from_notification(s3: &Value) -> Option<Hint> {
    let (bucket, key) = bucket_and_key(s3)?;
    Some(Hint::Object { bucket: bucket.to_owned(), name: decode_s3_key(key) })
}

/// EventBridge does not say whether it encodes keys. A wrong hint costs one look, so both readings are followed.
fn from_event_bridge(detail: &Value) -> Option<Vec<Hint>> {
    let (bucket, key) = bucket_and_key(detail)?;
    let mut names = vec![decode_s3_key(key), key.to_owned()];
    names.dedup();
    Some(names.into_iter().map(|name| Hint::Object { bucket: bucket.to_owned(), name }).collect())
}

fn bucket_and_key(subject: &Value) -> Option<(&str, &str)> {
    Some((subject["bucket"]["name"].as_str()?, subject["object"]["key"].as_str()?))
}
