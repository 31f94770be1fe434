//! The `cleave` command: its answers, its outputs and its recordings.

use std::io::{BufRead, BufReader, Read, Write};

use crate::common::cli::{Scratch, run};
use crate::common::formulas::{hopeless, pigeonhole, random_3sat};
use crate::common::{dimacs, project_path};

#[test]
fn answers_follow_the_competition() {
    let scratch = Scratch::new().with("sat", "p cnf 3 2\n1 0\n-2 0\n").with("hints", "= 1 3 0\n= 2 4 0\n");
    let ran = scratch.cleave("sat --hints hints --quiet");
    assert_eq!((ran.code, ran.out.as_str()), (10, "s SATISFIABLE\nv 1 -2 3 -4 0\n"));
    let scratch = scratch.with("hints", "= 1 2 0\n").with("hard", dimacs(&hopeless()));
    let ran = scratch.cleave("sat --hints hints -q");
    assert_eq!((ran.code, ran.out.as_str()), (20, "s UNSATISFIABLE\n"));
    let ran = scratch.cleave("hard --time-limit 0.05 -q --threads 2");
    assert_eq!((ran.code, ran.out.as_str()), (0, "s UNKNOWN\n"));
}

#[test]
fn options_come_from_flags_and_the_environment() {
    let scratch = Scratch::new().with("f", "p cnf 2 1\n1 2 -2 0\n");
    let model =
        |arguments: &str, phase: &str| run(scratch.cleave_command(arguments).env("CLEAVE_PHASE", phase), b"");
    assert_eq!(model("f", "true").model(), [1, 2]);
    assert_eq!(model("f", "false").model(), [-1, -2]);
    assert_eq!(model("--phase f", "false").model(), [1, 2]);
    model("f", "maybe").assert_error("CLEAVE_PHASE");
    scratch.cleave("f --strategy guess").assert_error("takes auto, portfolio");
    scratch.cleave("f --no-such-flag").assert_error("--no-such-flag");
    let help = scratch.cleave("--help");
    assert!(
        help.code == 0
            && cleave::options().iter().all(|option| help.out.contains(&option.name.replace('_', "-")))
    );
}

