//! Generates the C headers into `OUT_DIR`. `make headers` copies them to include/, and a test compares.

use std::error::Error;
use std::path::PathBuf;

use cbindgen::{Builder, Config, DocumentationStyle, Language};

const IPASIR_INTRO: &str =
    "/* IPASIR, the standard interface of incremental SAT solvers, as Cleave implements it.
 * Generated from src/ffi by `make headers`. MIT OR Apache-2.0. */";

const CLEAVE_INTRO: &str = "/* What Cleave adds to IPASIR, on the same solver pointer.
 * Functions that return int give CLEAVE_OK or a negative CLEAVE_ERROR_* code.
 * Generated from src/ffi by `make headers`. MIT OR Apache-2.0. */";

const AFTER_INCLUDES: &str = concat!(
    "
/* Another solver's copy of ipasir.h serves as well. Older ones do not provide for C++. */
#if !defined(ipasir_h_INCLUDED) && !defined(_ipasir_h_INCLUDED) && !defined(IPASIR_H)
#ifdef __cplusplus
extern \"C\" {
#endif
#include \"ipasir.h\"
#ifdef __cplusplus
}
#endif
#endif

/* The version of this header. ipasir_signature gives that of the library. */
#define CLEAVE_VERSION_MAJOR ",
    env!("CARGO_PKG_VERSION_MAJOR"),
    "\n#define CLEAVE_VERSION_MINOR ",
    env!("CARGO_PKG_VERSION_MINOR"),
    "\n#define CLEAVE_VERSION_PATCH ",
    env!("CARGO_PKG_VERSION_PATCH")
);

const EXTENSIONS: [&str; 11] = [
    "codes",
    "status",
    "hints",
    "settings",
    "calls",
    "proofs",
    "propagators",
    "plugin",
    "partitions",
    "inspect",
    "files",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/ffi");
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let ipasir = header(IPASIR_INTRO, "ipasir_h_INCLUDED", &["stdint.h"], &["ipasir"]);
    ipasir.generate()?.write_to_file(out.join("ipasir.h"));
    let cleave = header(CLEAVE_INTRO, "CLEAVE_H", &["stddef.h", "stdint.h", "stdio.h"], &EXTENSIONS);
    cleave.with_after_include(AFTER_INCLUDES).generate()?.write_to_file(out.join("cleave.h"));
    Ok(())
}

fn header(intro: &str, guard: &str, includes: &[&str], modules: &[&str]) -> Builder {
    let config = Config {
        language: Language::C,
        cpp_compat: true,
        no_includes: true,
        usize_is_size_t: true,
        documentation_style: DocumentationStyle::Doxy,
        line_length: 110,
        sys_includes: includes.iter().map(|name| name.to_string()).collect(),
        ..Config::default()
    };
    let builder = Builder::new().with_config(config).with_header(intro).with_include_guard(guard);
    modules.iter().fold(builder, |builder, module| builder.with_src(format!("src/ffi/{module}.rs")))
}
