//! What the two libraries export, and what they link beside.

use crate::common::cli::{Scratch, run};
use crate::common::project_path;

pub const SHARED_LIBRARY: &str = if cfg!(target_os = "macos") { "libcleave.dylib" } else { "libcleave.so" };
const SYMBOL_PREFIX: &str = if cfg!(target_os = "macos") { "_" } else { "" };

pub fn exported_symbols(library: &str) -> Vec<String> {
    // Apple's nm would read the bitcode of Rust's standard library in place of the symbols.
    let table = if cfg!(target_os = "macos") {
        "--no-llvm-bc"
    } else if library.ends_with(".so") {
        "--dynamic"
    } else {
        ""
    };
    let scratch = Scratch::new();
    let mut nm = scratch.command("nm", &format!("--defined-only --extern-only --portability {table}"));
    let listing = run(nm.arg(project_path("target/dist").join(library)), b"").out;
    let mut names: Vec<String> = listing
        .lines()
        .filter_map(|line| Some(line.split_once(' ')?.0.strip_prefix(SYMBOL_PREFIX)?.into()))
        .collect();
    names.sort();
    names
}

#[test]
fn both_libraries_export_the_committed_symbols_and_no_other() {
    let committed = std::fs::read_to_string(project_path("packaging/symbols.txt")).unwrap();
    for library in ["libcleave.a", SHARED_LIBRARY] {
        assert_eq!(exported_symbols(library), committed.lines().collect::<Vec<_>>(), "{library}");
    }
}

/// Each has its own allocator shims and unwinding, and both must work.
#[test]
fn the_static_library_links_beside_another_in_rust() {
    let other = r#"#[no_mangle] pub extern "C" fn survives_a_panic() -> bool {
        std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(vec![1; 100]))).is_err() }"#;
    let client = r#"#include "cleave.h"
        _Bool survives_a_panic(void);
        int main(void) {
          void *solver = ipasir_init();
          cleave_set_option(solver, "memory", "1");
          for (int32_t var = 1; var < 100000; var++) cleave_add_clause(solver, (int32_t[]){var, var + 1}, 2);
          return !(cleave_last_error_code(solver) == CLEAVE_ERROR_MEMORY && survives_a_panic());
        }"#;
    let scratch = Scratch::new().with("other.rs", other).with("client.c", client);
    let ran = run(&mut scratch.command("rustc", "--crate-type=staticlib -Copt-level=1 other.rs"), b"");
    assert_eq!(ran.code, 0, "{}", ran.err);
    let cleave = project_path("target/dist/libcleave.a");
    std::fs::copy(cleave, scratch.path("first.a")).unwrap();
    for order in ["client.c libother.a", "client.c first.a libother.a"] {
        assert_eq!(scratch.compile(order).code, 0);
    }
}
