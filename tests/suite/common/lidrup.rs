//! A LIDRUP checker that shares no code with the solver, and a proof callback that writes what it reads.

use std::collections::{HashMap, HashSet};
use std::io::Write;

use cleave::{ProofCallback, ProofStep};

use super::lrat::{Clause, reaches_conflict};
use super::{Formula, SharedBytes};

#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    Model,
    Core(Vec<i32>),
    Unknown,
}

/// What a proof says that its solver was told, and answered.
#[derive(Debug, Default, PartialEq)]
pub struct Interaction {
    pub inputs: Formula,
    pub calls: Vec<(Vec<i32>, Ending)>,
    /// The most clauses that the proof held at once, and those that it holds in the end.
    pub live: (usize, usize),
}

#[derive(Default)]
struct Checker {
    live: HashMap<i64, Clause>,
    used: HashSet<i64>,
    query: Option<Vec<i32>>,
    status: Option<String>,
    seen: Interaction,
}

/// Checks every line. IDs are never used twice, and every query is concluded.
pub fn check(proof: &str) -> Result<Interaction, String> {
    let mut checker = Checker::default();
    for line in proof.strip_prefix("p lidrup\n").ok_or("no header")?.lines() {
        checker.take(line).map_err(|cause| format!("{cause} in '{line}'"))?;
        checker.seen.live = (checker.seen.live.0.max(checker.live.len()), checker.live.len());
    }
    if checker.query.is_some() { Err("an open query".into()) } else { Ok(checker.seen) }
}

fn narrow(lits: &[i64]) -> Vec<i32> {
    lits.iter().map(|&lit| lit.try_into().unwrap()).collect()
}

fn demand(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(fault) }
}

impl Checker {
    fn take(&mut self, line: &str) -> Result<(), &'static str> {
        let (kind, rest) = line.split_once(' ').ok_or("no body")?;
        let status = self.status.take();
        demand(
            status.as_deref()
                == [("m", "SATISFIABLE"), ("u", "UNSATISFIABLE")]
                    .iter()
                    .find(|it| it.0 == kind)
                    .map(|it| it.1),
            "a status without its evidence",
        )?;
        if kind == "s" {
            self.status = Some(rest.into()).filter(|status| status != "UNKNOWN");
            return if self.status.is_none() { self.conclude(Ending::Unknown) } else { Ok(()) };
        }
        let numbers: Vec<i64> =
            rest.split(' ').map(str::parse).collect::<Result<_, _>>().map_err(|_| "a word")?;
        match (kind, &numbers.split(|&number| number == 0).collect::<Vec<_>>()[..]) {
            ("i", [[id, lits @ ..], []]) => {
                self.seen.inputs.push(narrow(lits));
                self.add(*id, lits)
            }
            ("l", [[id, lits @ ..], hints, []]) => {
                demand(
                    reaches_conflict(&self.live, &mut lits.iter().copied().collect(), hints)?,
                    "no conflict",
                )?;
                self.add(*id, lits)
            }
            ("d", [ids, []]) => {
                demand(ids.iter().all(|id| self.live.remove(id).is_some()), "an unknown clause")
            }
            ("q", [lits, []]) => demand(self.query.replace(narrow(lits)).is_none(), "an open query"),
            ("m", [lits, []]) => self.take_model(narrow(lits).into_iter().collect()),
            ("u", [lits, hints, []]) => {
                let asked = self.query.as_ref().ok_or("no query")?;
                demand(narrow(lits).iter().all(|lit| asked.contains(lit)), "a core outside its query")?;
                let is_clash = matches!(lits, [a, b] if *a == -b);
                demand(
                    is_clash
                        || reaches_conflict(&self.live, &mut lits.iter().map(|lit| -lit).collect(), hints)?,
                    "no conflict",
                )?;
                let mut core = narrow(lits);
                core.sort_unstable();
                self.conclude(Ending::Core(core))
            }
            _ => Err("an unknown line"),
        }
    }

    fn add(&mut self, id: i64, lits: &[i64]) -> Result<(), &'static str> {
        self.live.insert(id, lits.to_vec());
        demand(id > 0 && self.used.insert(id), "a used ID")
    }

    fn take_model(&mut self, model: HashSet<i32>) -> Result<(), &'static str> {
        let holds =
            |clause: &Vec<i32>| clause.iter().any(|lit| model.contains(lit) || clause.contains(&-lit));
        demand(model.iter().all(|lit| !model.contains(&-lit)), "a model that clashes")?;
        demand(self.query.iter().flatten().all(|lit| model.contains(lit)), "a false assumption")?;
        demand(self.seen.inputs.iter().all(holds), "a false input")?;
        self.conclude(Ending::Model)
    }

    fn conclude(&mut self, ending: Ending) -> Result<(), &'static str> {
        self.seen.calls.push((self.query.take().ok_or("no query")?, ending));
        Ok(())
    }
}

