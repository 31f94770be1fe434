//! DRAT, as text and in binary.

use super::{Format, Line, Step, write_numbers};
use crate::formula::Ext;
use crate::support::List;

pub struct TextDrat;

impl Format for TextDrat {
    fn write(&mut self, Line { step, clause, .. }: Line, text: &mut List<u8>) {
        match step {
            Step::Add | Step::Define => {}
            Step::Delete => text.extend_from_slice(b"d "),
            _ => return,
        }
        write_numbers(clause.iter().copied(), text);
        text.extend_from_slice(b"0\n");
    }
}

pub struct BinaryDrat;

impl Format for BinaryDrat {
    fn write(&mut self, Line { step, clause, .. }: Line, text: &mut List<u8>) {
        match step {
            Step::Add | Step::Define => encode(b'a', clause, text),
            Step::Delete => encode(b'd', clause, text),
            _ => {}
        }
    }
}

pub fn encode(tag: u8, clause: &[Ext], bytes: &mut List<u8>) {
    bytes.push(tag);
    encode_numbers(clause.iter().copied(), bytes);
}

/// Appends each number in groups of seven bits, and a zero.
pub fn encode_numbers(numbers: impl IntoIterator<Item = i64>, bytes: &mut List<u8>) {
    for lit in numbers {
        let mut code = 2 * lit.unsigned_abs() + u64::from(lit < 0);
        while code >= 0x80 {
            bytes.push(code as u8 | 0x80);
            code >>= 7;
        }
        bytes.push(code as u8);
    }
    bytes.push(0);
}

/// The numbers that [`encode_numbers`] wrote before its zero.
pub fn decode(bytes: &[u8]) -> impl Iterator<Item = Ext> {
    bytes.split_inclusive(|&byte| byte < 0x80).map(|groups| {
        let code = groups.iter().rfold(0, |code, &byte| code << 7 | Ext::from(byte & 0x7F));
        if code & 1 == 1 { -(code >> 1) } else { code >> 1 }
    })
}
