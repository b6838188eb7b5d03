use lake::settings::{Layer, RECIPES};
use lake::{Condition, MemoryStore, Settings, Stage, Store};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn refusal(text: &str) -> String {
    Settings::parse("a.toml", text).unwrap_err().to_string()
}

#[test]
fn a_mistake_is_located_and_corrected() {
    assert_eq!(
        refusal("seed = 1\n[train]\nquiet_second = 3"),
        "a.toml: line 3: unknown setting `quiet_second`; did you mean `quiet_seconds`?"
    );
    assert_eq!(
        refusal("quiet_seconds = 3"),
        "a.toml: line 1: unknown setting `quiet_seconds`; it belongs under [train]"
    );
    assert_eq!(refusal("engine = 'Spark'"), "a.toml: line 1: unknown value `Spark`; did you mean `spark`?");
    assert!(refusal("[train]\nmemory_mb = 900").contains("at the top of the file"));
    assert!(refusal("recipe = 'imdb-sentimnt'").contains("did you mean `imdb-sentiment`?"));
    assert!(refusal("memory_mb = 1").contains("at least 128"));
}

#[test]
fn every_recipe_is_valid() {
    for recipe in RECIPES {
        Settings::parse(recipe.name, recipe.text).unwrap();
        assert!(recipe.summary().len() > 20, "{} lacks a summary", recipe.name);
    }
}

#[test]
fn a_data_set_overrides_the_lake_key_by_key() {
    let store = MemoryStore::default();
    store.put("reviewlake.toml", "seed = 1\n[train]\nquiet_seconds = 5".into(), Condition::Always).unwrap();
    store.put("landing/shop/reviewlake.toml", "seed = 2\n[train]".into(), Condition::Always).unwrap();
    let [shop, other] = ["shop", "other"].map(|dataset| Settings::load(&store, dataset).unwrap());
    assert_eq!((shop.seed, shop.train.quiet_seconds, other.seed), (2, 5, 1));
}

#[test]
fn a_setting_changes_only_the_fingerprint_of_the_stage_that_reads_it() {
    let changed_stages = |text| {
        let settings = Settings::parse("a.toml", text).unwrap();
        let has_changed = |stage: &Stage| settings.fingerprint(*stage) != Settings::default().fingerprint(*stage);
        Stage::ALL.into_iter().filter(has_changed).collect::<Vec<_>>()
    };
    assert_eq!(changed_stages("seed = 7"), [Stage::Train]);
    assert_eq!(changed_stages("[clean]\nrating_scale = [1, 10]"), [Stage::Clean]);
    assert_eq!(changed_stages("recipe = 'default'\nseed = 0\nmemory_mb = 900\n[train]\nquiet_seconds = 1"), []);
}

#[test]
fn files_from_windows_editors_are_read() {
    let text = "\u{feff}seed = 7\r\n";
    for content in [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        assert_eq!(Settings::from_layers(&[Layer::parse("a.toml", &content).unwrap()]).unwrap().seed, 7);
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_file_is_read_or_refused_by_name(recipe in 1..RECIPES.len(), edits in any::<[(usize, u8); 2]>()) {
        let mut content = RECIPES[recipe].text.as_bytes().to_vec();
        let length = content.len();
        edits.into_iter().for_each(|(place, byte)| content[place % length] = byte % 128);
        if let Err(error) = Layer::parse("a.toml", &content).and_then(|layer| Settings::from_layers(&[layer])) {
            prop_assert_eq!(error.object, "a.toml");
        }
    }
}
