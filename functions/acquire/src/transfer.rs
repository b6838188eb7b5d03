//! Brings one file from its source into the lake.

use url::Url;

use crate::AcquiredFile;
use crate::archive::Archive;
use crate::failure::Failure;
use crate::http::{Call, Http};
use crate::kaggle::{Kaggle, ListedFile};
use crate::landing::{Landing, Staged};
use crate::remote::RemoteFile;
use crate::source::last_segment;

const MAX_STARTS: u32 = 3;
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// Lands the file at `url` as it is. A zip stays a zip, since clean reads those.
pub(crate) fn from_address(
    http: &Http,
    landing: &Landing,
    url: &Url,
    md5: Option<[u8; 16]>,
    key: &str,
) -> Result<AcquiredFile, Failure> {
    starting_over_when_spoiled(key, || {
        let mut file = RemoteFile::open(http, Call::Get(url.clone()))?;
        if md5.zip(file.edition.md5).is_some_and(|(asked, served)| asked != served) {
            return Err(Failure::Unusable("the server reports another MD5 than the request's `md5`".to_owned()));
        }
        file.edition.md5 = file.edition.md5.or(md5);
        let revision = file.edition.revision();
        if let Some(kept) = landing.finished(key, revision.as_deref(), file.edition.num_bytes)? {
            return Ok(kept);
        }
        refuse_web_page(&mut file)?;
        let staged = stage_whole(&mut file, landing, key)?;
        file.verify()?;
        Ok(landing.commit(staged, revision.as_deref())?)
    })
}

/// The files of one version of a Kaggle data set.
pub(crate) struct KaggleTransfer<'a> {
    http: &'a Http,
    kaggle: &'a Kaggle<'a>,
    landing: &'a Landing<'a>,
    version: u32,
    /// The whole data set as a zip, once a file has needed it.
    archive: Option<Archive<'a>>,
    pub prefers_archive: bool,
}

impl<'a> KaggleTransfer<'a> {
    pub(crate) fn new(http: &'a Http, kaggle: &'a Kaggle<'a>, landing: &'a Landing<'a>, version: u32) -> Self {
        Self { http, kaggle, landing, version, archive: None, prefers_archive: false }
    }

    pub(crate) fn finished(&self, listed: &ListedFile, key: &str) -> Result<Option<AcquiredFile>, Failure> {
        self.landing.finished(key, Some(&self.version.to_string()), listed.num_bytes)
    }

    pub(crate) fn land(&mut self, listed: &ListedFile, key: &str) -> Result<AcquiredFile, Failure> {
        let staged = starting_over_when_spoiled(key, || {
            if self.prefers_archive {
                match self.stage_from_archive(listed, key)? {
                    Some(staged) => return Ok(staged),
                    None => self.prefers_archive = self.archive.is_some(),
                }
            }
            match self.stage_single(listed, key) {
                // Kaggle lists some files that it serves only inside the archive.
                Err(Failure::Refused { status: 404, .. }) => self.stage_from_archive(listed, key)?.ok_or_else(|| {
                    Failure::Unusable("Kaggle lists it, but serves it neither alone nor in the archive".to_owned())
                }),
                staged => staged,
            }
        })?;
        Ok(self.landing.commit(staged, Some(&self.version.to_string()))?)
    }

    fn stage_single(&self, listed: &ListedFile, key: &str) -> Result<Staged, Failure> {
        let mut file = RemoteFile::open(self.http, self.kaggle.download_call(self.version, Some(&listed.name)))?;
        if is_wrapped(&mut file, listed)? {
            let mut wrapper = Archive::open(file)?;
            let index = wrapper.index_of_wrapped(&listed.name);
            let index = index.ok_or_else(|| Failure::Unusable("Kaggle sends a zip that lacks it".to_owned()))?;
            let staged = wrapper.stage(index, self.landing, key)?;
            wrapper.into_file().verify()?;
            return Ok(staged);
        }
        let staged = stage_whole(&mut file, self.landing, key)?;
        // A checksum is better evidence than the listing, whose sizes Kaggle does not promise to be exact.
        match (file.verify()?, listed.num_bytes) {
            (false, Some(num_bytes)) if num_bytes != staged.num_bytes => {
                Err(Failure::Spoiled(format!("{} bytes arrived, and Kaggle lists {num_bytes}", staged.num_bytes)))
            }
            _ => Ok(staged),
        }
    }

    /// `None` if there is no archive, or the file is not in it.
    fn stage_from_archive(&mut self, listed: &ListedFile, key: &str) -> Result<Option<Staged>, Failure> {
        // A failure drops the archive, so that the next start reads a fresh directory.
        let mut archive = match self.archive.take() {
            Some(archive) => archive,
            None => match RemoteFile::open(self.http, self.kaggle.download_call(self.version, None)) {
                Err(Failure::Refused { status: 404, .. }) => return Ok(None),
                file => Archive::open(file?)?,
            },
        };
        let staged = archive.index_of(&listed.name).map(|index| archive.stage(index, self.landing, key)).transpose()?;
        self.archive = Some(archive);
        Ok(staged)
    }
}

/// Kaggle zips a large file on its way out. A file that is itself a zip, or a workbook, must stay as it is.
fn is_wrapped(file: &mut RemoteFile, listed: &ListedFile) -> Result<bool, Failure> {
    let zip_depth = |name: &str| name.to_ascii_lowercase().rsplit('.').take_while(|suffix| *suffix == "zip").count();
    let is_renamed = file.redirected_to().is_some_and(|url| zip_depth(&last_segment(url)) > zip_depth(&listed.name));
    let extension = listed.name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    let should_be_text = ["csv", "tsv", "json", "jsonl", "txt", "dat"].contains(&extension.as_str());
    Ok((is_renamed || should_be_text) && file.first_block()?.starts_with(ZIP_MAGIC))
}

/// A share link or a login wall answers 200 too. Some servers call every file HTML, so the content decides.
fn refuse_web_page(file: &mut RemoteFile) -> Result<(), Failure> {
    if file.is_web_page && file.first_block()?.trim_ascii_start().starts_with(b"<") {
        return Err(Failure::Unusable("is a web page; give the address of the file itself".to_owned()));
    }
    Ok(())
}

fn stage_whole(file: &mut RemoteFile, landing: &Landing, key: &str) -> Result<Staged, Failure> {
    let (num_bytes, read_failure) = (file.edition.num_bytes, file.read_failure());
    landing.stage(key, file, num_bytes, &read_failure)
}

fn starting_over_when_spoiled<T>(key: &str, mut start: impl FnMut() -> Result<T, Failure>) -> Result<T, Failure> {
    for _ in 1..MAX_STARTS {
        match start() {
            Err(Failure::Spoiled(reason)) => tracing::warn!(key, "{reason}; starting over"),
            outcome => return outcome,
        }
    }
    start()
}