/// Resolves each clause with what came before it, on exactly one variable that never comes back.
fn resolvent<'c>(mut chain: impl Iterator<Item = &'c HashSet<i32>>) -> HashSet<i32> {
    let (mut resolvent, mut pivots) = (chain.next().expect("a chain is never empty").clone(), HashSet::new());
    for clause in chain {
        let clashes: Vec<i32> = clause.iter().copied().filter(|lit| resolvent.contains(&-lit)).collect();
        let [pivot] = clashes[..] else { panic!("{clause:?} does not resolve with {resolvent:?}") };
        assert!(clause.iter().all(|lit| !pivots.contains(&lit.abs())));
        pivots.insert(pivot.abs());
        resolvent.extend(clause);
        resolvent.retain(|lit| lit.abs() != pivot.abs());
    }
    resolvent
}

/// A callback that writes LIDRUP, and checks what that leaves out. The IDs of restored clauses go to `restored`.
pub fn transcriber(mut proof: SharedBytes, mut restored: SharedBytes) -> ProofCallback {
    fn list<T: ToString>(items: &[T]) -> String {
        items.iter().map(|item| item.to_string() + " ").collect::<String>() + "0"
    }
    let (thread, mut live, mut last_id) = (std::thread::current().id(), HashMap::new(), 0);
    let set = |lits: &[i32]| lits.iter().copied().collect::<HashSet<i32>>();
    writeln!(proof, "p lidrup").unwrap();
    Box::new(move |step| {
        assert_eq!(std::thread::current().id(), thread);
        if let ProofStep::Original { id, clause } | ProofStep::Derived { id, clause, .. } = step {
            assert_eq!(std::mem::replace(&mut last_id, id) + 1, id);
            live.insert(id, set(clause));
        }
        match step {
            ProofStep::Original { id, clause } => writeln!(proof, "i {id} {}", list(clause)),
            ProofStep::Derived { id, clause, antecedents } => {
                assert_eq!(resolvent(antecedents.iter().rev().map(|id| &live[id])), set(clause));
                writeln!(proof, "l {id} {} {}", list(clause), list(antecedents))
            }
            ProofStep::Deleted { id, clause } => {
                assert_eq!(live.remove(&id), Some(set(clause)));
                writeln!(proof, "d {id} 0")
            }
            ProofStep::Restored { id, clause } => {
                assert_eq!(live[&id], set(clause));
                writeln!(restored, "{id}")
            }
            ProofStep::Query { assumptions } => writeln!(proof, "q {}", list(assumptions)),
            ProofStep::Satisfiable { model } => writeln!(proof, "s SATISFIABLE\nm {}", list(model)),
            ProofStep::Unsatisfiable { core: &[a, b], id: 0 } if a == -b => {
                writeln!(proof, "s UNSATISFIABLE\nu {a} {b} 0 0")
            }
            ProofStep::Unsatisfiable { core, id } => {
                assert_eq!(live[&id], core.iter().map(|lit| -lit).collect());
                writeln!(proof, "s UNSATISFIABLE\nu {} {id} 0", list(core))
            }
            _ => writeln!(proof, "s UNKNOWN"),
        }
        .unwrap();
    })
}

#[test]
fn the_checker_rejects_broken_proofs() {
    let check = |rest: &str| check(&format!("p lidrup\ni 1 1 2 0\ni 2 1 -2 0\n{rest}"));
    assert!(check("q -1 0\nl 3 1 0 1 2 0\ns UNSATISFIABLE\nu -1 0 3 0\nq 0\ns SATISFIABLE\nm 1 0\n").is_ok());
    for (broken, cause) in [
        ("l 3 1 0 1 0\n", "no conflict"),
        ("l 2 1 0 1 2 0\n", "a used ID"),
        ("d 2 0\nl 3 1 0 1 2 0\n", "an unknown hint"),
        ("q 0\ns UNSATISFIABLE\nu -1 0 1 2 0\n", "a core outside its query"),
        ("q 0\ns SATISFIABLE\nm -1 2 0\n", "a false input"),
        ("q 2 0\ns SATISFIABLE\nm 1 0\n", "a false assumption"),
        ("q 0\ns SATISFIABLE\nq 0\n", "a status without its evidence"),
        ("s UNKNOWN\n", "no query"),
        ("q 0\n", "an open query"),
    ] {
        assert!(check(broken).unwrap_err().starts_with(cause), "{broken}");
    }
}
