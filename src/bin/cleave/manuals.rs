//! `cleave completions` and `cleave man-pages`: help for shells and for `man`, made from the flags.

use std::path::PathBuf;

use clap::ArgMatches;
use clap_complete::Shell;

use crate::{Failure, arguments, output};

pub fn completions(matches: &ArgMatches) -> Result<u8, Failure> {
    let shell = *matches.get_one::<Shell>("SHELL").expect("the shell is required");
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut arguments::command(), "cleave", &mut script);
    output::print(|out| out.write_all(&script)).map(|()| 0)
}

pub fn man_pages(matches: &ArgMatches) -> Result<u8, Failure> {
    let folder = matches.get_one::<PathBuf>("FOLDER").expect("the folder is required");
    clap_mangen::generate_to(arguments::command(), folder)
        .map_err(|cause| Failure(format!("{}: {cause}", folder.display())))?;
    Ok(0)
}
