//! Links the system's PROJ, the one GDAL uses. Left alone, `proj-sys` would build a second copy.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_FEATURE_FILES").is_some() {
        println!("cargo::rustc-link-lib=proj");
    }
}
