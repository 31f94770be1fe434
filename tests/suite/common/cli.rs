//! Runs programs in a scratch folder.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use super::{Formula, project_path};

pub struct Scratch(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Compiles C with warnings as errors, and links it with the static library that `make test` built.
    pub fn compile(&self, arguments: &str) -> Ran {
        let mut command =
            self.command("cc", &format!("-std=c99 -pedantic -Wall -Wextra -Werror {arguments}"));
        command.arg("-I").arg(project_path("include")).arg(project_path("target/dist/libcleave.a"));
        let ran = run(command.args(["-lpthread", "-ldl", "-lm", "-o", "program"]), b"");
        assert_eq!(ran.code, 0, "{}", ran.err);
        run(&mut self.command(self.path("program"), ""), b"")
    }

    /// With copies of these files of the project, under their own names.
    pub fn with_project_files(self, paths: &[&str]) -> Self {
        paths.iter().fold(self, |scratch, path| {
            scratch.with(path.rsplit('/').next().unwrap(), std::fs::read(project_path(path)).unwrap())
        })
    }

    pub fn cleave_command(&self, arguments: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_cleave"), arguments)
    }

    pub fn cleave(&self, arguments: &str) -> Ran {
        run(&mut self.cleave_command(arguments), b"")
    }
}

pub fn run(command: &mut Command, input: &[u8]) -> Ran {
    let mut child =
        command.spawn().unwrap_or_else(|cause| panic!("{command:?}: {cause}; `make test` builds it"));
    // A program that refuses its input may close it early.
    let _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ran { code: output.status.code().unwrap_or(-1), out, err }
}

impl Ran {
    pub fn model(&self) -> Vec<i32> {
        let words =
            self.out.lines().filter_map(|line| line.strip_prefix("v ")).flat_map(str::split_whitespace);
        words.map(|word| word.parse().unwrap()).filter(|&lit| lit != 0).collect()
    }

    pub fn assert_model_of(&self, formula: &Formula) {
        let model: std::collections::HashSet<i32> = self.model().into_iter().collect();
        assert_eq!(self.code, 10, "{self:?}");
        assert!(formula.iter().all(|clause| clause.iter().any(|lit| model.contains(lit))));
    }

    #[track_caller]
    pub fn assert_error(&self, part: &str) {
        assert!(
            self.code == 1 && self.err.contains(part) && !self.out.contains("s SAT"),
            "expected '{part}': {self:?}"
        );
    }
}