#[test]
fn a_long_run_shows_progress_and_ctrl_c_gives_statistics() {
    let scratch = Scratch::new().with("f", dimacs(&hopeless()));
    let mut child = scratch.cleave_command("f --threads 2").spawn().unwrap();
    let (mut out, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    out.read_line(&mut text).unwrap();
    assert!(text.starts_with("c ") && text.contains("conflicts"), "{text}");
    assert_eq!(run(&mut scratch.command("sh", "-s"), format!("kill -INT {}", child.id()).as_bytes()).code, 0);
    out.read_to_string(&mut text).unwrap();
    assert!(
        text.contains("s UNKNOWN") && text.contains("c propagations") && child.wait().unwrap().success(),
        "{text}"
    );
}

#[test]
fn output_that_cannot_be_written_is_an_error() {
    let scratch = Scratch::new()
        .with("sat", dimacs(&random_3sat(1, 1, 50_000, 10)))
        .with("unsat", dimacs(&pigeonhole(5)));
    if cfg!(target_os = "linux") {
        let full = || std::fs::File::create("/dev/full").unwrap();
        run(scratch.cleave_command("sat").stdout(full()), b"").assert_error("cannot write the result");
        scratch.cleave("unsat --proof /dev/full").assert_error("cannot write the proof");
        scratch.cleave("simplify sat -o /dev/full").assert_error("/dev/full");
    }
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    run(scratch.cleave_command("sat").stdout(writer), b"").assert_error("cannot write the result");
}

#[test]
fn no_output_overwrites_an_input() {
    let scratch = Scratch::new().with("f", "p cnf 1 1\n1 0\n").with("h", "= 1 2 0\n");
    std::fs::hard_link(scratch.path("f"), scratch.path("twin")).unwrap();
    for arguments in [
        "f --proof f",
        "f --proof twin",
        "f --hints h --proof ./h",
        "f --proof p --proof-cnf f",
        "f --proof p --proof-cnf p",
        "simplify f -o f",
        "simplify f --hints h --map h",
        "simplify f -o same --map same",
    ] {
        scratch.cleave(arguments).assert_error("would overwrite");
    }
    for arguments in ["f", "replay f", "partition h --hints f"] {
        run(scratch.cleave_command(arguments).env("CLEAVE_RECORD", "f"), b"").assert_error("would overwrite");
    }
    assert_eq!((scratch.read("f").as_str(), scratch.read("h").as_str()), ("p cnf 1 1\n1 0\n", "= 1 2 0\n"));
}

#[test]
fn icnf_gives_one_answer_for_each_query() {
    let ran = Scratch::new().with("f", "p inccnf\n1 2 0\na -1 0\n-2 0\na 3 -1 0\na -3 0\n").cleave("f -q");
    let expected = "s SATISFIABLE\nv -1 2 0\ns UNSATISFIABLE\nf -1 0\ns SATISFIABLE\nv 1 -2 -3 0\n";
    assert_eq!((ran.code, ran.out.as_str()), (10, expected));
}

#[test]
fn a_recorded_client_replays_to_the_same_answers() {
    let scratch = Scratch::new();
    let model = project_path("tests/data/counter-unsafe.aag").display().to_string();
    let mut client = scratch.command(project_path("target/c-examples/ic3-extended"), &model);
    assert_eq!(run(client.env("CLEAVE_RECORD", "calls").env("CLEAVE_SEED", "5"), b"").code, 10);
    let calls = scratch.read("calls");
    let recorded: Vec<bool> =
        calls.lines().filter(|line| line.contains("answer")).map(|line| line.contains("answer 10")).collect();
    let replayed: Vec<bool> =
        scratch.cleave("replay calls").out.lines().map(|line| line == "s SATISFIABLE").collect();
    assert!(recorded.len() > 10 && recorded == replayed && calls.contains("option seed 5"));
}

#[test]
fn a_recording_with_a_propagator_replays_exactly_or_else_by_its_clauses() {
    let scratch = Scratch::new();
    assert_eq!(
        run(scratch.command(project_path("target/c-examples/dpllt"), "").env("CLEAVE_RECORD", "calls"), b"")
            .code,
        0
    );
    let (calls, exact) = (scratch.read("calls"), scratch.cleave("replay calls"));
    assert!(
        calls.contains(" ask ")
            && calls.contains("answer 20")
            && exact.out.contains("s UNSATISFIABLE")
            && exact.err.is_empty()
    );
    let other = scratch
        .with("other", calls.replacen("0 new\n", "0 new\n0 option phase false\n", 1))
        .cleave("replay other");
    assert!(other.out == exact.out && other.err.contains("has left the recorded search"), "{other:?}");
}

#[test]
fn a_recording_that_an_editor_saved_again_still_replays() {
    let text = "\u{FEFF}p cleave-replay 1\r\n0 new\r\n0 add 1\r\n0 assume -1\r\n0 solve\r\n";
    for bytes in [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        assert_eq!(Scratch::new().with("r", bytes).cleave("replay r").code, 20);
    }
}

#[test]
fn a_recording_may_end_in_a_crash_but_not_hold_a_wrong_answer() {
    let replay = |calls: &str| {
        Scratch::new().with("r", format!("p cleave-replay 1\n0 new\n0 add 1\n{calls}")).cleave("replay r")
    };
    assert_eq!(replay("0 assume -1\n0 solve\n0 ans").code, 20);
    assert!(replay("0 solve\n0 answer 20 5\n").err.contains("r:5: the recorded answer was 20"));
    replay("7 add 1\n").assert_error("r:4: there is no solver 7");
    replay("0 jump 1\n").assert_error("'jump' with 1 arguments is not a call");
    Scratch::new().with("r", "p cleave-replay 2\n").cleave("replay r").assert_error("needs a newer Cleave");
}

#[test]
fn a_query_on_an_open_pipe_is_answered_at_once_and_any_signal_ends_the_wait() {
    for signal in ["INT", "TERM", "XCPU", "ALRM"] {
        let scratch = Scratch::new();
        let mut child = scratch.cleave_command("-q -n").spawn().unwrap();
        let (mut input, mut out) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
        for (text, answer) in [("p inccnf\n1 0\na 1 0\n", "s SATISFIABLE"), ("a -1 0\r\n", "s UNSATISFIABLE")]
        {
            input.write_all(text.as_bytes()).unwrap();
            assert_eq!(out.next().unwrap().unwrap(), answer);
        }
        assert_eq!(
            run(&mut scratch.command("sh", "-s"), format!("kill -{signal} {}", child.id()).as_bytes()).code,
            0
        );
        assert_eq!(out.next().unwrap().unwrap(), "s UNKNOWN");
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn the_time_limit_ends_a_stalled_input() {
    for text in ["", "p cnf 2 2\n1 2 0\n-1"] {
        let scratch = Scratch::new();
        let mut child = scratch.cleave_command("-q --time-limit 0.2").spawn().unwrap();
        let mut input = child.stdin.take().unwrap();
        input.write_all(text.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), &b"s UNKNOWN\n"[..]));
    }
}

#[test]
fn passing_the_memory_limit_ends_with_unknown() {
    let ran = Scratch::new().with("f", dimacs(&random_3sat(1, 1, 30_000, 100_000))).cleave("f -q --memory 1");
    assert_eq!((ran.code, ran.out.as_str()), (1, "s UNKNOWN\n"));
    assert!(ran.err.contains("out of memory"));
}
