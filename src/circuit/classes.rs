//! Classes of equal search literals, for the length of one pass.

use crate::formula::{Lit, Var, VarTable, variables};

#[derive(Clone, Copy)]
struct ClassMember {
    root: Lit,
    /// The root that it joined when it last was one itself.
    parent: Lit,
    /// The members of a class form a ring.
    next: Var,
    size: u32,
}

/// Every member points straight at its root. Fixed literals are in the class of the constant.
#[derive(Clone)]
pub struct Classes {
    members: VarTable<ClassMember>,
}

impl Classes {
    pub fn new(count: usize) -> Self {
        let mut members = VarTable::filled(
            count,
            ClassMember { root: Lit::TRUE, parent: Lit::TRUE, next: Var(0), size: 1 },
        );
        for var in variables(count) {
            members[var] = ClassMember { root: var.positive(), parent: var.positive(), next: var, size: 1 };
        }
        Self { members }
    }

    #[inline(always)]
    pub fn root(&self, lit: Lit) -> Lit {
        self.members[lit.var()].root.negated_if(lit.is_negative())
    }

    /// The binary clauses by which `lit` implies its root, one for each join.
    pub fn ties(&self, lit: Lit) -> impl Iterator<Item = [Lit; 2]> {
        let tie_from = |lit: Lit| {
            (self.root(lit) != lit)
                .then(|| [!lit, self.members[lit.var()].parent.negated_if(lit.is_negative())])
        };
        let ties = std::iter::successors(tie_from(lit), move |tie| tie_from(tie[1]));
        ties.filter(|tie| tie[1].var() != Lit::TRUE.var())
    }

    /// The other members of the class of `var`.
    pub fn others(&self, var: Var) -> impl Iterator<Item = Var> {
        std::iter::successors(Some(self.members[var].next), |&member| Some(self.members[member].next))
            .take_while(move |&member| member != var)
    }

    /// Orders two roots as the one to stay and the one to join it: the constant stays, else the larger class.
    pub fn by_weight(&self, a: Lit, b: Lit) -> (Lit, Lit) {
        let weight = |lit: Lit| (lit.var() == Lit::TRUE.var(), self.members[lit.var()].size);
        if weight(a) >= weight(b) { (a, b) } else { (b, a) }
    }

    /// Joins the classes of any two literals, unless they are one already, or opposite.
    pub fn unite(&mut self, a: Lit, b: Lit) {
        let (staying, joining) = self.by_weight(self.root(a), self.root(b));
        if staying.var() != joining.var() {
            self.join(staying, joining, |_| ());
        }
    }

    /// Moves the class of the root `joining` under the root `staying`, and reports each variable that moved.
    pub fn join(&mut self, staying: Lit, joining: Lit, mut moved: impl FnMut(Var)) {
        debug_assert_ne!(staying.var(), joining.var());
        self.members[joining.var()].parent = staying.negated_if(joining.is_negative());
        let mut var = joining.var();
        loop {
            let member = &mut self.members[var];
            member.root = staying.negated_if(member.root != joining);
            moved(var);
            var = member.next;
            if var == joining.var() {
                break;
            }
        }
        let ClassMember { next, size, .. } = self.members[joining.var()];
        self.members[joining.var()].next = std::mem::replace(&mut self.members[staying.var()].next, next);
        self.members[staying.var()].size += size;
    }

    /// Takes back the latest join, which had these arguments.
    pub fn separate(&mut self, staying: Lit, joining: Lit) {
        let ClassMember { next, size, .. } = self.members[joining.var()];
        self.members[joining.var()].next = std::mem::replace(&mut self.members[staying.var()].next, next);
        self.members[staying.var()].size -= size;
        let mut var = joining.var();
        for _ in 0..size {
            let member = &mut self.members[var];
            member.root = joining.negated_if(member.root != staying);
            var = member.next;
        }
    }
}
