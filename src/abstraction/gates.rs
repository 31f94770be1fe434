//! Recovers AND, XOR and if-then-else gates from the clauses that encode them.

use crate::cdcl::{Budget, Core, Kind, View};
use crate::formula::{ClauseSet, Lit, LitTable, Var};
use crate::support::List;

/// The most inputs of a gate that is given by its truth table.
pub const TABLE_INPUTS: usize = 4;
const MAX_AND_INPUTS: usize = 10_000;
/// How many branches of one condition are paired up for one output.
const MAX_BRANCHES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    And,
    /// Bit `row` is the output when input `i` has the value of bit `i` of `row`.
    Table(u16),
}

impl Function {
    /// The second input if the first is true, else the third.
    pub const IF_THEN_ELSE: Self = Self::Table(0b1101_1000);

    pub fn xor(inputs: usize) -> Self {
        Self::Table(0x6996 & (u16::MAX >> (16 - (1 << inputs))))
    }
}

#[derive(Clone, Copy)]
pub struct Gate<'a> {
    pub output: Lit,
    pub function: Function,
    pub inputs: &'a [Lit],
}

impl<'a> Gate<'a> {
    pub fn variables(self) -> impl Iterator<Item = Var> + use<'a> {
        self.inputs.iter().map(|input| input.var()).chain([self.output.var()])
    }

    /// Whether it reads the same clauses as `other`, but for another output.
    pub fn has_variables_of(self, other: Self) -> bool {
        let sum = |gate: Self| gate.variables().map(|var| u64::from(var.0)).sum::<u64>();
        let reads = |reader: Self, output: Lit| reader.inputs.iter().any(|input| input.var() == output.var());
        reads(self, other.output) && reads(other, self.output) && sum(self) == sum(other)
    }

    /// The clauses that the gate was found in.
    pub fn for_each_clause(self, mut visit: impl FnMut(&[Lit])) {
        let Self { output, function, inputs } = self;
        let mut clause = List::new();
        match (function, inputs) {
            (Function::And, _) => {
                inputs.iter().for_each(|&input| visit(&[!output, input]));
                clause.extend(inputs.iter().map(|&input| !input).chain([output]));
                visit(&clause);
            }
            (Function::IF_THEN_ELSE, &[condition, then, other]) => {
                for (guard, value) in [(!condition, then), (condition, other)] {
                    visit(&[guard, !value, output]);
                    visit(&[guard, value, !output]);
                }
            }
            (Function::Table(table), _) => {
                for row in 0..1 << inputs.len() {
                    clause.assign(&[output.negated_if(table >> row & 1 == 0)]);
                    clause.extend(
                        inputs.iter().enumerate().map(|(at, input)| input.negated_if(row >> at & 1 == 1)),
                    );
                    visit(&clause);
                }
            }
        }
    }
}

/// A variable may be the output of several gates. An XOR appears once for each of its variables.
#[derive(Clone, Default)]
pub struct Gates {
    heads: List<(Lit, Function)>,
    inputs: ClauseSet<Lit>,
    /// For each literal, those that its binary clauses imply, in increasing order.
    pub implied: ClauseSet<Lit>,
}

