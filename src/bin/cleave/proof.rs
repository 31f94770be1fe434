//! Where the proof goes and in which format, in Cleave's flags or in those that CaDiCaL and Kissat take.

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use cleave::internal::is_named_like_an_archive;
use cleave::{ProofFormat, Solver};

use crate::input::{Source, Strictness};
use crate::{Failure, output};

const FORMULA_ENDINGS: [&str; 4] = ["cnf", "icnf", "dimacs", "wcnf"];
/// How far into a file its header is looked for.
const HEADER_BYTES: u64 = 1 << 20;

/// Opens the proof that the arguments ask for, if they do.
pub fn open(matches: &ArgMatches, solver: &mut Solver, inputs: &[&Source]) -> Result<(), Failure> {
    let operand = matches.get_one::<PathBuf>("PROOF");
    let Some(path) = operand.or(matches.get_one("proof")) else { return Ok(()) };
    let proof = Source::new(Some(path), Strictness::Usual);
    if operand.is_some() && proof.is_stdin() {
        solver.open_proof(io::stdout(), format(matches, false))?;
    } else {
        output::refuse_inputs(path, inputs)?;
        let is_formula = || has_header(&proof) || (operand.is_some() && is_named_like_a_formula(path));
        if path.is_file() && !matches.get_flag("force") && is_formula() {
            return Err(Failure(format!(
                "{}: this is a formula, and the proof would overwrite it",
                path.display()
            )));
        }
        solver.open_proof(output::create(path, inputs)?, format(matches, operand.is_some()))?;
    }
    if let Some(path) = matches.get_one::<PathBuf>("proof-cnf") {
        solver.write_proof_formula(output::create(path, &[inputs, &[&proof]].concat())?)?;
    }
    Ok(())
}

fn format(matches: &ArgMatches, is_binary_by_default: bool) -> ProofFormat {
    let name = matches.get_one::<String>("proof-format");
    if name.is_some_and(|name| name == "lidrup") || matches.get_one("lidrup") == Some(&true) {
        return ProofFormat::Lidrup;
    } else if name.is_some_and(|name| name == "veripb") {
        return ProofFormat::VeriPb;
    }
    let (is_lrat, is_binary) = match name {
        Some(name) => (name.ends_with("lrat"), name.starts_with("binary")),
        None => {
            let is_binary = matches.get_one("binary").copied().unwrap_or(is_binary_by_default);
            (matches.get_one("lrat") == Some(&true), is_binary && !matches.get_flag("no-binary"))
        }
    };
    match (is_lrat, is_binary) {
        (false, false) => ProofFormat::Drat,
        (false, true) => ProofFormat::BinaryDrat,
        (true, false) => ProofFormat::Lrat,
        (true, true) => ProofFormat::BinaryLrat,
    }
}

/// Whether the first line that is no comment is a `p` line, in any encoding and packing that a formula may have.
fn has_header(file: &Source) -> bool {
    let Some(text) = (!file.is_stdin()).then(|| file.text().ok()).flatten() else { return false };
    let lines = BufReader::new(text.take(HEADER_BYTES)).lines().map_while(Result::ok);
    let lines =
        lines.flat_map(|line| line.split('\r').map(|line| line.trim().to_lowercase()).collect::<Vec<_>>());
    let first = lines.into_iter().find(|line| !line.is_empty() && !line.starts_with('c'));
    first.is_some_and(|line| line.starts_with('p') && line.contains("cnf"))
}

/// A formula without a header looks like a DRAT proof, so only its name can tell.
fn is_named_like_a_formula(path: &Path) -> bool {
    let name = PathBuf::from(path.file_name().unwrap_or_default().to_ascii_lowercase());
    let name = if is_named_like_an_archive(&name) { name.with_extension("") } else { name };
    name.extension().is_some_and(|ending| FORMULA_ENDINGS.iter().any(|known| ending == *known))
}
