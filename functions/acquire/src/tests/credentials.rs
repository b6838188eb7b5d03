use std::fs;
use std::path::Path;
use std::sync::Arc;

use crate::Credentials;

const KAGGLE_JSON: &str = r#"{"username": "ada", "key": "k1"}"#;
const ADA_K1: &str = "Basic YWRhOmsx";
const ADA_K2: &str = "Basic YWRhOmsy";

fn header_of(credentials: &Credentials) -> Option<String> {
    credentials.authorization().unwrap().map(|value| value.to_str().unwrap().to_owned())
}

fn header(home: &Path, variables: &[(&str, &str)]) -> Option<String> {
    let all = [("HOME", home.to_str().unwrap())].into_iter().chain(variables.iter().copied());
    header_of(&Credentials::from_variables(all.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()))
}

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

#[test]
fn variables_need_no_home_and_write_nothing_there() {
    let home = tempfile::tempdir().unwrap();
    for home in [home.path(), &home.path().join("missing")] {
        assert_eq!(header(home, &[]), None);
        assert_eq!(header(home, &[("KAGGLE_USERNAME", "ada"), ("KAGGLE_KEY", "k1")]).unwrap(), ADA_K1);
        assert_eq!(header(home, &[("KAGGLE_API_TOKEN", "t1")]).unwrap(), "Bearer t1");
    }
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 0);
}

#[test]
fn a_token_wins_over_a_key_and_a_variable_over_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path();
    write(&home.join(".config/kaggle/kaggle.json"), &KAGGLE_JSON.replace("k1", "k2"));
    assert_eq!(header(home, &[]).unwrap(), ADA_K2);
    write(&home.join(".kaggle/kaggle.json"), KAGGLE_JSON);
    assert_eq!(header(home, &[]).unwrap(), ADA_K1);
    assert_eq!(header(home, &[("KAGGLE_KEY", "k2")]).unwrap(), ADA_K2);
    assert_eq!(header(home, &[("KAGGLE_CONFIG_DIR", home.join(".config/kaggle").to_str().unwrap())]).unwrap(), ADA_K2);
    write(&home.join(".kaggle/access_token"), "t1\n");
    assert_eq!(header(home, &[("KAGGLE_KEY", "k2")]).unwrap(), "Bearer t1");
    write(&home.join("token"), "t2");
    assert_eq!(header(home, &[("KAGGLE_API_TOKEN", home.join("token").to_str().unwrap())]).unwrap(), "Bearer t2");
}

#[test]
fn a_secret_holds_a_token_or_a_key_and_errors_never_quote_it() {
    let secret = |text: &'static str| Credentials::from_secret(Arc::new(move || Ok(Some(text.to_owned()))));
    assert_eq!(header_of(&secret(KAGGLE_JSON)).unwrap(), ADA_K1);
    assert_eq!(header_of(&secret(" t1\n")).unwrap(), "Bearer t1");
    assert_eq!(header_of(&secret(" ")), None);
    for text in ["very-secret\nvery-secret", r#"{"key": "very-secret"}"#, r#"{"username": ["very-secret"]}"#] {
        assert!(!secret(text).authorization().unwrap_err().to_string().contains("very-secret"));
    }
}