impl Gates {
    /// Needs a propagated root. Clauses that hold a root value are passed over.
    pub fn extract(core: &mut Core, budget: &mut Budget) -> Self {
        let mut gates = Self { implied: implications(core), ..Self::default() };
        if add_hidden_binaries(core, &gates.implied) {
            gates.implied = implications(core);
        }
        gates.extract_ands(core, budget);
        if !budget.is_spent(core) {
            gates.extract_tables(core);
        }
        gates
    }

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Gate<'_> {
        let (output, function) = self.heads[index];
        Gate { output, function, inputs: &self.inputs[index] }
    }

    pub fn iter(&self) -> impl Iterator<Item = Gate<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Whether the gate's clauses also define one of its inputs. Such gates are found one after the other.
    pub fn has_reverse(&self, index: usize) -> bool {
        let mut neighbours =
            [index.wrapping_sub(1), index + 1].into_iter().filter(|&other| other < self.len());
        neighbours.any(|other| self.get(index).has_variables_of(self.get(other)))
    }

    pub fn without(&self, is_dropped: &[bool]) -> Self {
        let mut kept = Self::default();
        for (gate, _) in self.iter().zip(is_dropped).filter(|(_, is_dropped)| !**is_dropped) {
            kept.push(gate.output, gate.function, gate.inputs.iter().copied());
        }
        kept
    }

    /// Whether a binary clause makes `to` follow from `from`.
    pub fn implies(&self, from: Lit, to: Lit) -> bool {
        self.implied[from.0 as usize].binary_search(&to).is_ok()
    }

    /// For each variable, the gates that it is an input of.
    pub fn readers(&self, variables: usize) -> ClauseSet<u32> {
        ClauseSet::grouped(variables, |add| {
            for (index, inputs) in self.inputs.iter().enumerate() {
                inputs.iter().for_each(|input| add(input.var().0 as usize, index as u32));
            }
        })
    }

    fn push(&mut self, output: Lit, function: Function, inputs: impl IntoIterator<Item = Lit>) {
        self.heads.push((output, function));
        self.inputs.push(inputs);
    }

    fn extract_ands(&mut self, core: &mut Core, budget: &mut Budget) {
        let View { trail, arena, ticks, .. } = core.view();
        for (_, clause) in arena.irredundant() {
            let lits = &clause.lits;
            *ticks += lits.len() as u64 / 2;
            if budget.is_spent_at(*ticks) {
                return;
            }
            if lits.len() > MAX_AND_INPUTS || !lits.iter().all(|&lit| trail.is_open(lit)) {
                continue;
            }
            for &output in lits {
                let implied = &self.implied[output.0 as usize];
                let inputs = lits.iter().filter(|&&lit| lit != output).map(|&lit| !lit);
                // An exactly-one constraint makes every literal an output: quadratic, and of no use.
                if implied.len() + 1 >= lits.len()
                    && inputs.clone().all(|input| implied.binary_search(&input).is_ok())
                {
                    self.push(output, Function::And, inputs);
                    if lits.len() > 8 {
                        break;
                    }
                }
            }
        }
    }

    /// Groups the short clauses by their variables, and reads the gates off each group's signs.
    fn extract_tables(&mut self, core: &mut Core) {
        const WIDTH: usize = TABLE_INPUTS + 1;
        let short = core.arena().irredundant().map(|(_, clause)| &clause.lits);
        let short =
            short.filter(|lits| lits.len() <= WIDTH && lits.iter().all(|&lit| core.trail().is_open(lit)));
        let mut occurs = LitTable::filled(core.variables(), false);
        short.clone().flatten().for_each(|&lit| occurs[lit] = true);
        let mut keyed: List<([Var; WIDTH], u8)> = List::new();
        for lits in short.filter(|lits| lits.iter().all(|&lit| occurs[!lit])) {
            let mut sorted = [Lit(u32::MAX - 1); WIDTH];
            sorted[..lits.len()].copy_from_slice(lits);
            sorted.sort_unstable();
            let signs = sorted.iter().rfold(0, |signs, lit| signs << 1 | u8::from(lit.is_negative()));
            keyed.push((sorted.map(Lit::var), signs));
        }
        keyed.sort_unstable();
        core.tick(4 * keyed.len() as u64);

        let mut branches = List::new();
        for group in keyed.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            let vars = &group[0].0;
            let vars = &vars[..vars.iter().position(|&var| var == Lit(u32::MAX).var()).unwrap_or(WIDTH)];
            let present = group.iter().fold(0u32, |present, &(_, signs)| present | 1 << signs);
            if !self.push_xors(vars, present)
                && vars.len() == 3
                && !self.push_xors(vars, present | self.subsumed(vars))
            {
                collect_branches(vars, present, &mut branches);
            }
        }
        branches.sort_unstable();
        for same_switch in
            branches.chunk_by(|a, b| a.output == b.output && a.condition.var() == b.condition.var())
        {
            let (thens, elses) =
                same_switch.split_at(same_switch.partition_point(|branch| !branch.condition.is_negative()));
            for then in thens.iter().take(MAX_BRANCHES) {
                for other in
                    elses.iter().take(MAX_BRANCHES).filter(|other| other.value.var() != then.value.var())
                {
                    self.push(
                        then.output.positive(),
                        Function::IF_THEN_ELSE,
                        [then.condition, then.value, other.value],
                    );
                }
            }
        }
    }

    /// The clauses over three `vars` that a binary clause subsumes, as in [`Self::push_xors`].
    fn subsumed(&self, vars: &[Var]) -> u32 {
        let is_subsumed = |signs: &u32| {
            let [a, b, c] = [0, 1, 2].map(|at| vars[at].with_value(signs >> at & 1 == 0));
            self.implies(!a, b) || self.implies(!a, c) || self.implies(!b, c)
        };
        (0..8).filter(is_subsumed).fold(0, |subsumed, signs| subsumed | 1 << signs)
    }

    /// Bit `signs` of `present` says that the clause over `vars` with those negations is there.
    fn push_xors(&mut self, vars: &[Var], present: u32) -> bool {
        const ODD_SIGNS: u32 = 0x9669_6996;
        let all = u32::MAX >> (32 - (1 << vars.len()));
        // Clauses with an odd number of negations rule out the assignments of odd parity.
        let Some(sum) = [ODD_SIGNS, !ODD_SIGNS].iter().position(|signs| signs & all & !present == 0) else {
            return false;
        };
        for &output in vars {
            let inputs = vars.iter().filter(|&&var| var != output).map(|var| var.positive());
            self.push(output.with_value(sum == 0), Function::xor(vars.len() - 1), inputs);
        }
        true
    }
}

