//! Names that DuckDB, Athena and BigQuery all accept.

use lake::IdBuilder;

/// Leaves room for a hash and a second name within Athena's 255 bytes.
const MAX_NUM_BYTES: usize = 100;

/// Lower-case ASCII letters and digits, in words joined by single underscores, starting with a letter.
pub(crate) fn safe(name: &str, fallback: &str) -> String {
    let spelled = deunicode::deunicode(name).to_ascii_lowercase();
    let words = spelled.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut identifier = words.collect::<Vec<_>>().join("_");
    if !identifier.starts_with(|letter: char| letter.is_ascii_lowercase()) {
        identifier = format!("{fallback}_{identifier}");
    }
    identifier.truncate(MAX_NUM_BYTES);
    identifier.trim_end_matches('_').to_owned()
}

/// A table's name in a warehouse that several data sets share.
///
/// Two data sets never get the same one: a name that had to change gains a hash of the original, and no identifier
/// holds the double underscore.
#[cfg_attr(not(any(feature = "aws", feature = "gcp")), allow(dead_code))]
pub(crate) fn shared_table_name(dataset: &str, table: &str) -> String {
    match safe(dataset, "dataset") {
        prefix if prefix == dataset => format!("{prefix}__{table}"),
        prefix => format!("{prefix}_{}__{table}", &IdBuilder::new("dataset", 1).with(dataset).finish()[..8]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_keep_what_they_can() {
        let cases = [
            ("imdb_2020", "imdb_2020"),
            ("Clothing ID", "clothing_id"),
            ("Größe (cm)", "grosse_cm"),
            ("2nd opinion", "dataset_2nd_opinion"),
            ("_PARTITIONTIME", "partitiontime"),
            ("x\"; DROP TABLE users; --", "x_drop_table_users"),
            ("", "dataset"),
        ];
        for (name, expected) in cases {
            assert_eq!(safe(name, "dataset"), expected);
        }
    }

    #[test]
    fn any_text_gives_a_stable_identifier() {
        let mut random = fastrand::Rng::with_seed(7);
        let letters: Vec<char> = "aZ9_ -'\"`;\n\0é影😀".chars().collect();
        for _ in 0..2000 {
            let name: String = (0..random.usize(..150)).map(|_| letters[random.usize(..letters.len())]).collect();
            let identifier = safe(&name, "dataset");
            assert!(identifier.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_')));
            assert!(identifier.as_bytes()[0].is_ascii_lowercase() && identifier.len() <= MAX_NUM_BYTES);
            assert_eq!(safe(&identifier, "dataset"), identifier);
        }
    }

    #[test]
    fn data_sets_never_share_a_table() {
        assert_eq!(shared_table_name("movielens", "users"), "movielens__users");
        let pairs = [("a-b", "c"), ("a b", "c"), ("A_b", "c"), ("a_b", "c"), ("a", "b_c")];
        let names: std::collections::BTreeSet<_> =
            pairs.iter().map(|(set, table)| shared_table_name(set, table)).collect();
        assert_eq!(names.len(), pairs.len());
    }
}
