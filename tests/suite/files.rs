//! Input files, as people and their tools really write them.

use std::io::{Read, Write};

use cleave::{DimacsItem, DimacsReader, Hint, HintReader, ModelMap, ParseError};
use proptest::prelude::*;

use crate::common::cli::{Scratch, run};
use crate::common::{Formula, dimacs, formulas};

const CLEAN: &str = "c a comment\np cnf 123456789 3\n1 -2 0\n2 3 -123456789 0\n-3 0\n";

fn parse(source: impl Read) -> Result<(Formula, Vec<ParseError>), ParseError> {
    let (mut reader, mut formula) = (DimacsReader::new(source)?, Formula::new());
    while let Some(DimacsItem::Clause(lits) | DimacsItem::Query(lits)) = reader.next_item()? {
        formula.push(lits.to_vec());
    }
    Ok((formula, reader.warnings().to_vec()))
}

fn parse_hints(bytes: &[u8]) -> Result<Vec<Hint>, ParseError> {
    let mut reader = HintReader::new(bytes)?;
    std::iter::from_fn(|| reader.next_hint().transpose()).collect()
}

fn spellings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        (mark.to_owned() + text).encode_utf16().flat_map(bytes).collect()
    };
    let texts = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        format!("\u{FEFF}{text}"),
        text.replace(' ', "\t"),
        text.replace(' ', "\u{A0}"),
        text.replace(' ', "   ").replace('\n', " \n\n  "),
        text.replace(" 0\n", "\nc größer 7 0\n0 c and after\n"),
        text.replace(" 0\n", " 0c-- after\n"),
        text.replace(" 0\n", " c: within\n0 comment\n"),
        format!("c was:\r1 2 0\n{text}c and:\r3 0\r\n"),
        text.replace(" 0\n", " 0 "),
        text.trim_end().to_owned(),
        format!("{text}%\n0\n\n"),
        format!("{text}\x1A"),
    ];
    let encoded = [
        utf16("\u{FEFF}", u16::to_le_bytes),
        utf16("\u{FEFF}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
        [b"c gr\xF6\xDFer \x00 \xFF\n", text.as_bytes()].concat(),
    ];
    texts.into_iter().map(String::into_bytes).chain(encoded).collect()
}

#[test]
fn every_spelling_reads_as_the_clean_file() {
    let clean = parse(CLEAN.as_bytes()).unwrap();
    assert_eq!(clean, (vec![vec![1, -2], vec![2, 3, -123_456_789], vec![-3]], vec![]));
    for bytes in spellings(CLEAN) {
        assert_eq!(parse(&bytes[..]).as_ref(), Ok(&clean), "{}", String::from_utf8_lossy(&bytes));
    }
    for bytes in spellings("c hints\n= 1 -2 0\n> 3 4 5 0\n? -6 7 0\n") {
        assert_eq!(
            parse_hints(&bytes),
            Ok(vec![Hint::Equal(1, -2), Hint::EqualIf(3, 4, 5), Hint::Candidate(-6, 7)])
        );
    }
}

#[test]
fn small_faults_are_warnings_unless_strict() {
    for (text, warning, variables) in [
        ("1 0\n-4 0\n", "f:1: there is no 'p cnf' header", 4),
        ("c\np cnf 2 2\n1 0\n-4 0\n", "f:2: the header declares 2 variables", 4),
        ("p cnf 6 99999999999999\n1 0\n-4 0\n", "f:1: the header declares 99999999999999 clauses", 6),
        ("p cnf 4 2\n1 0\n-4", "f:3: the last line has no closing 0", 4),
    ] {
        let scratch = Scratch::new().with("f", text);
        let ran = scratch.cleave("f");
        ran.assert_model_of(&vec![vec![1], vec![-4]]);
        assert!(
            ran.err.contains(&format!("warning: {warning}")) && ran.model().len() == variables,
            "{ran:?}"
        );
        scratch.cleave("f --strict").assert_error(warning);
    }
    assert_eq!(Scratch::new().with("f", "p cnf 2147483647 1\n0\n").cleave("f").code, 20);
}

#[test]
fn a_file_that_is_cut_off_is_an_error_unless_relaxed() {
    let scratch = Scratch::new().with("cut", "p cnf 2 4\n1 2 0\n-1 ").with("short", "p cnf 2 4\n1 2 0\n");
    scratch.cleave("cut").assert_error("cut:3: the file is cut off");
    assert_eq!(scratch.cleave("--relaxed cut").model(), [-1, 2]);
    assert!(scratch.cleave("short").err.contains("may be cut off"));
}

#[test]
fn lzma_is_known_by_content_too() {
    let options = liblzma::stream::LzmaOptions::new_preset(6).unwrap();
    let stream = liblzma::stream::Stream::new_lzma_encoder(&options).unwrap();
    let mut encoder = liblzma::write::XzEncoder::new_stream(Vec::new(), stream);
    encoder.write_all(b"p cnf 2 2\n-1 0\n1 2 0\n").unwrap();
    let packed = encoder.finish().unwrap();
    let scratch = Scratch::new().with("whole", &packed).with("cut", &packed[..packed.len() - 8]);
    assert_eq!(scratch.cleave("whole").model(), [-1, 2]);
    scratch.cleave("cut").assert_error("cut");
}