fn implications(core: &mut Core) -> ClauseSet<Lit> {
    core.tick_for_pass();
    ClauseSet::grouped(2 * core.variables(), |add| {
        for lit in core.open_variables().flat_map(Var::both) {
            core.watches().partners(lit).for_each(|other| add((!other).0 as usize, lit));
        }
    })
}

/// Adds the binary clauses that a ternary and a binary one resolve to. An if-then-else with a constant or
/// repeated input is an AND, but only shows it with these. Tells whether there were any.
fn add_hidden_binaries(core: &mut Core, implied: &ClauseSet<Lit>) -> bool {
    let implies = |from: Lit, to: Lit| implied[from.0 as usize].binary_search(&to).is_ok();
    let mut hidden = List::new();
    for (_, clause) in core.arena().irredundant() {
        let [a, b, c] = clause.lits else { continue };
        for (dropped, [x, y]) in [(a, [b, c]), (b, [a, c]), (c, [a, b])] {
            if (implies(dropped, x) || implies(dropped, y))
                && !implies(!x, y)
                && core.trail().is_open(x)
                && core.trail().is_open(y)
            {
                let partner = if implies(dropped, x) { x } else { y };
                hidden.push(([x.min(y), x.max(y)], dropped, partner));
            }
        }
    }
    hidden.sort_unstable();
    core.tick(2 * core.counts().irredundant as u64);
    for same in hidden.chunk_by(|a, b| a.0 == b.0) {
        let (ref binary @ [x, y], dropped, partner) = same[0];
        core.justify(binary, |why| {
            why.cite(&[!dropped, partner]);
            why.cite(&[dropped, x, y]);
        });
        core.log_mut().add(binary);
        core.add_watched(binary, Kind::Irredundant);
    }
    !hidden.is_empty()
}

/// Half of an if-then-else: while `condition` holds, `output` equals `value`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct HalfSwitch {
    output: Var,
    condition: Lit,
    value: Lit,
}

fn collect_branches(vars: &[Var], present: u32, branches: &mut List<HalfSwitch>) {
    for signs in (0..8).filter(|signs| present >> signs & 1 == 1) {
        for (guard, first, second) in [(0, 1, 2), (1, 0, 2), (2, 0, 1)] {
            let mirrored = signs ^ 7 ^ (1 << guard);
            if signs < mirrored && present >> mirrored & 1 == 1 {
                let [guard, first, second] =
                    [guard, first, second].map(|at| vars[at].with_value(signs >> at & 1 == 0));
                for (output, other) in [(first, second), (second, first)] {
                    branches.push(HalfSwitch {
                        output: output.var(),
                        condition: !guard,
                        value: other.negated_if(!output.is_negative()),
                    });
                }
            }
        }
    }
}
