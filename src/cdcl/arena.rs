//! The flat array that holds every clause of three or more literals.

use super::bounded::Bounded;
use crate::formula::Lit;
use crate::support::{Exhausted, List, checkpoint_at};

const HEADER_WORDS: usize = 2;
/// Fills the gap behind a clause that shrank. No clause is this long.
const PADDING: u32 = u32::MAX;
/// References must fit 31 bits, to share a word with a tag. Unit tests get a limit they can reach.
const MAX_WORDS: usize = if cfg!(test) { 1 << 22 } else { (1 << 31) - 8 };

const GARBAGE: u8 = 1;
const LEARNED: u8 = 2;
const VIVIFY_NEXT: u8 = 4;
const USED_SHIFT: u8 = 3;
/// From this index on, a clause remembers only roughly where its last search ended.
const ROUGH: usize = 1 << 15;

/// The value of [`Clause::used`] right after a conflict used the clause.
pub const JUST_USED: u8 = u8::MAX >> USED_SHIFT;

/// Where a clause starts in its arena.
///
/// It is only good for the arena that it came from, until the next collection. Indexing checks that it lies inside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClauseRef(pub(super) u32);

/// Whether a clause defines the formula, or is implied and may be forgotten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Irredundant,
    Learned { glue: u32 },
}

/// A view of one clause in the arena: two words of header, then the literals.
#[repr(C)]
pub struct Clause {
    len: u32,
    /// See [`Clause::searched`].
    searched: u16,
    glue: u8,
    flags: u8,
    pub lits: [Lit],
}

impl Clause {
    /// Where the last search for a new watch ended (Gent, JAIR 2013), or a little before: an index from 2 on.
    #[inline(always)]
    pub(super) fn searched(&self) -> usize {
        let searched = usize::from(self.searched);
        if searched < ROUGH { searched } else { self.rough_index(searched) }
    }

    #[inline(always)]
    pub(super) fn set_searched(&mut self, index: usize) {
        self.searched = if index < ROUGH { index } else { self.rough_mark(index) } as u16;
    }

    #[inline(always)]
    pub(super) fn bounded_lits(&self) -> impl Iterator<Item = Bounded> {
        // SAFETY: they are read from a clause.
        self.lits.iter().map(|&lit| unsafe { Bounded::new(lit) })
    }

    #[cold]
    fn rough_index(&self, mark: usize) -> usize {
        ROUGH + (mark - ROUGH) * (self.lits.len() / ROUGH)
    }

    #[cold]
    fn rough_mark(&self, index: usize) -> usize {
        ROUGH + (index - ROUGH) / (self.lits.len() / ROUGH)
    }

    #[inline(always)]
    pub fn is_garbage(&self) -> bool {
        self.flags & GARBAGE != 0
    }

    #[inline(always)]
    pub fn is_learned(&self) -> bool {
        self.flags & LEARNED != 0
    }

    /// The number of decision levels in the clause, less one, when that was least.
    #[inline(always)]
    pub fn glue(&self) -> u32 {
        u32::from(self.glue)
    }

    pub fn lower_glue(&mut self, glue: u32) {
        self.glue = glue.min(self.glue()) as u8;
    }

    /// Counts down from [`JUST_USED`], once for each reduction since a conflict last used the clause.
    pub fn used(&self) -> u8 {
        self.flags >> USED_SHIFT
    }

    #[inline(always)]
    pub fn set_used(&mut self, used: u8) {
        self.flags = self.flags & ((1 << USED_SHIFT) - 1) | used << USED_SHIFT;
    }

    /// Whether the last vivification ran out of budget before it got to this clause.
    pub fn awaits_vivification(&self) -> bool {
        self.flags & VIVIFY_NEXT != 0
    }

    pub fn set_awaits_vivification(&mut self, awaits: bool) {
        self.flags = if awaits { self.flags | VIVIFY_NEXT } else { self.flags & !VIVIFY_NEXT };
    }

    pub(super) fn set_garbage(&mut self) {
        self.flags |= GARBAGE;
    }

    pub(super) fn set_irredundant(&mut self) {
        self.flags &= !LEARNED;
    }
}