#[test]
fn anything_else_names_the_file_the_line_and_the_cause() {
    for (text, message) in [
        ("p cnf 2 1\n1 two 0\n", "f:2: expected a literal, found 'two'"),
        ("p cnf 2 2\n1 2 0\n1 cat 0\n", "f:3: expected a literal, found 'cat'"),
        ("p cnf 2 1\r\n\r\n1 2.5 0\r\n", "f:3: expected a literal, found '2.5'"),
        ("p cnf 2 1\r1 2147483648 0\r", "f:2: 2147483648 is out of range"),
        ("p cnf 2 1\n-2147483648 0\n", "f:2: -2147483648 is out of range"),
        ("p cnf 2147483648 1\n", "f:1: 2147483648 is out of range"),
        ("p cnf two 1\n", "f:1: expected 'p cnf"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n", "f:3: a header must come once"),
        ("p wcnf 2 1 5\n5 1 2 0\n", "WCNF"),
        ("h 1 2 0\n", "WCNF"),
        ("p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", "f:2: 'a' starts a quantifier: QDIMACS"),
        ("p cnf 2 1\n1 0\n%\n0\n2 0\n", "after its closing '%'"),
    ] {
        Scratch::new().with("f", text).cleave("f").assert_error(message);
    }
    let scratch = Scratch::new().with("f", "p cnf 2 1\n1 2 0\n");
    scratch.cleave("missing").assert_error("missing: No such file");
    scratch
        .with("h", "= 1 2 0\n= 1 0\n")
        .cleave("f --hints h")
        .assert_error("h:2: expected a literal, found 0");
}

#[test]
fn archives_are_known_by_content_and_must_be_whole() {
    fn packed<W: Write>(
        mut encoder: W,
        text: &str,
        finish: impl FnOnce(W) -> std::io::Result<Vec<u8>>,
    ) -> Vec<u8> {
        encoder.write_all(text.as_bytes()).unwrap();
        finish(encoder).unwrap()
    }
    let formula = formulas::random_3sat(1, 1, 300, 600);
    let text = dimacs(&formula);
    for archive in [
        packed(flate2::write::GzEncoder::new(Vec::new(), Default::default()), &text, |it| it.finish()),
        packed(liblzma::write::XzEncoder::new(Vec::new(), 1), &text, |it| it.finish()),
        packed(bzip2::write::BzEncoder::new(Vec::new(), Default::default()), &text, |it| it.finish()),
        packed(zstd::Encoder::new(Vec::new(), 1).unwrap(), &text, |it| it.finish()),
    ] {
        let scratch = Scratch::new().with("f.txt", &archive);
        scratch.cleave("f.txt").assert_model_of(&formula);
        run(&mut scratch.cleave_command(""), &archive).assert_model_of(&formula);
        for len in [2, 8, archive.len() / 2, archive.len() - 1] {
            run(&mut scratch.cleave_command("-"), &archive[..len]).assert_error("<stdin>");
        }
    }
}

#[test]
fn an_endless_clause_and_an_archive_that_unpacks_for_ever_are_refused() {
    let frames = |text: String| zstd::encode_all(text.as_bytes(), 1).unwrap().repeat(20_000);
    let scratch = Scratch::new()
        .with("clause", frames("1 ".repeat(1 << 20)))
        .with("comments", frames("c".repeat(1 << 22)));
    scratch.cleave("clause").assert_error("clause:1: a clause may have at most 2^26 literals");
    scratch.cleave("comments").assert_error("over 500 times its size");
}

/// Hands out a few bytes at a time, so that tokens straddle every refill.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = self.1.min(buffer.len());
        self.0.read(&mut buffer[..len])
    }
}

fn token_soup() -> impl Strategy<Value = Vec<u8>> {
    let word = prop_oneof![
        4 => "-?[0-9]{1,11}",
        2 => Just("0".to_owned()),
        2 => "p|cnf|inccnf|a|c|%|=|>|\\?|p cnf 3 2\n|p inccnf\n|p cleave-map 1 0 5 1\n",
        1 => "\\PC{0,3}",
    ];
    let words = prop::collection::vec((word, "[ \n\r\t]{0,2}"), 0..30);
    words.prop_map(|words| words.into_iter().flat_map(|(word, gap)| (word + &gap).into_bytes()).collect())
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn numbers_of_every_width_survive(lits in prop::collection::vec((any::<i32>(), 0..31), 1..200), step in 1..100usize) {
        let clause: Vec<i32> = lits.iter().map(|&(lit, shift)| (lit >> shift) | 1).collect();
        let text = dimacs(&vec![clause.clone()]);
        prop_assert_eq!(parse(Trickle(text.as_bytes(), step)).unwrap().0, vec![clause]);
    }

    #[test]
    fn no_input_panics_or_depends_on_buffering(bytes in prop_oneof![token_soup(), any::<Vec<u8>>()], step in 1..20usize) {
        prop_assert_eq!(parse(&bytes[..]), parse(Trickle(&bytes, step)));
        let _ = parse_hints(&bytes);
        let _ = ModelMap::read(&bytes[..]).map(|(map, _)| map.extend(&[1, -2]));
    }
}
