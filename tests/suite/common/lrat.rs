//! An LRAT checker that shares no code with the solver, and refuses what lrat-check or cake_lpr would.

use std::collections::{HashMap, HashSet};

pub type Clause = Vec<i64>;

/// Checks every step, and gives the clauses that the proof derives.
pub fn check(formula: &[Vec<i32>], proof: &str) -> Result<Vec<Clause>, String> {
    let widen = |clause: &Vec<i32>| clause.iter().map(|&lit| i64::from(lit)).collect();
    let mut live: HashMap<i64, Clause> = (1..).zip(formula.iter().map(widen)).collect();
    let (mut derived, mut last_id) = (Vec::new(), formula.len() as i64);
    // For each literal, every clause that has held it.
    let mut ever_seen: HashMap<i64, Vec<i64>> = HashMap::new();
    live.iter()
        .for_each(|(&id, clause)| clause.iter().for_each(|&lit| ever_seen.entry(lit).or_default().push(id)));
    for line in proof.lines() {
        let fail = |cause: &str| format!("{cause} in '{line}'");
        let numbers: Result<Vec<i64>, _> =
            line.split_whitespace().filter(|word| *word != "d").map(str::parse).collect();
        let numbers = numbers.map_err(|_| fail("a word"))?;
        let [id, body @ .., 0] = &numbers[..] else { return Err(fail("no closing 0")) };
        if line.contains('d') {
            body.iter()
                .try_for_each(|id| live.remove(id).map(drop).ok_or_else(|| fail("an unknown clause")))?;
            continue;
        }
        let split = body.iter().position(|&number| number == 0).ok_or_else(|| fail("no hints"))?;
        if *id <= std::mem::replace(&mut last_id, *id) {
            return Err(fail("an ID that does not increase"));
        }
        let (clause, hints) = (&body[..split], &body[split + 1..]);
        check_step(&live, &ever_seen, clause, hints).map_err(fail)?;
        clause.iter().for_each(|&lit| ever_seen.entry(lit).or_default().push(*id));
        live.insert(*id, clause.to_vec());
        derived.push(clause.to_vec());
    }
    Ok(derived)
}

/// Spells out binary LRAT for a formula of so many clauses.
pub fn to_text(mut binary: &[u8], clauses: usize) -> String {
    let (mut text, mut last_id) = (String::new(), clauses as i64);
    while let Some((&tag, rest)) = binary.split_first() {
        let lists = if tag == b'a' { 2 } else { 1 };
        let len: usize = rest.split_inclusive(|&byte| byte == 0).take(lists).map(<[u8]>::len).sum();
        let number = |groups: &[u8]| {
            let code = groups.iter().rfold(0, |code, &byte| code << 7 | i64::from(byte & 0x7F));
            if code % 2 == 1 { -(code / 2) } else { code / 2 }
        };
        let numbers: Vec<i64> = rest[..len].split_inclusive(|&byte| byte < 0x80).map(number).collect();
        match tag {
            b'a' => last_id = numbers[0],
            b'd' => text += &format!("{last_id} d "),
            _ => panic!("{tag} starts no step"),
        }
        text += &(numbers.iter().map(i64::to_string).collect::<Vec<_>>().join(" ") + "\n");
        binary = &rest[len..];
    }
    text
}

pub fn check_refutation(formula: &[Vec<i32>], proof: &str) -> Result<(), String> {
    check(formula, proof)?.contains(&Vec::new()).then_some(()).ok_or("no empty clause".into())
}

fn check_step(
    live: &HashMap<i64, Clause>,
    ever_seen: &HashMap<i64, Vec<i64>>,
    clause: &[i64],
    hints: &[i64],
) -> Result<(), &'static str> {
    let mut falsified: HashSet<i64> = clause.iter().copied().collect();
    if clause.iter().any(|lit| falsified.contains(&-lit)) {
        return Err("a tautology");
    }
    let shared = hints.iter().position(|&hint| hint < 0).unwrap_or(hints.len());
    if reaches_conflict(live, &mut falsified, &hints[..shared])? {
        return Ok(());
    }
    let pivot = clause.first().ok_or("no conflict")?;
    // Every clause with the negated pivot has a group of hints, by increasing ID, and no other has.
    let mut partners: Vec<i64> =
        ever_seen.get(&-pivot).into_iter().flatten().copied().filter(|id| live.contains_key(id)).collect();
    partners.sort_unstable();
    partners.dedup();
    let groups: Vec<&[i64]> = hints[shared..].chunk_by(|_, &next| next > 0).collect();
    if !groups.iter().map(|group| -group[0]).eq(partners) {
        return Err("a resolvent without hints");
    }
    for group in groups {
        let mut falsified = falsified.clone();
        falsified.extend(live[&-group[0]].iter().filter(|&&lit| lit != -pivot));
        if !reaches_conflict(live, &mut falsified, &group[1..])? {
            return Err("a resolvent without a conflict");
        }
    }
    Ok(())
}

/// Whether the hints propagate to a conflict from the `falsified` literals.
pub fn reaches_conflict(
    live: &HashMap<i64, Clause>,
    falsified: &mut HashSet<i64>,
    hints: &[i64],
) -> Result<bool, &'static str> {
    if falsified.iter().any(|lit| falsified.contains(&-lit)) {
        return Ok(true);
    }
    for hint in hints {
        let mut open = live.get(hint).ok_or("an unknown hint")?.iter().filter(|lit| !falsified.contains(lit));
        let Some(&unit) = open.next() else { return Ok(true) };
        // As for the strictest checkers, a literal that is written twice counts twice.
        if open.next().is_some() {
            return Err("a hint that is not unit");
        }
        if !falsified.insert(-unit) {
            return Err("a hint that is true");
        }
    }
    Ok(false)
}

#[test]
fn the_checker_rejects_broken_proofs() {
    let formula = [vec![1, 2], vec![1, -2], vec![-1, 2], vec![-1, -2]];
    assert_eq!(check_refutation(&formula, "5 1 0 1 2 0\n5 d 1 2 0\n6 0 5 3 4 0\n"), Ok(()));
    for (broken, cause) in [
        ("5 1 0 1 0\n6 0 5 3 4 0\n", "a resolvent without hints"),
        ("5 1 0 1 2 0\n6 0 3 5 4 0\n", "a hint that is not unit"),
        ("5 1 0 1 2 0\n5 d 3 0\n6 0 5 3 4 0\n", "an unknown hint"),
        ("4 1 0 1 2 0\n", "an ID that does not increase"),
        ("5 1 0 1 2 0\n6 0 5 3 0\n", "no conflict"),
        ("5 1 0 -3 -4 0\n", "a resolvent without a conflict"),
        ("5 1 0 1 1 2 0\n", "a hint that is true"),
        ("5 3 1 0 1 2 0\n6 3 2 0 1 3 0\n7 -3 1 2 0 -6 1 -5 1 0\n", "a resolvent without hints"),
        ("5 1 0 1 2 0\n", "no empty clause"),
    ] {
        assert!(check_refutation(&formula, broken).unwrap_err().starts_with(cause), "{broken}");
    }
}
