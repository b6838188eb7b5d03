fn main() -> Result<(), Box<dyn std::error::Error>> {
    std::fs::write(std::path::Path::new(&std::env::var("OUT_DIR")?).join("sources.rs"), "[]")?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
