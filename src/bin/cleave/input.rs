//! Opens input files, and names them in what their readers complain of.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use cleave::internal::unpacked;
use cleave::{DimacsReader, HintReader, ParseError};

use crate::Failure;
use crate::patience::Patience;

/// An input file, or standard input, with the name that messages call it by.
pub struct Source {
    path: Option<PathBuf>,
    strictness: Strictness,
    patience: Option<Patience>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strictness {
    /// Every warning is an error.
    Strict,
    Usual,
    /// Even a file that is cut off is read.
    Relaxed,
}

impl Source {
    /// No path, or `-`, means standard input.
    pub fn new(path: Option<&PathBuf>, strictness: Strictness) -> Self {
        Self { path: path.filter(|path| *path != Path::new("-")).cloned(), strictness, patience: None }
    }

    /// Makes reading fail once `patience` has run out.
    pub fn with_patience(self, patience: &Patience) -> Self {
        Self { patience: Some(patience.clone()), ..self }
    }

    pub fn name(&self) -> String {
        self.path.as_ref().map_or("<stdin>".into(), |path| path.display().to_string())
    }

    pub fn is_stdin(&self) -> bool {
        self.path.is_none()
    }

    /// Whether writing to `output` would overwrite this input, under whatever name.
    pub fn is_same_file(&self, output: &Path) -> bool {
        let own = self.path.as_ref().map_or_else(same_file::Handle::stdin, same_file::Handle::from_path);
        output.is_file()
            && own.is_ok_and(|own| same_file::Handle::from_path(output).is_ok_and(|other| other == own))
    }

    pub fn open(&self) -> Result<Box<dyn Read>, Failure> {
        let path = self.path.clone();
        let may_stall =
            path.as_ref().is_none_or(|path| path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir()));
        let open = move || -> io::Result<Box<dyn Read>> {
            Ok(match path {
                Some(path) => Box::new(File::open(path)?),
                None => Box::new(io::stdin()),
            })
        };
        let contents = match &self.patience {
            Some(patience) if may_stall => {
                patience.bound_pipe(open).and_then(unpacked).map(|it| patience.bound(it))
            }
            Some(patience) => open().and_then(unpacked).map(|contents| patience.bound(contents)),
            None => open().and_then(unpacked),
        };
        contents.map_err(|cause| Failure(format!("{}: {cause}", self.name())))
    }

    /// The contents as UTF-8, whatever a byte-order mark says they were.
    pub fn text(&self) -> Result<impl Read + use<>, Failure> {
        let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
        Ok(decoder.encoding(Some(encoding_rs::UTF_8)).bom_override(true).build(self.open()?))
    }

    pub fn dimacs(&self) -> Result<DimacsReader<'static>, Failure> {
        let reader = DimacsReader::new(self.open()?).map_err(|error| self.blame(&error))?.with_xors();
        Ok(if self.strictness == Strictness::Relaxed { reader.relaxed() } else { reader })
    }

    /// Passes each hint of the file to `take`.
    pub fn read_hints(
        &self,
        mut take: impl FnMut(cleave::Hint) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut reader = HintReader::new(self.open()?).map_err(|error| self.blame(&error))?;
        while let Some(hint) = reader.next_hint().map_err(|error| self.blame(&error))? {
            take(hint)?;
        }
        self.heed(reader.warnings())
    }

    pub fn blame(&self, error: &ParseError) -> Failure {
        Failure(format!("{}:{}: {}", self.name(), error.line, error.message))
    }

    /// Prints the warnings, or fails on the first if the mode is strict.
    pub fn heed(&self, warnings: &[ParseError]) -> Result<(), Failure> {
        for warning in warnings {
            if self.strictness == Strictness::Strict {
                return Err(self.blame(warning));
            }
            crate::warn(&self.blame(warning).0);
        }
        Ok(())
    }
}
