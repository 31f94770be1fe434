//! A matrix over the field of two elements, with 64 entries to a word.

use crate::support::List;

#[derive(Clone)]
pub struct Matrix {
    words: List<u64>,
    pub width: usize,
}

impl Matrix {
    pub fn zero(rows: usize, columns: usize) -> Self {
        let width = columns.div_ceil(64).max(1);
        Self { words: List::filled(rows * width, 0), width }
    }

    pub fn rows(&self) -> usize {
        self.words.len() / self.width
    }

    /// Adds a row of zeros, or drops the last rows.
    pub fn set_rows(&mut self, rows: usize) {
        self.words.resize(rows * self.width, 0);
    }

    /// Makes room for so many columns. It grows by a share, so that adding them one by one stays cheap.
    pub fn widen(&mut self, columns: usize) {
        if columns > 64 * self.width {
            let mut wider = Self::zero(self.rows(), columns + columns / 8);
            (0..self.rows()).for_each(|row| wider.row_mut(row)[..self.width].copy_from_slice(self.row(row)));
            *self = wider;
        }
    }

    /// Adds an earlier row to the last.
    pub fn add_to_last(&mut self, row: usize) {
        let last = self.words.len() - self.width;
        let (earlier, last) = self.words.split_at_mut(last);
        last.iter_mut().zip(&earlier[row * self.width..]).for_each(|(word, summand)| *word ^= summand);
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * self.width..][..self.width]
    }

    /// Clears `column` in all rows but `row`, by adding that to them. Gives the ticks.
    pub fn pivot(&mut self, row: usize, column: usize) -> usize {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: this processor has AVX2.
            return unsafe { self.pivot_with_avx2(row, column) };
        }
        self.pivot_plainly(row, column)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn pivot_with_avx2(&mut self, row: usize, column: usize) -> usize {
        self.pivot_plainly(row, column)
    }

    #[inline(always)]
    fn pivot_plainly(&mut self, row: usize, column: usize) -> usize {
        let (width, rows) = (self.width, self.words.len() / self.width);
        let (above, rest) = self.words.split_at_mut(row * width);
        let (pivot, below) = rest.split_at_mut(width);
        let mut added = 0;
        for other in above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width)) {
            if has(other, column) {
                other.iter_mut().zip(&*pivot).for_each(|(word, summand)| *word ^= summand);
                added += 1;
            }
        }
        1 + (rows * width.min(4) + added * (width + 4)) / 16
    }
}

#[inline(always)]
pub fn has(row: &[u64], column: usize) -> bool {
    row[column / 64] >> (column % 64) & 1 == 1
}

#[inline]
pub fn flip(row: &mut [u64], column: usize) {
    row[column / 64] ^= 1 << (column % 64);
}

/// The columns in which `words` have a one, from the left.
pub fn ones(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.into_iter().enumerate().flat_map(|(at, word)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |rest| 64 * at + rest.trailing_zeros() as usize)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_pivots_clear_the_column_alike() {
        let (mut rng, mut fast) = (fastrand::Rng::with_seed(1), Matrix::zero(20, 700));
        fast.words.fill_with(|| rng.u64(..));
        let (column, mut plain) = (ones(fast.row(7).iter().copied()).nth(100).unwrap(), fast.clone());
        assert_eq!(fast.pivot(7, column), plain.pivot_plainly(7, column));
        assert_eq!(fast.words, plain.words);
        assert!((0..20).all(|row| has(fast.row(row), column) == (row == 7)));
    }
}
