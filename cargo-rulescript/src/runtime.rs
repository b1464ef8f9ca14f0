//! The source of `rulescript-datafusion`, as it was when the plugin was built.

use rulescript_build::vendor::Runtime;
use toml_edit::{DocumentMut, Item};

include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// Each crate that it always needs, with the requirement as TOML.
fn dependencies() -> Vec<(String, Item)> {
    let manifest: DocumentMut = MANIFEST.parse().expect("Cargo has read this manifest");
    let all = manifest["dependencies"].as_table().into_iter().flatten();
    all.filter(|(_, entry)| entry.get("optional").and_then(Item::as_bool) != Some(true))
        .map(|(name, entry)| (name.to_owned(), entry.clone()))
        .collect()
}

/// The version of DataFusion that it is written for.
pub fn datafusion_version() -> String {
    let mut dependencies = dependencies().into_iter();
    let entry = dependencies.find(|(name, _)| name == "datafusion-expr");
    let version = entry
        .as_ref()
        .and_then(|(_, entry)| entry["version"].as_str());
    version.expect("it depends on DataFusion").to_owned()
}

pub fn runtime() -> Runtime {
    let mut runtime = Runtime::new(datafusion_version());
    for (path, text) in SOURCES {
        runtime = runtime.source(path, *text);
    }
    for (name, entry) in dependencies() {
        runtime = runtime.dependency(name, entry.to_string().trim());
    }
    runtime
}
