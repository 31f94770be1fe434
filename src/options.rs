//! The one table of options. It feeds the APIs, the flags, `--help`, the manual and the environment.
#![allow(
    clippy::disallowed_types,
    clippy::disallowed_macros,
    clippy::disallowed_methods,
    reason = "the table is fixed"
)]

use std::ops::RangeInclusive;

/// How the threads of a hard call share the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Auto,
    Portfolio,
    Cutset,
    Som,
    Pairs,
    Xor,
    Lookahead,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PairChoice {
    Random,
    Frequent,
    Active,
}

const STRATEGIES: [(&str, Strategy); 7] = [
    ("auto", Strategy::Auto),
    ("portfolio", Strategy::Portfolio),
    ("cutset", Strategy::Cutset),
    ("som", Strategy::Som),
    ("pairs", Strategy::Pairs),
    ("xor", Strategy::Xor),
    ("lookahead", Strategy::Lookahead),
];

const PAIR_CHOICES: [(&str, PairChoice); 3] =
    [("random", PairChoice::Random), ("frequent", PairChoice::Frequent), ("active", PairChoice::Active)];

/// The values that an option of one type may take.
trait Values {
    type Value;
    fn parse(&self, text: &str) -> Option<Self::Value>;
    fn show(&self, value: &Self::Value) -> String;
    fn describe(&self) -> String;
}

struct Switch;

impl Values for Switch {
    type Value = bool;

    fn parse(&self, text: &str) -> Option<bool> {
        match text {
            "true" | "1" | "on" | "yes" => Some(true),
            "false" | "0" | "off" | "no" => Some(false),
            _ => None,
        }
    }

    fn show(&self, value: &bool) -> String {
        value.to_string()
    }

    fn describe(&self) -> String {
        "true or false".into()
    }
}

impl Values for RangeInclusive<u64> {
    type Value = u64;

    fn parse(&self, text: &str) -> Option<u64> {
        text.parse().ok().filter(|number| self.contains(number))
    }

    fn show(&self, value: &u64) -> String {
        value.to_string()
    }

    fn describe(&self) -> String {
        match *self.end() {
            MANY | u64::MAX => format!("{} or more", self.start()),
            end => format!("{} to {end}", self.start()),
        }
    }
}

impl<T: Copy + PartialEq, const N: usize> Values for [(&str, T); N] {
    type Value = T;

    fn parse(&self, text: &str) -> Option<T> {
        self.iter().find(|(name, _)| *name == text).map(|&(_, value)| value)
    }

    fn show(&self, value: &T) -> String {
        self.iter().filter(|(_, other)| other == value).map(|(name, _)| *name).collect()
    }

    fn describe(&self) -> String {
        self.map(|(name, _)| name).join(", ")
    }
}

/// The description of one option.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OptionInfo {
    /// Its name, with underscores. Dashes are accepted in their place.
    pub name: &'static str,
    /// The heading that it is listed under.
    pub group: &'static str,
    /// Its default value.
    pub default: String,
    /// The values that it accepts, in words.
    pub values: String,
    /// What it does.
    pub help: &'static str,
}

/// Large enough to mean "never", small enough that sums and products do not overflow.
const MANY: u64 = 1 << 40;

macro_rules! options {
    ($($group:literal { $($name:ident: $type:ty = $default:expr, $values:expr, $help:literal;)* })*) => {
        #[derive(Clone, Debug)]
        pub struct Options {
            $($(#[doc = $help] pub $name: $type,)*)*
        }

        impl Default for Options {
            fn default() -> Self {
                Self { $($($name: $default,)*)* }
            }
        }

        impl Options {
            /// Sets an option from text, or says what is wrong.
            pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
                let text = value.trim().to_ascii_lowercase();
                let refusal = |values: String| format!("option '{name}' takes {values}, not '{value}'");
                match canonical(name).as_str() {
                    $($(stringify!($name) => {
                        self.$name = ($values).parse(&text).ok_or_else(|| refusal(($values).describe()))?;
                    })*)*
                    _ => return Err(format!("there is no option '{name}'")),
                }
                Ok(())
            }

            pub fn get(&self, name: &str) -> Option<String> {
                match canonical(name).as_str() {
                    $($(stringify!($name) => Some(($values).show(&self.$name)),)*)*
                    _ => None,
                }
            }
        }

        /// Describes every option.
        pub fn options() -> Vec<OptionInfo> {
            vec![$($(OptionInfo {
                name: stringify!($name),
                group: $group,
                default: ($values).show(&$default),
                values: ($values).describe(),
                help: $help,
            },)*)*]
        }
    };
}

/// The switch of Cleave's that an option of CaDiCaL's sets, which may be none. `None` if there is no such option.
pub fn cadical_switch(name: &str) -> Option<&'static str> {
    let lines = include_str!("../compat/src/options.def").lines();
    let mut rows = lines.filter_map(|line| line.strip_prefix("OPTION(")?.split_once(','));
    rows.find(|&(known, _)| known == name)?.1.split('"').nth(1)
}

