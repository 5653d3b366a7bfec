//! Embeds the map library if `make map-library` has fetched it.

fn main() {
    // The folder, since a file that is missing would count as changed in every build.
    println!("cargo::rerun-if-changed=map-library");
    println!("cargo::rustc-check-cfg=cfg(has_map_library)");
    if std::path::Path::new("map-library/node_modules/leaflet/dist/leaflet.js").exists() {
        println!("cargo::rustc-cfg=has_map_library");
    }
}
