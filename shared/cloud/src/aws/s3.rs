//! S3's calls, through the AWS SDK.

use std::error::Error;
use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock};

use aws_credential_types::provider::error::CredentialsError;
use aws_sdk_s3::Client;
use aws_sdk_s3::config::http::HttpResponse;
use aws_sdk_s3::config::retry::RetryConfig;
use aws_sdk_s3::config::timeout::TimeoutConfig;
use aws_sdk_s3::config::{
    Region, RequestChecksumCalculation, ResponseChecksumValidation, StalledStreamProtectionConfig,
};
use aws_sdk_s3::error::{ProvideErrorMetadata, SdkError};
use aws_sdk_s3::primitives::{ByteStream, DateTime};
use aws_sdk_s3::types::EncodingType;
use bytes::Bytes;
use lake::{Condition, ObjectMeta, Put};

use super::multipart::Multipart;
use super::{Aws, decode_s3_key, unusable_credentials};
use crate::bucket::{Head, Objects, Page, Session, WRITE_ID_FIELD, Write, md5_base64, range_header};
use crate::error::with_causes;
use crate::http::reserve_for;
use crate::patience::{Patience, Pulse};
use crate::{ApiError, Retry, block_on};

#[derive(Clone)]
pub(super) struct S3 {
    /// Replaced when S3 says that the bucket is in another region.
    client: Arc<RwLock<Client>>,
    pub bucket: String,
    patience: Patience,
}

impl S3 {
    pub fn new(aws: &Aws, bucket: &str) -> Self {
        // The SDK's read time-out would also cut off a slow upload, so `Patience` does the timing and the retries.
        let config = aws_sdk_s3::config::Builder::from(&aws.config)
            .retry_config(RetryConfig::disabled())
            .timeout_config(TimeoutConfig::disabled())
            .stalled_stream_protection(StalledStreamProtectionConfig::disabled())
            .request_checksum_calculation(RequestChecksumCalculation::WhenRequired)
            .response_checksum_validation(ResponseChecksumValidation::WhenRequired)
            .force_path_style(aws.config.endpoint_url().is_some())
            .build();
        let client = Arc::new(RwLock::new(Client::from_conf(config)));
        Self { client, bucket: bucket.to_owned(), patience: aws.patience }
    }

    pub fn call<T, F>(&self, attempt: impl Fn(Client, Pulse) -> F) -> Result<T, ApiError>
    where
        F: Future<Output = Result<T, Failure>>,
    {
        block_on(self.patience.retrying(Retry::Transient, |pulse| {
            let client = self.client.read().unwrap_or_else(PoisonError::into_inner).clone();
            // The SDK's futures are too large for the stacks of worker threads.
            let sent = Box::pin(attempt(client.clone(), pulse));
            async move { sent.await.map_err(|failure| self.follow_region(&client, failure)) }
        }))
    }

    fn follow_region(&self, used: &Client, failure: Failure) -> ApiError {
        match failure.bucket_region.map(Region::new).filter(|region| Some(region) != used.config().region()) {
            Some(region) => {
                let error = ApiError::no_reply(format!("the bucket is in {region}; set AWS_REGION to that"));
                let client = Client::from_conf(used.config().to_builder().region(region).build());
                *self.client.write().unwrap_or_else(PoisonError::into_inner) = client;
                error
            }
            None => failure.error,
        }
    }

    fn read(&self, name: &str, pinned: Option<(&str, &Range<u64>)>) -> Result<(Bytes, ObjectMeta), ApiError> {
        self.call(|client, pulse| async move {
            let mut request = client.get_object().bucket(&self.bucket).key(name);
            if let Some((version, range)) = pinned {
                request = request.if_match(etag(version)).range(range_header(range));
            }
            let mut reply = request.send().await?;
            let object = object_meta(name.to_owned(), reply.content_length, reply.e_tag(), reply.last_modified);
            let mut content = reserve_for(object.num_bytes);
            pulse.beat();
            while let Some(chunk) = reply.body.next().await {
                pulse.beat();
                content.extend_from_slice(&chunk.map_err(|error| ApiError::no_reply(with_causes(&error)))?);
            }
            Ok((content.into(), object))
        })
    }
}

impl Objects for S3 {
    fn head(&self, name: &str) -> Result<Option<Head>, ApiError> {
        let reply =
            self.call(|client, _| async move { Ok(client.head_object().bucket(&self.bucket).key(name).send().await?) });
        Ok(unless_missing(reply)?.map(|reply| Head {
            object: object_meta(name.to_owned(), reply.content_length, reply.e_tag(), reply.last_modified),
            write_id: reply.metadata.and_then(|mut metadata| metadata.remove(WRITE_ID_FIELD)),
        }))
    }

