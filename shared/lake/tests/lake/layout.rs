use lake::{Stage, layout};

#[test]
fn each_manifest_wakes_the_next_stage_only() {
    for pair in Stage::ALL[1..].windows(2) {
        let key = layout::manifest_key(pair[0], "shop", "1");
        assert_eq!((layout::route(&key), layout::dataset_of(&key)), (Some(pair[1]), Some("shop")));
    }
    assert_eq!(layout::route(&layout::manifest_key(Stage::Publish, "shop", "1")), None);
}

#[test]
fn data_and_state_wake_nothing() {
    let folders = layout::output_folders("shop").into_iter().chain(Stage::ALL.map(layout::state_folder));
    for folder in folders.chain([layout::ROUTES.to_owned()]) {
        assert_eq!(layout::route(&format!("{folder}1/manifest.json")), None, "{folder}");
    }
}

#[test]
fn a_landed_file_belongs_to_its_top_folder() {
    assert_eq!(layout::dataset_of("landing/my shop é/2024/a.csv"), Some("my shop é"));
    for loose in ["landing/a.csv", "landing/_manifests/a.csv", "landing/.hidden/a.csv", "landing//a.csv"] {
        assert_eq!((layout::route(loose), layout::dataset_of(loose)), (Some(Stage::Clean), None));
    }
}
