//! Builds the library that `python -m cleave run` puts in CaDiCaL's place. pyproject.toml adds it to the wheel.
//!
//! It holds only the C++ layer, and finds Cleave's own functions in the extension module. Without a C++ compiler
//! the package still builds, and lacks that one command.

use std::error::Error;
use std::path::{Path, PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let project = Path::new("../..");
    for folder in ["compat", "include"] {
        println!("cargo::rerun-if-changed={}", project.join(folder).display());
    }
    if std::env::var("CARGO_CFG_TARGET_OS")? != "linux" {
        return Ok(());
    }
    let files = std::fs::read_dir(project.join("compat/src"))?.flatten().map(|entry| entry.path());
    let mut sources: Vec<PathBuf> = files
        .filter(|path| path.extension().is_some_and(|it| it == "cpp") && !path.ends_with("linked.cpp"))
        .collect();
    sources.sort();
    let mut build = cc::Build::new();
    build.cpp(true).std("c++11").pic(true).includes(["include", "compat/include"].map(|it| project.join(it)));
    let mut command = build.try_get_compiler()?.to_command();
    command.args(sources).args(["-shared", "-Wl,-Bsymbolic-functions", "-ldl"]);
    command.arg(format!("-Wl,--version-script={}", project.join("compat/src/preload.map").display()));
    command.arg("-o").arg(Path::new(&std::env::var("OUT_DIR")?).join("libcleave-preload.so"));
    if !command.status().is_ok_and(|status| status.success()) {
        println!("cargo::warning=no C++ compiler worked, so `python -m cleave run` will be missing");
    }
    Ok(())
}
