//! What a user may name as a source.

use lake::IdBuilder;
use percent_encoding::percent_decode_str;
use url::Url;

const IMDB_ON_KAGGLE: &str = "ebiswas/imdb-review-dataset";
pub(crate) const AMAZON_ON_KAGGLE: &str = "cynthiarempel/amazon-us-customer-reviews-dataset";
const MOVIELENS_ADDRESS: &str = "https://files.grouplens.org/datasets/movielens/ml-1m.zip";
const FORMS: &str = "use `kaggle:owner/slug[/file]`, an https:// address, `imdb`, `amazon` or `movielens`";

/// Most file systems stop here.
const MAX_NAME_PART_NUM_BYTES: usize = 255;
/// Leaves room for the lake's prefix inside a bucket's limit of 1,024.
const MAX_NAME_NUM_BYTES: usize = 700;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Source {
    Kaggle(KaggleSource),
    Address(Url),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct KaggleSource {
    pub owner: String,
    pub slug: String,
    pub version: Option<u32>,
    /// File names, folders or patterns. None means every file.
    pub files: Vec<String>,
}

impl Source {
    /// The error never repeats the text, which may be a signed address.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        if let Some(path) = text.strip_prefix("kaggle:") {
            return KaggleSource::parse(path).map(Self::Kaggle);
        }
        match text.split_once('/').unwrap_or((text, "")) {
            ("imdb", file) => KaggleSource::parse(&format!("{IMDB_ON_KAGGLE}/{file}")).map(Self::Kaggle),
            ("amazon", file) => KaggleSource::parse(&format!("{AMAZON_ON_KAGGLE}/{file}")).map(Self::Kaggle),
            ("movielens", "") => Self::parse_address(MOVIELENS_ADDRESS),
            _ => Self::parse_address(text),
        }
    }

    fn parse_address(text: &str) -> Result<Self, String> {
        let mut url = Url::parse(text).map_err(|_| format!("the source is not understood; {FORMS}"))?;
        if !matches!(url.scheme(), "https" | "http") {
            return Err(format!("`{}:` sources cannot be downloaded; {FORMS}", url.scheme()));
        }
        if !url.username().is_empty() || url.password().is_some() {
            return Err("an address must hold no user name or password; use a signed address instead".to_owned());
        }
        url.set_fragment(None);
        Ok(KaggleSource::of_page(&url)?.map_or(Self::Address(url), Self::Kaggle))
    }

    /// Without one, the file lands directly in `landing/` and joins the data set of its layout.
    pub(crate) fn default_dataset(&self) -> Option<&str> {
        match self {
            Self::Kaggle(kaggle) => Some(match kaggle.reference().as_str() {
                IMDB_ON_KAGGLE => "imdb",
                AMAZON_ON_KAGGLE => "amazon",
                _ => kaggle.slug.trim_start_matches(['_', '.']),
            }),
            Self::Address(url) => (url.as_str() == MOVIELENS_ADDRESS).then_some("movielens"),
        }
    }

    /// Safe to log and to store.
    pub(crate) fn label(&self) -> String {
        match self {
            Self::Kaggle(kaggle) => format!("kaggle:{}", kaggle.reference()),
            Self::Address(url) => format!("{}{}", url.origin().ascii_serialization(), url.path()),
        }
    }

    /// The label, plus a hash of the query where there is one: `?page=1` and `?page=2` are different files.
    pub(crate) fn identity(&self) -> String {
        match self {
            Self::Address(url) if url.query().is_some() => format!("{}?{}", self.label(), query_digest(url)),
            _ => self.label(),
        }
    }
}

impl KaggleSource {
    fn parse(path: &str) -> Result<Self, String> {
        let mut parts = path.splitn(3, '/');
        let (owner, slug) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
        let (slug, version) = match slug.split_once('@') {
            Some((slug, version)) => (slug, Some(parse_version(version)?)),
            None => (slug, None),
        };
        let is_slug = |text: &str| {
            !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        };
        if !is_slug(owner) || !is_slug(slug) {
            return Err("a Kaggle source is `kaggle:owner/slug[@version][/file]`".to_owned());
        }
        let files = parts.filter(|file| !file.is_empty()).map(str::to_owned).collect();
        Ok(Self { owner: owner.to_ascii_lowercase(), slug: slug.to_ascii_lowercase(), version, files })
    }

    /// People paste the address of the data set's web page.
    fn of_page(url: &Url) -> Result<Option<Self>, String> {
        let segments: Vec<&str> = url.path_segments().into_iter().flatten().collect();
        let (Some("kaggle.com" | "www.kaggle.com"), ["datasets", owner, slug, rest @ ..]) =
            (url.host_str(), segments.as_slice())
        else {
            return Ok(None);
        };
        let mut source = Self::parse(&format!("{owner}/{slug}"))?;
        if let ["versions", version, ..] = rest {
            source.version = Some(parse_version(version)?);
        }
        source.files.extend(url.query_pairs().filter(|(name, _)| name == "select").map(|(_, file)| file.into_owned()));
        Ok(Some(source))
    }

    pub(crate) fn reference(&self) -> String {
        format!("{}/{}", self.owner, self.slug)
    }
}

fn parse_version(text: &str) -> Result<u32, String> {
    text.parse().ok().filter(|&version| version > 0).ok_or_else(|| "a Kaggle version is a number from 1".to_owned())
}

fn query_digest(url: &Url) -> String {
    let mut digest = IdBuilder::new("query", 1).with(url.query().unwrap_or_default()).finish();
    digest.truncate(8);
    digest
}

pub(crate) fn last_segment(url: &Url) -> String {
    let segment = url.path().rsplit('/').find(|segment| !segment.is_empty()).unwrap_or_default();
    percent_decode_str(segment).decode_utf8_lossy().into_owned()
}

/// The name under which an address's file lands.
pub(crate) fn file_name_of(url: &Url) -> String {
    let name = last_segment(url).replace(['/', '\\'], "_");
    let name = if name.is_empty() { "download".to_owned() } else { name };
    // In `/export?id=7` only the query tells one file from the next.
    if url.query().is_some() && !name.contains('.') { format!("{name}-{}", query_digest(url)) } else { name }
}

/// Whether a name that a server chose stays inside the folder that it is put under.
pub(crate) fn is_safe_file_name(name: &str) -> bool {
    name.len() <= MAX_NAME_NUM_BYTES
        && !name.contains(|letter: char| letter.is_control() || letter == '\\')
        && name.split('/').all(|part| !matches!(part, "" | "." | "..") && part.len() <= MAX_NAME_PART_NUM_BYTES)
}

/// Whether `choice` is this file's name, a folder above it, or a pattern in which `*` stands for any text.
pub(crate) fn is_chosen(name: &str, choice: &str) -> bool {
    let mut pieces = choice.split('*');
    let first = pieces.next().unwrap_or_default();
    let Some(last) = pieces.next_back() else {
        let rest = name.strip_prefix(first.trim_end_matches('/'));
        return rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'));
    };
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.and_then(|middle| pieces.try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}
