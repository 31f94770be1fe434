//! Turns the flags that scripts write for CaDiCaL and Kissat into Cleave's own.
//!
//! A flag that a script can rely on is kept or refused. One that only tunes the other solver is dropped.

use std::ffi::OsString;

use clap::Command;
use cleave::internal::cadical_switch;

use crate::Failure;

/// The options of Kissat 4.0.4.
const KISSAT_OPTIONS: &str = "\
    ands backbone backboneeffort backbonemaxrounds backbonerounds bigbigfraction bump bumpreasons \
    bumpreasonslimit bumpreasonsrate chrono chronolevels compact compactlim congruence congruenceandarity \
    congruenceands congruencebinaries congruenceites congruenceonce congruencexorarity congruencexorcounts \
    congruencexors decay definitioncores definitions definitionticks defraglim defragsize eagersubsume \
    eliminate eliminatebound eliminateclslim eliminateeffort eliminateinit eliminateint eliminateocclim \
    eliminaterounds emafast emaslow equivalences extract factor factorcandrounds factordelay factoreffort \
    factorhops factoriniticks factorsize factorstructural fastel fastelclslim fastelim fasteloccs \
    fastelrounds fastelsub flushproof focusedtiers forcephase forward forwardeffort ifthenelse incremental \
    jumpreasons lucky luckyearly luckylate mineffort minimize minimizedepth minimizeticks modeinit modeint \
    otfs phase phasesaving preprocess preprocessbackbone preprocesscongruence preprocessfactor \
    preprocessprobe preprocessrounds preprocessweep probe probeinit probeint proberounds profile promote \
    quiet randec randecfocused randecinit randecint randeclength randecstable reduce reducehigh reduceinit \
    reduceint reducelow reluctant reluctantint reluctantlim reorder reorderinit reorderint reordermaxsize \
    rephase rephaseinit rephaseint restart restartint restartmargin restartreusetrail seed shrink simplify \
    smallclauses stable statistics substitute substituteeffort substituterounds subsumeclslim subsumeocclim \
    sweep sweepclauses sweepcomplete sweepdepth sweepeffort sweepfliprounds sweepmaxclauses sweepmaxdepth \
    sweepmaxvars sweeprand sweepvars target tier1 tier1relative tier2 tier2relative transitive \
    transitiveeffort transitivekeep tumble verbose vivify vivifyeffort vivifyfocusedtiers vivifyirr \
    vivifysort vivifytier1 vivifytier2 vivifytier3 walkeffort walkinitially warmup \
";

/// Flags without a value, and what each stands for.
const SYNONYMS: [(&[&str], &[&str]); 6] = [
    (&["--default", "--witness", "--status", "--partial", "-s", "-v"], &[]),
    (&["--color", "--colors", "--no-color", "--no-colors"], &[]),
    (&["--no-witness"], &["--no-model"]),
    (&["--plain"], &["--simplify=false"]),
    (&["--basic"], &["--simplify=false", "--restart=false"]),
    (&["--banner", "--build", "--compiler", "--copyright", "--id"], &["--version"]),
];

/// Flags that promise an output which Cleave does not give in that way, and what to do instead.
const REFUSED: [(&[&str], &str); 4] = [
    (&["-o", "-e"], "`cleave simplify` writes a simplified formula and its map"),
    (&["--frat", "--idrup"], "use --lrat or --lidrup"),
    (&["--veripb"], "--proof-format veripb writes version 3 of that format"),
    (&["--forcephase"], "the library's cleave_set_phase forces a phase"),
];

/// The arguments of the solving `command`, without the program's name. Those of a subcommand stay as they are.
pub fn translate(command: &Command, arguments: Vec<OsString>) -> Result<Vec<OsString>, Failure> {
    if arguments.first().is_some_and(|first| command.find_subcommand(first).is_some()) {
        return Ok(arguments);
    }
    let (mut own, mut rest) = (Vec::new(), arguments.into_iter());
    for argument in rest.by_ref() {
        match argument.to_str().map(|flag| translate_flag(command, flag)).transpose()?.flatten() {
            Some(flags) => own.extend(flags.into_iter().map(OsString::from)),
            None => own.push(argument),
        }
        if own.last().is_some_and(|last| last == "--") {
            break;
        }
    }
    Ok(own.into_iter().chain(rest).collect())
}

/// `None` for an argument that needs no translation, or that nobody knows.
fn translate_flag(command: &Command, flag: &str) -> Result<Option<Vec<String>>, Failure> {
    if let Some((_, own)) = SYNONYMS.iter().find(|(theirs, _)| theirs.contains(&flag)) {
        return Ok(Some(own.iter().map(|&flag| flag.to_owned()).collect()));
    }
    // Rounds of local search and of preprocessing, and a factor on the limits.
    let level = ["-L", "-P", "-O"].iter().find_map(|prefix| flag.strip_prefix(prefix));
    if level.is_some_and(|level| level.bytes().all(|byte| byte.is_ascii_digit())) {
        return Ok(Some(Vec::new()));
    }
    let (head, text) = flag.split_once('=').map_or((flag, None), |(head, text)| (head, Some(text)));
    if let Some((_, advice)) = REFUSED.iter().find(|(theirs, _)| theirs.contains(&head))
        && text.and_then(number) != Some(0.0)
    {
        return Err(Failure(format!("{head} is not supported: {advice}")));
    }
    let Some(long) = head.strip_prefix("--") else { return Ok(None) };
    let is_own = |long: &str| command.get_arguments().any(|argument| argument.get_long() == Some(long));
    let (name, value) = match (long.strip_prefix("no-"), text) {
        (Some(name), None) if !is_own(long) => (name, Some(0.0)),
        _ => (long, text.map_or(Some(1.0), number)),
    };
    Ok(value.and_then(|value| translate_option(name, value, is_own(name), text.is_some())))
}

fn translate_option(name: &str, value: f64, is_own: bool, has_text: bool) -> Option<Vec<String>> {
    let is_on = value != 0.0;
    let own_default =
        cleave::options().into_iter().find(|it| it.name == name.replace('-', "_")).map(|it| it.default);
    let flags = match (name, own_default) {
        ("quiet", _) => is_on.then(|| "--quiet".to_owned()),
        ("time", _) => Some(format!("--time-limit={value}")),
        ("stabilizeonly", _) => Some(format!("--focused={}", !is_on)),
        // In Kissat, 2 means stable mode only.
        ("stable", _) if value >= 2.0 => Some("--focused=false".to_owned()),
        (_, Some(default)) if default.parse::<bool>().is_ok() => Some(format!("--{name}={is_on}")),
        ("lrat" | "lidrup", _) => Some(format!("--{name}={is_on}")),
        // Others write large numbers as 1e6. Those that a float does not hold exactly stay as they are.
        ("seed" | "conflicts" | "decisions", _) if has_text && value < 1e15 => {
            Some(format!("--{name}={value}"))
        }
        _ if is_own => return None,
        _ => match cadical_switch(name) {
            Some("") => None,
            Some(switch) => Some(format!("--{}={is_on}", switch.replace('_', "-"))),
            None if KISSAT_OPTIONS.split_whitespace().any(|known| known == name) => None,
            None => return None,
        },
    };
    Some(flags.into_iter().collect())
}

fn number(text: &str) -> Option<f64> {
    text.parse()
        .map(|is_on: bool| f64::from(is_on))
        .or_else(|_| text.parse())
        .ok()
        .filter(|it| it.is_finite())
}