fn canonical(name: &str) -> String {
    name.to_ascii_lowercase().replace('-', "_")
}

options! {
    "General" {
        threads: u64 = 0, 0..=1024, "Threads for a hard call; 0 takes the usable cores, at most 8";
        strategy: Strategy = Strategy::Auto, STRATEGIES, "How a hard call is split";
        deterministic: bool = false, Switch, "Give the same model on every run with the same number of threads";
        seed: u64 = 0, 0..=u64::MAX, "Seed of all random choices";
        memory: u64 = 0, 0..=MANY, "Megabytes that the solver may use; 0 is no limit";
    }
    "Parallel search" {
        parallel_delay: u64 = 2_000_000, 0..=MANY, "Ticks of search that a call runs on the calling thread alone";
        slice_ticks: u64 = 200_000, 1..=MANY, "Ticks that a worker runs before it swaps clauses and takes its next job";
        share_glue: u64 = 8, 0..=255, "Highest glue of a clause that workers share";
        cut_width: u64 = 32, 0..=100_000, "Most variables in one cut";
        cut_side: u64 = 100, 1..=MANY, "Fewest variables on a side of a cut";
        cut_ratio: u64 = 16, 0..=1_000_000, "Fewest variables on a side for each variable of the cut";
        cut_enumerate: u64 = 2, 0..=MANY, "Top variables of a cut whose values are enumerated; the sides agree on the rest";
        part_ticks: u64 = 4_000_000, 0..=MANY, "Ticks after which a part counts as hard and is split again";
        pair_choice: PairChoice = PairChoice::Frequent, PAIR_CHOICES, "The pair that `pairs` merges: from a random binary clause, the most frequent, or the most active";
        pairs_only: bool = false, Switch, "Make `pairs` the pure abstraction search, which merges and never decides";
        parity_width: u64 = 3, 1..=64, "Variables in the parity that `xor` splits on";
        lookahead_depth: u64 = 2, 1..=100, "The k of the look-ahead scheme A_k";
        lookahead_share: u64 = 15, 0..=1000, "Least share of look-ahead in a hard call, per mille; 1000 leaves out CDCL";
    }
    "Cases" {
        cases: bool = true, Switch, "Also solve a hard call in copies where its assumptions, or literals that merge much, are true";
        case_merges: u64 = 256, 1..=MANY, "Gates that must merge in a case for it to get more than a trial; up to four times as many in a large formula";
    }
    "Structure" {
        symmetry: bool = true, Switch, "Also solve a hard call in a copy whose symmetries are broken";
        parity: bool = true, Switch, "Gauss-Jordan elimination on the XOR constraints among the clauses";
        counting: bool = true, Switch, "Refute by adding up the cardinality constraints among the clauses";
        arithmetic: bool = true, Switch, "Prove sums and products equal as words, by algebra, where sweeping finds no twins inside them";
        exhaustion: bool = true, Switch, "Simulate all values of the inputs, where a call or a pair of gates depends on few";
    }
    "Search" {
        phase: bool = true, Switch, "Value that a variable is first decided to";
        focused: bool = true, Switch, "Use focused mode: move-to-front queue, frequent restarts";
        stable: bool = true, Switch, "Use stable mode: score heap, target phases, rare restarts";
        restart: bool = true, Switch, "Restart at all";
        rephase: bool = true, Switch, "Now and then, reset the saved phases and the order of decisions";
        random_decisions: bool = true, Switch, "Make short bursts of random decisions in focused mode";
        mode_interval: u64 = 1000, 1..=MANY, "Conflicts before the first change of mode";
        decay: u64 = 50, 1..=500, "Decay of variable scores at each conflict, per mille";
        restart_margin: u64 = 10, 0..=100, "Percent by which recent glues must rise for a focused restart";
        restart_period: u64 = 1024, 1..=MANY, "Conflicts in the shortest run of stable mode";
        reduce_interval: u64 = 1000, 1..=MANY, "Conflicts before the first reduction of learned clauses";
        rephase_interval: u64 = 1000, 1..=MANY, "Conflicts before the first rephasing";
        shrink: bool = true, Switch, "Shrink each level of a learned clause to one literal";
        bump_reasons: bool = true, Switch, "Also bump the reasons of a learned clause's literals";
        on_the_fly: bool = true, Switch, "Strengthen reasons during conflict analysis";
        chrono: bool = true, Switch, "Backtrack chronologically in place of very long jumps";
        chrono_levels: u64 = 100, 0..=MANY, "Levels that a jump may skip before it is replaced";
        lucky: bool = true, Switch, "Try assignments of one value before the search";
        walk: bool = true, Switch, "Rephase by local search";
        walk_effort: u64 = 50, 0..=100_000, "Ticks of local search for a thousand of CDCL";
    }
    "Simplification" {
        simplify: bool = true, Switch, "Simplify at all; facts are merged even without";
        simplify_delay: u64 = 4, 0..=MANY, "Ticks of search for each clause after which a call is hard, and earns passes; with 0 they run at once";
        effort: u64 = 100, 1..=100_000, "Percent by which all budgets of simplification are scaled";
        freeze_after: u64 = 3, 1..=100_000, "Calls that must mention a variable before it is kept from being removed";
        probe_interval: u64 = 2500, 1..=MANY, "Conflicts before the first round of probing techniques";
        eliminate_interval: u64 = 10_000, 1..=MANY, "Conflicts before the first round of elimination";
        eliminate: bool = true, Switch, "Bounded variable elimination";
        gates: bool = false, Switch, "Use gate definitions in elimination";
        subsume: bool = true, Switch, "Subsumption and strengthening";
        vivify: bool = true, Switch, "Vivification";
        substitute: bool = true, Switch, "Find equivalent literals in the binary clauses";
        congruence: bool = true, Switch, "Merge gates that compute the same function of equal inputs";
        sweep: bool = true, Switch, "Find equal gates by simulation and prove them, even without hints";
        neighbourhoods: bool = true, Switch, "Find equivalences that nearby clauses imply, even without hints";
        candidates: bool = true, Switch, "Try to prove the candidates that hints give";
        probe: bool = true, Switch, "Failed-literal probing";
        backbone: bool = true, Switch, "Backbones of the binary clauses";
        transitive: bool = true, Switch, "Transitive reduction of the binary clauses";
        propagation_depth: u64 = 2, 1..=1000, "The k of generalised unit propagation r_k; 1 turns it off";
        factor: bool = true, Switch, "Bounded variable addition";
        invent: bool = true, Switch, "Let `factor` and splits invent variables; without them, splits are by look-ahead";
        pure: bool = false, Switch, "Remove pure literals";
        autarky: bool = false, Switch, "Remove autarkies found in the saved phases";
        compact: bool = true, Switch, "Renumber variables once many are gone";
    }
}

impl Options {
    /// Looking the `cores` up reads files, so this is for hard calls only.
    pub fn threads_on(&self, cores: impl FnOnce() -> usize) -> usize {
        const MAX_DEFAULT: usize = 8;
        match self.threads {
            0 => cores().min(MAX_DEFAULT),
            threads => threads as usize,
        }
    }

    /// The defaults, changed by each variable `CLEAVE_<NAME>`, and a complaint for each bad value.
    pub fn from_environment() -> (Self, Vec<String>) {
        let mut options = Self::default();
        let mut complaints = Vec::new();
        for (key, value) in
            std::env::vars_os().filter(|(key, _)| key.as_encoded_bytes().starts_with(b"CLEAVE_"))
        {
            let key = key.to_string_lossy();
            let name = key["CLEAVE_".len()..].to_ascii_lowercase();
            if options.get(&name).is_some()
                && let Err(complaint) = options.set(&name, &value.to_string_lossy())
            {
                complaints.push(format!("{key}: {complaint}"));
            }
        }
        (options, complaints)
    }
}
