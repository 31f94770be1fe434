//! `cleave --cluster` under Open MPI's `mpirun`, on this machine's shared memory and loopback.

use std::io::{BufRead, BufReader, Read};
use std::process::Command;

use crate::common::cli::{Ran, Scratch, run};
use crate::common::dimacs;
use crate::common::formulas::{hopeless, modular, random_3sat};
use crate::released::{RELEASES, files_of};

const LOCAL: &str = "--allow-run-as-root --oversubscribe --quiet --mca pml ob1 --mca btl self,vader \
    --mca oob_tcp_if_include lo --mca odls_base_sigkill_timeout 0 --timeout 300";
const SMALL_PARTS: &str = "--strategy lookahead --part-ticks 100000 --lookahead-share 0";

fn mpirun(scratch: &Scratch, ranks: usize, arguments: &str) -> Command {
    let mut command = scratch.command("mpirun", &format!("{LOCAL} -n {ranks}"));
    command
        .args([env!("CARGO_BIN_EXE_cleave"), "--cluster", "--threads=1"])
        .args(arguments.split_whitespace());
    command
}

fn cluster(scratch: &Scratch, ranks: usize, arguments: &str) -> Ran {
    run(&mut mpirun(scratch, ranks, arguments), b"")
}

fn count(ran: &Ran, name: &str) -> usize {
    let line = ran.out.lines().find_map(|line| line.strip_prefix("c ")?.strip_prefix(name));
    line.map_or(0, |count| count.trim().parse().unwrap())
}

#[test]
fn one_two_and_four_ranks_agree_with_the_sequential_answers() {
    let mut codes = Vec::new();
    for seed in 0..6 {
        let mut formula = if seed < 4 { random_3sat(seed, 1, 190, 800) } else { modular(seed, 4, 180, 720) };
        let scratch = Scratch::new().with("f", dimacs(&formula)).with("h", "= 1 -2 0\n> 3 4 5 0\n? 6 7 0\n");
        formula.extend([vec![1, 2], vec![-1, -2], vec![-3, -4, 5], vec![-3, 4, -5]]);
        let expected = scratch.cleave("f --hints h --threads 1").code;
        for (ranks, flags) in [(1, "--threads 2"), (2, ""), (4, if seed < 4 { SMALL_PARTS } else { "" })] {
            let ran = cluster(&scratch, ranks, &format!("f --hints h {flags}"));
            assert_eq!((ran.code, count(&ran, "ranks")), (expected, ranks), "{ran:?}");
            if expected == 10 {
                ran.assert_model_of(&formula);
            }
        }
        codes.push(expected);
    }
    assert!(codes.contains(&10) && codes.contains(&20));
}

#[test]
fn there_may_be_more_ranks_than_parts() {
    let scratch = Scratch::new().with("unsat", "1 2 0 1 -2 0 -1 2 0 -1 -2 0").with("sat", "1 2 0 -1 0");
    assert_eq!(cluster(&scratch, 7, "unsat --simplify=false --strategy lookahead").code, 20);
    assert_eq!(cluster(&scratch, 7, "sat --simplify=false --strategy xor").model(), [-1, 2]);
}

#[test]
fn a_killed_rank_gives_no_verdict_and_the_next_job_resumes() {
    let scratch = Scratch::new().with("f", dimacs(&random_3sat(5, 1, 290, 1290)));
    let arguments = format!("f --journal j {SMALL_PARTS}");
    let mut job = mpirun(&scratch, 3, &arguments).spawn().unwrap();
    let closed = || std::fs::read_to_string(scratch.path("j")).unwrap_or_default().matches("closed").count();
    while closed() < 3 {
        assert!(job.try_wait().unwrap().is_none(), "the job ended before a rank could be killed");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    let ranks = std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", job.id())).unwrap();
    let last = ranks.split_whitespace().last().unwrap();
    assert_eq!(run(&mut scratch.command("sh", "-s"), format!("kill -KILL {last}").as_bytes()).code, 0);
    let killed = job.wait_with_output().unwrap();
    assert!(!matches!(killed.status.code(), Some(0 | 10 | 20)));
    assert!(!String::from_utf8_lossy(&killed.stdout).contains("SATISFIABLE"));

    let resumed = cluster(&scratch, 2, &arguments);
    assert!(resumed.code == 20 && count(&resumed, "parts_resumed") >= 3, "{resumed:?}");
    cluster(&scratch.with("h", "? 1 2 0\n"), 2, &format!("{arguments} --hints h"))
        .assert_error("other hints");
}

#[test]
fn a_journal_of_each_release_resumes() {
    for scratch in RELEASES.map(files_of) {
        let ran = cluster(&scratch, 2, "unsat.cnf --hints sample.hints --journal sample.journal");
        assert!(ran.code == 20 && count(&ran, "parts_resumed") > 0, "{ran:?}");
    }
}

#[test]
fn the_root_shows_progress_and_keeps_the_time_limit() {
    let scratch = Scratch::new().with("f", dimacs(&hopeless()));
    let mut job = mpirun(&scratch, 2, "f --time-limit 2").spawn().unwrap();
    let (mut out, mut text) = (BufReader::new(job.stdout.take().unwrap()), String::new());
    out.read_line(&mut text).unwrap();
    assert!(["parts closed", "open", "% covered", "% idle"].iter().all(|part| text.contains(part)), "{text}");
    out.read_to_string(&mut text).unwrap();
    assert!(text.matches("s UNKNOWN").count() == 1 && job.wait().unwrap().success(), "{text}");
}

#[test]
fn what_cannot_work_across_ranks_is_refused_once_with_the_reason() {
    let scratch = Scratch::new().with("f", "p cnf 1 1\n1 0\n").with("queries", "p inccnf\n1 0\na 1 0\n");
    for (arguments, reason) in [
        ("f --proof p", "not brought together"),
        ("f --deterministic", "as they arrive"),
        ("f --journal j --strategy portfolio", "closes no parts"),
        ("f --journal f", "would overwrite"),
        ("queries", "no iCNF queries"),
        ("missing", "No such file"),
    ] {
        let ran = cluster(&scratch, 3, arguments);
        ran.assert_error(reason);
        assert_eq!(ran.err.matches("cleave: error").count(), 1);
    }
}