#[derive(Clone, Default)]
pub struct Arena {
    words: List<u32>,
}

impl Arena {
    pub fn push(&mut self, lits: &[Lit], kind: Kind) -> ClauseRef {
        let start = self.words.len();
        if start + HEADER_WORDS + lits.len() > MAX_WORDS {
            Exhausted::ClauseArena.raise();
        }
        self.words.extend_from_slice(&[lits.len() as u32, 0]);
        // SAFETY: `Lit` is a transparent `u32`.
        self.words.extend_from_slice(unsafe { std::slice::from_raw_parts(lits.as_ptr().cast(), lits.len()) });
        let reference = ClauseRef(start as u32);
        let clause = &mut self[reference];
        clause.searched = 2;
        if let Kind::Learned { glue } = kind {
            clause.flags = LEARNED;
            clause.glue = glue.min(u8::MAX.into()) as u8;
            clause.set_used(JUST_USED);
        }
        reference
    }

    /// Gives a clause other literals, at most as many as it had.
    pub(super) fn overwrite(&mut self, reference: ClauseRef, lits: &[Lit]) {
        let clause = &mut self[reference];
        let old_len = clause.lits.len();
        clause.lits[..lits.len()].copy_from_slice(lits);
        clause.len = lits.len() as u32;
        clause.searched = 2;
        clause.lower_glue(lits.len() as u32 - 1);
        let body = reference.0 as usize + HEADER_WORDS;
        self.words[body + lits.len()..body + old_len].fill(PADDING);
    }

    /// The reference that the next clause will get.
    pub fn end(&self) -> ClauseRef {
        ClauseRef(self.words.len() as u32)
    }

    pub fn bytes(&self) -> usize {
        self.words.len() * size_of::<u32>()
    }

    #[inline(always)]
    pub(super) fn address(&self, reference: ClauseRef) -> *const u32 {
        self.words.as_ptr().wrapping_add(reference.0 as usize)
    }

    /// A walk over the live clauses that does not borrow the arena, so that they can be changed on the way.
    pub fn walk(&self) -> Walk {
        self.walk_from(ClauseRef(0))
    }

    pub fn walk_from(&self, start: ClauseRef) -> Walk {
        Walk { next: start.0 as usize, end: self.words.len(), steps: 0 }
    }

    /// The live clauses, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (ClauseRef, &Clause)> + Clone {
        let mut walk = self.walk();
        std::iter::from_fn(move || walk.next(self).map(|reference| (reference, &self[reference])))
    }

    pub fn irredundant(&self) -> impl Iterator<Item = (ClauseRef, &Clause)> + Clone {
        self.iter().filter(|(_, clause)| !clause.is_learned())
    }

    /// Slides the live clauses from `start` on together, reporting each one's old and new place.
    pub(super) fn compact_from(
        &mut self,
        start: ClauseRef,
        mut moved: impl FnMut(ClauseRef, ClauseRef, &Clause),
    ) {
        let mut walk = self.walk_from(start);
        let mut free = start.0 as usize;
        while let Some(old) = walk.next(self) {
            let words = HEADER_WORDS + self[old].lits.len();
            self.words.copy_within(old.0 as usize..old.0 as usize + words, free);
            let new = ClauseRef(free as u32);
            moved(old, new, &self[new]);
            free += words;
        }
        self.words.truncate(free);
    }

    pub(super) fn begin_sorting(&self) -> Sorting {
        Sorting { free: 0, old_end: self.words.len(), first_learned: None }
    }

    /// Drops the garbage, hands the binary clauses over, and moves the learned ones behind the others, where collections
    /// are cheap. Pauses after `count` clauses. At the end it gives the place of the first learned clause.
    pub(super) fn sort_some(
        &mut self,
        sorting: &mut Sorting,
        count: usize,
        mut take_binary: impl FnMut(Lit, Lit),
    ) -> Option<ClauseRef> {
        let mut walk = self.walk_from(ClauseRef(sorting.free as u32));
        for _ in 0..count {
            walk.end = self.words.len();
            let Some(old) = walk.next(self) else {
                self.words.truncate(sorting.free);
                self.words.shrink_to_fit();
                return Some(sorting.first_learned.unwrap_or(self.end()));
            };
            let words = self.words_of(old);
            let place = match self[old].lits {
                [a, b] => {
                    take_binary(a, b);
                    continue;
                }
                // It comes round again, after all the irredundant ones.
                _ if self[old].is_learned() && words.start < sorting.old_end => self.grow(words.len()),
                _ => {
                    if self[old].is_learned() {
                        sorting.first_learned.get_or_insert(ClauseRef(sorting.free as u32));
                    }
                    sorting.free += words.len();
                    sorting.free - words.len()
                }
            };
            self.words.copy_within(words, place);
        }
        self.bridge(sorting.free..walk.next);
        None
    }

    /// Adds `count` words, and gives the place of the first.
    fn grow(&mut self, count: usize) -> usize {
        let start = self.words.len();
        if start + count > MAX_WORDS {
            Exhausted::ClauseArena.raise();
        }
        self.words.resize(start + count, PADDING);
        start
    }

    /// Makes walks step over `gap`, as over one deleted clause.
    fn bridge(&mut self, gap: std::ops::Range<usize>) {
        if gap.len() < HEADER_WORDS {
            return self.words[gap].fill(PADDING);
        }
        self.words[gap.start] = (gap.len() - HEADER_WORDS) as u32;
        self[ClauseRef(gap.start as u32)].set_garbage();
    }
}

