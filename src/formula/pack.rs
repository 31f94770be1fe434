//! Compresses an output whose name asks for that.

use std::io::{self, Write};
use std::path::Path;

/// Whether `path` ends like an archive.
pub fn is_named_like_an_archive(path: &Path) -> bool {
    ["gz", "xz", "bz2", "zst", "lzma", "7z"]
        .iter()
        .any(|ending| path.extension().is_some_and(|own| own == *ending))
}

/// Creates the file at `path`, which is compressed if its name ends in .gz, .xz, .bz2 or .zst.
pub fn create_packed(path: &Path) -> io::Result<Box<dyn Write + Send>> {
    if !is_named_like_an_archive(path) {
        return Ok(Box::new(std::fs::File::create(path)?));
    }
    #[cfg(feature = "archives")]
    return members::create(path);
    #[cfg(not(feature = "archives"))]
    Err(io::Error::other("this build of Cleave cannot compress"))
}

#[cfg(feature = "archives")]
mod members {
    use std::fs::File;
    use std::io::{self, Write};
    use std::path::Path;

    /// A proof comes faster than the higher levels compress it.
    const LEVEL: u32 = 1;

    /// One compressed stream. In all four formats, several in a row read as one.
    enum Packer {
        Gzip(flate2::write::GzEncoder<File>),
        Xz(liblzma::write::XzEncoder<File>),
        Bzip2(bzip2::write::BzEncoder<File>),
        Zstd(zstd::Encoder<'static, File>),
    }

    /// Each flush ends a member. So the file is whole after it, and it reports any failure.
    struct Archive {
        file: File,
        begin: fn(File) -> io::Result<Packer>,
        member: Option<Packer>,
    }

    pub fn create(path: &Path) -> io::Result<Box<dyn Write + Send>> {
        let begin: fn(File) -> io::Result<Packer> = match path.extension().and_then(|ending| ending.to_str())
        {
            Some("gz") => {
                |file| Ok(Packer::Gzip(flate2::write::GzEncoder::new(file, flate2::Compression::new(LEVEL))))
            }
            Some("xz") => |file| {
                let stream = liblzma::stream::Stream::new_easy_encoder(LEVEL, liblzma::stream::Check::Crc64)?;
                Ok(Packer::Xz(liblzma::write::XzEncoder::new_stream(file, stream)))
            },
            Some("bz2") => {
                |file| Ok(Packer::Bzip2(bzip2::write::BzEncoder::new(file, bzip2::Compression::new(LEVEL))))
            }
            Some("zst") => |file| zstd::Encoder::new(file, LEVEL as i32).map(Packer::Zstd),
            _ => {
                return Err(io::Error::other(
                    "this kind of archive cannot be written: use .gz, .xz, .bz2 or .zst",
                ));
            }
        };
        let file = File::create(path)?;
        // Even an empty archive has a member.
        Ok(Box::new(Archive { member: Some(begin(file.try_clone()?)?), file, begin }))
    }

    impl Write for Archive {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            let member = match &mut self.member {
                Some(member) => member,
                none => none.insert((self.begin)(self.file.try_clone()?)?),
            };
            match member {
                Packer::Gzip(encoder) => encoder.write(bytes),
                Packer::Xz(encoder) => encoder.write(bytes),
                Packer::Bzip2(encoder) => encoder.write(bytes),
                Packer::Zstd(encoder) => encoder.write(bytes),
            }
        }

        fn flush(&mut self) -> io::Result<()> {
            match self.member.take() {
                Some(Packer::Gzip(encoder)) => encoder.finish().map(drop),
                Some(Packer::Xz(encoder)) => encoder.finish().map(drop),
                Some(Packer::Bzip2(encoder)) => encoder.finish().map(drop),
                Some(Packer::Zstd(encoder)) => encoder.finish().map(drop),
                None => Ok(()),
            }
        }
    }
}