    fn list_page(&self, prefix: &str, token: Option<&str>) -> Result<Page, ApiError> {
        let reply = self.call(|client, _| async move {
            // XML cannot carry every character that a key may hold.
            let request = client.list_objects_v2().bucket(&self.bucket).prefix(prefix).encoding_type(EncodingType::Url);
            Ok(request.set_continuation_token(token.map(str::to_owned)).send().await?)
        })?;
        let is_encoded = reply.encoding_type.is_some();
        let objects = reply.contents().iter().map(|object| {
            let name = object.key().unwrap_or_default();
            let name = if is_encoded { decode_s3_key(name) } else { name.to_owned() };
            object_meta(name, object.size, object.e_tag(), object.last_modified)
        });
        Ok(Page { objects: objects.collect(), next_token: reply.next_continuation_token })
    }

    fn get(&self, name: &str) -> Result<Option<(Bytes, ObjectMeta)>, ApiError> {
        unless_missing(self.read(name, None))
    }

    fn get_range(&self, name: &str, version: &str, range: &Range<u64>) -> Result<Option<Bytes>, ApiError> {
        match unless_missing(self.read(name, Some((version, range)))) {
            Ok(found) => Ok(found.filter(|(_, object)| object.version == version).map(|(content, _)| content)),
            // 416: what replaced it is shorter.
            Err(error) if matches!(error.status, Some(412 | 416)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn put(&self, write: &Write, content: &Bytes, condition: &Condition) -> Result<Put, ApiError> {
        let md5 = &md5_base64(content);
        let reply = self.call(|client, pulse| async move {
            let request = client
                .put_object()
                .bucket(&self.bucket)
                .key(&write.name)
                .metadata(WRITE_ID_FIELD, &write.id)
                .content_type(write.content_type())
                .content_md5(md5)
                .content_length(content.len() as i64)
                .body(ByteStream::from_body_1_x(pulse.sending(content.clone())));
            let request = match condition {
                Condition::Always => request,
                Condition::IfAbsent => request.if_none_match("*"),
                Condition::IfVersion(version) => request.if_match(etag(version)),
            };
            Ok(request.send().await?)
        });
        match reply {
            Ok(reply) => Ok(Put::Written { version: version(reply.e_tag()) }),
            // `If-Match` on a missing object is a 404.
            Err(error) if error.status == Some(412) || error.code == "NoSuchKey" => Ok(Put::Refused),
            Err(error) => Err(error),
        }
    }

    fn start_upload(&self, write: &Write) -> Result<Arc<dyn Session>, ApiError> {
        Ok(Arc::new(Multipart::start(self, write)?))
    }

    fn delete(&self, name: &str) -> Result<(), ApiError> {
        let reply = self
            .call(|client, _| async move { Ok(client.delete_object().bucket(&self.bucket).key(name).send().await?) });
        unless_missing(reply).map(drop)
    }
}

/// One attempt's error, with the bucket's region if S3 named it.
pub(super) struct Failure {
    error: ApiError,
    bucket_region: Option<String>,
}

impl From<ApiError> for Failure {
    fn from(error: ApiError) -> Self {
        Self { error, bucket_region: None }
    }
}

impl<E: ProvideErrorMetadata + Error + 'static> From<SdkError<E, HttpResponse>> for Failure {
    fn from(error: SdkError<E, HttpResponse>) -> Self {
        let mut causes = std::iter::successors(error.source(), |&cause| cause.source());
        match &error {
            SdkError::ServiceError(refusal) => Self {
                bucket_region: refusal.raw().headers().get("x-amz-bucket-region").map(str::to_owned),
                error: ApiError {
                    // An error inside a 200 is a completion that broke off, or a reply cut short.
                    status: Some(refusal.raw().status().as_u16()).filter(|status| *status >= 300),
                    code: error.code().unwrap_or_default().to_owned(),
                    message: error.message().unwrap_or("the request was refused").to_owned(),
                },
            },
            SdkError::ConstructionFailure(_) => {
                ApiError { status: Some(400), code: String::new(), message: with_causes(&error) }.into()
            }
            _ => match causes.find_map(|cause| cause.downcast_ref::<CredentialsError>()) {
                Some(cause) => unusable_credentials(cause).into(),
                None => ApiError::no_reply(with_causes(&error)).into(),
            },
        }
    }
}

fn unless_missing<T>(result: Result<T, ApiError>) -> Result<Option<T>, ApiError> {
    match result {
        Err(error) if error.status == Some(404) && error.code != "NoSuchBucket" => Ok(None),
        result => result.map(Some),
    }
}

fn object_meta(name: String, size: Option<i64>, etag: Option<&str>, modified: Option<DateTime>) -> ObjectMeta {
    ObjectMeta {
        key: name,
        num_bytes: size.unwrap_or(0).max(0) as u64,
        version: version(etag),
        modified_unix_ms: modified.and_then(|time| time.to_millis().ok()).unwrap_or(0).max(0) as u64,
    }
}

fn version(etag: Option<&str>) -> String {
    etag.unwrap_or_default().trim_matches('"').to_owned()
}

fn etag(version: &str) -> String {
    format!("\"{version}\"")
}