/// How far [`Arena::sort_some`] has got.
#[derive(Clone)]
pub(super) struct Sorting {
    /// The clauses before this word are in their places.
    free: usize,
    old_end: usize,
    first_learned: Option<ClauseRef>,
}

impl Arena {
    /// The header and the literals of a clause.
    #[inline(always)]
    fn words_of(&self, reference: ClauseRef) -> std::ops::Range<usize> {
        let start = reference.0 as usize;
        start..start + HEADER_WORDS + self.words[start] as usize
    }

    /// For propagation, where a check shows in the time.
    ///
    /// # Safety
    /// `reference` was read from a watch of the core that owns this arena.
    #[inline(always)]
    pub(super) unsafe fn watched(&mut self, reference: ClauseRef) -> &mut Clause {
        debug_assert!(reference < self.end());
        let start = self.words.as_mut_ptr().wrapping_add(reference.0 as usize);
        // SAFETY: a watch points at a header, whose first word counts the literals behind it.
        unsafe { &mut *(std::ptr::slice_from_raw_parts_mut(start, *start as usize) as *mut Clause) }
    }
}

impl std::ops::Index<ClauseRef> for Arena {
    type Output = Clause;

    #[inline(always)]
    fn index(&self, reference: ClauseRef) -> &Clause {
        let words = &self.words[self.words_of(reference)];
        // SAFETY: the view covers exactly these words, and any words are a valid `Clause`.
        unsafe {
            &*(std::ptr::slice_from_raw_parts(words.as_ptr(), words.len() - HEADER_WORDS) as *const Clause)
        }
    }
}

impl std::ops::IndexMut<ClauseRef> for Arena {
    #[inline(always)]
    fn index_mut(&mut self, reference: ClauseRef) -> &mut Clause {
        let range = self.words_of(reference);
        let words = &mut self.words[range];
        // SAFETY: the view covers exactly these words, and any words are a valid `Clause`.
        unsafe {
            &mut *(std::ptr::slice_from_raw_parts_mut(words.as_mut_ptr(), words.len() - HEADER_WORDS)
                as *mut Clause)
        }
    }
}

/// Visits the clauses that were in the arena when the walk began and are still alive.
#[derive(Clone)]
pub struct Walk {
    next: usize,
    end: usize,
    steps: u32,
}

impl Walk {
    #[inline]
    pub fn next(&mut self, arena: &Arena) -> Option<ClauseRef> {
        self.steps += 1;
        checkpoint_at(self.steps);
        while self.next < self.end {
            if arena.words[self.next] == PADDING {
                self.next += 1;
                continue;
            }
            let reference = ClauseRef(self.next as u32);
            let clause = &arena[reference];
            self.next += HEADER_WORDS + clause.lits.len();
            if !clause.is_garbage() {
                return Some(reference);
            }
        }
        None
    }
}
