//! Kaggle's data set API, called the way its own clients call it.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use lake::Error;
use reqwest::header::{HeaderMap, HeaderValue};
use serde_json::{Value, json};
use url::Url;

use crate::Context;
use crate::failure::{Failure, root_cause};
use crate::guard;
use crate::http::{Call, Http, printable};
use crate::source::{KaggleSource, is_chosen};

const ENDPOINT: &str = "https://api.kaggle.com";
const PAGE_SIZE: u32 = 200;
const MAX_NUM_FILES: usize = 100_000;
const MAX_REPLY_NUM_BYTES: u64 = 32 << 20;
const NUM_NAMES_IN_MESSAGE: usize = 10;

pub(crate) struct ListedFile {
    pub name: String,
    pub num_bytes: Option<u64>,
}

pub(crate) struct Kaggle<'a> {
    http: &'a Http,
    endpoint: Url,
    authorization: Option<HeaderValue>,
    source: &'a KaggleSource,
}

impl<'a> Kaggle<'a> {
    pub(crate) fn new(http: &'a Http, source: &'a KaggleSource, context: &Context) -> lake::Result<Self> {
        let misconfigured = |problem: String| Error::misconfigured("REVIEWLAKE_KAGGLE_ENDPOINT", problem);
        let endpoint = Url::parse(context.kaggle_endpoint.as_deref().unwrap_or(ENDPOINT))
            .map_err(|error| misconfigured(format!("{error}; give an address like {ENDPOINT}")))?;
        guard::check_url(context.reach, &endpoint, None).map_err(|refusal| misconfigured(refusal.to_string()))?;
        Ok(Self { http, endpoint, authorization: context.credentials.authorization()?, source })
    }

    pub(crate) fn current_version(&self) -> Result<u32, Failure> {
        let dataset = self.ask("GetDataset", json!({}))?;
        whole_number(&dataset["currentVersionNumber"])
            .and_then(|version| u32::try_from(version).ok())
            .ok_or_else(|| Failure::Unusable("Kaggle names no current version; pin one with `@version`".to_owned()))
    }

    /// The files that the source chooses, in the order of their names.
    pub(crate) fn chosen_files(&self, version: u32) -> Result<Vec<ListedFile>, Failure> {
        let listing = self.list(version)?;
        let choices = &self.source.files;
        if let Some(choice) = choices.iter().find(|choice| !listing.keys().any(|name| is_chosen(name, choice))) {
            let names: Vec<String> = listing.keys().take(NUM_NAMES_IN_MESSAGE).map(|name| printable(name)).collect();
            let more = if listing.len() > names.len() { ", …" } else { "" };
            let names = names.join(", ");
            return Err(Failure::Unusable(format!("version {version} has no file {choice:?}; it has {names}{more}")));
        }
        let is_wanted = |name: &str| choices.is_empty() || choices.iter().any(|choice| is_chosen(name, choice));
        let chosen = listing.into_iter().filter(|(name, _)| is_wanted(name));
        Ok(chosen.map(|(name, num_bytes)| ListedFile { name, num_bytes }).collect())
    }

    /// Without a name, the call is for the whole data set as a zip.
    pub(crate) fn download_call(&self, version: u32, name: Option<&str>) -> Call {
        let mut fields = json!({ "datasetVersionNumber": version });
        if let Some(name) = name {
            fields["fileName"] = name.into();
        }
        self.call("DownloadDataset", fields)
    }

    fn list(&self, version: u32) -> Result<BTreeMap<String, Option<u64>>, Failure> {
        let unusable = |problem: &str| Err(Failure::Unusable(problem.to_owned()));
        let mut fields = json!({ "datasetVersionNumber": version, "pageSize": PAGE_SIZE });
        let (mut listing, mut seen_tokens) = (BTreeMap::new(), BTreeSet::new());
        loop {
            let page = self.ask("ListDatasetFiles", fields.clone())?;
            if let Some(message) = page["errorMessage"].as_str().filter(|message| !message.is_empty()) {
                return unusable(&format!("Kaggle cannot list its files: {}", printable(message)));
            }
            for file in page["datasetFiles"].as_array().into_iter().flatten() {
                let Some(name) = file["name"].as_str() else {
                    return unusable("Kaggle lists a file without a name");
                };
                listing.insert(name.to_owned(), whole_number(&file["totalBytes"]));
            }
            if listing.len().max(seen_tokens.len()) > MAX_NUM_FILES {
                return unusable(&format!("it has over {MAX_NUM_FILES} files; download its archive and land that"));
            }
            match page["nextPageToken"].as_str().filter(|token| !token.is_empty()) {
                Some(token) if seen_tokens.insert(token.to_owned()) => fields["pageToken"] = token.into(),
                Some(_) => return Err(Failure::Unavailable("Kaggle's listing goes round in circles".to_owned())),
                None if listing.is_empty() => return unusable(&format!("version {version} has no files")),
                None => return Ok(listing),
            }
        }
    }

    fn ask(&self, method: &str, fields: Value) -> Result<Value, Failure> {
        let reply = self.http.send(&self.call(method, fields), &HeaderMap::new())?;
        let mut body = Vec::new();
        let broken = |error| Failure::Unavailable(format!("Kaggle's reply broke off: {}", root_cause(&error)));
        let read: std::io::Result<usize> = reply.body.take(MAX_REPLY_NUM_BYTES).read_to_end(&mut body);
        read.map_err(broken)?;
        serde_json::from_slice(&body)
            .map_err(|_| Failure::Unavailable(format!("Kaggle's reply to {method} is not JSON")))
    }

    fn call(&self, method: &str, mut fields: Value) -> Call {
        fields["ownerSlug"] = self.source.owner.as_str().into();
        fields["datasetSlug"] = self.source.slug.as_str().into();
        let mut url = self.endpoint.clone();
        url.set_path(&format!("{}/v1/datasets.DatasetApiService/{method}", self.endpoint.path().trim_end_matches('/')));
        Call::Api { url, body: fields, authorization: self.authorization.clone() }
    }
}

/// Protocol buffers spell a 64-bit number as text, and zero where they mean "unknown".
fn whole_number(value: &Value) -> Option<u64> {
    value.as_u64().or_else(|| value.as_str()?.parse().ok()).filter(|&number| number > 0)
}
