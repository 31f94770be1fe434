//! The code and the links of the README and the manual. Rust blocks are documentation tests.

use std::path::PathBuf;

use crate::common::cli::{Scratch, run};
use crate::common::project_path;

fn pages() -> Vec<(PathBuf, String)> {
    let manual = std::fs::read_dir(project_path("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = manual
        .chain([project_path("README.md")])
        .filter(|path| path.extension().is_some_and(|it| it == "md"));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Each block in `language`, with its page.
fn blocks(language: &str) -> Vec<(PathBuf, String)> {
    let of_page = |(path, text): (PathBuf, String)| {
        let fenced = text.split("```").skip(1).step_by(2);
        let code = fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
        code.map(|code| (path.clone(), code.to_owned())).collect::<Vec<_>>()
    };
    let blocks: Vec<_> = pages().into_iter().flat_map(of_page).collect();
    assert!(!blocks.is_empty());
    blocks
}

#[test]
fn every_c_block_is_a_program_that_succeeds() {
    for (page, code) in blocks("c") {
        assert_eq!(Scratch::new().with("block.c", code).compile("block.c").code, 0, "{page:?}");
    }
}

#[test]
fn every_shell_block_parses_and_gives_cleave_only_flags_that_it_has() {
    let scratch = Scratch::new();
    let help = ["", "simplify", "extend", "partition"]
        .map(|it| scratch.cleave(&format!("{it} --help")).out)
        .concat();
    for (page, code) in blocks("sh") {
        assert_eq!(run(&mut scratch.command("bash", "-n"), code.as_bytes()).code, 0, "{page:?}");
        let commands = code.lines().filter_map(|line| line.split('#').next()?.rsplit_once("cleave "));
        for flag in commands
            .filter(|it| !it.0.contains("make") && !it.0.contains("pkg-config"))
            .flat_map(|it| it.1.split([' ', '=']))
        {
            assert!(!flag.starts_with("--") || help.contains(flag), "{page:?}: {flag}");
        }
    }
}

#[test]
fn every_rust_block_is_on_the_page_that_rustdoc_tests() {
    assert!(blocks("rust").iter().all(|(page, _)| page.ends_with("installation.md")));
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    for (page, text) in pages() {
        for link in text.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                let heading = format!("# {}\n", anchor.replace('-', " "));
                std::fs::read_to_string(&target).unwrap().to_lowercase().contains(&heading)
            };
            assert!(target.exists() && (anchor.is_empty() || has_heading()), "{page:?}: {link}");
        }
    }
}
