//! Unpacks an input that is compressed, within a limit that stops an archive made to unpack for ever.
#![allow(clippy::disallowed_types, clippy::disallowed_methods, reason = "only the first six bytes are kept")]

use std::cell::Cell;
use std::io::{self, BufReader, Cursor, Read};
use std::rc::Rc;

/// An archive may unpack to so many bytes, and to so many more for each of its own. Formulas give 3 to 100.
const FREE_BYTES: u64 = 256 << 20;
const MAX_RATIO: u64 = 500;

/// Recognises an archive by its first bytes.
pub fn unpacked(mut raw: Box<dyn Read>) -> io::Result<Box<dyn Read>> {
    let mut magic = Vec::new();
    raw.by_ref().take(6).read_to_end(&mut magic)?;
    let packed_bytes = Rc::new(Cell::new(0));
    let whole = Counted { source: Cursor::new(magic.clone()).chain(raw), bytes: Rc::clone(&packed_bytes) };
    let decoder: Box<dyn Read> = match magic[..] {
        [0x1F, 0x8B, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(BufReader::new(whole))),
        [0xFD, b'7', b'z', b'X', b'Z', 0] => Box::new(liblzma::read::XzDecoder::new_multi_decoder(whole)),
        // This format has no signature. It starts with the usual settings, and a round size of dictionary.
        [0x5D, 0, ..] => {
            let stream = liblzma::stream::Stream::new_lzma_decoder(u64::MAX)?;
            Box::new(liblzma::read::XzDecoder::new_stream(whole, stream))
        }
        [b'B', b'Z', b'h', ..] => Box::new(bzip2::read::MultiBzDecoder::new(whole)),
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
            Box::new(zstd::Decoder::new(whole)?)
        }
        _ => return Ok(Box::new(whole)),
    };
    Ok(Box::new(Capped { decoder, packed_bytes, bytes: 0 }))
}

struct Counted<R> {
    source: R,
    bytes: Rc<Cell<u64>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read(buffer).inspect(|&count| self.bytes.update(|bytes| bytes + count as u64))
    }
}

struct Capped {
    decoder: Box<dyn Read>,
    packed_bytes: Rc<Cell<u64>>,
    bytes: u64,
}

impl Read for Capped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes > FREE_BYTES + MAX_RATIO * self.packed_bytes.get() {
            return Err(io::Error::other(format!(
                "the archive unpacks to over {MAX_RATIO} times its size; if that is right, unpack it first"
            )));
        }
        self.decoder.read(buffer).inspect(|&count| self.bytes += count as u64)
    }
}
