//! Links to a lesson: the part of an address after `#`. This is a stored format, which
//! docs/classroom.md describes.
//!
//! A link is a stranger's text, so reading one checks every name and every command.
//! A link that whilst writes is sealed: it starts with the length and the checksum of its parts, and
//! ends with a part of no meaning, which takes whatever a mail program sticks onto it.
// The terminal only writes links.
#![cfg_attr(feature = "cli", allow(dead_code))]

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::exercise::Exercise;
use super::initial_heap::usable_in;
use super::{Command, Session, Setup, Verb};
use crate::load::{Origin, Overrides, RuleSource, choose, samples, suggestion};
use crate::render::words;
use crate::semantics::{Choice, Schedule, read_assumption, read_symbolic_heap};
use crate::syntax::{printable, read_numbers};
use crate::value::Proposition;

/// Chromium takes addresses of twice this length.
const MAX_LINK_BYTES: usize = 1 << 20;
const NAMES: [&str; 14] = [
    "program",
    "sample",
    "semantics",
    "rules",
    "numbers",
    "unset",
    "set",
    "assume",
    "input",
    "schedule",
    "seed",
    "watch",
    "break",
    "x",
];

const SEAL: &str = "check";
const END: &str = "end";

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum LinkError {
    #[error("it is longer than 1 MiB")]
    TooLong,
    #[error("it is cut short, so ask for it again")]
    CutShort,
    #[error("it was changed on the way here, so ask for it again")]
    Damaged,
    #[error("{}", printable(&format!("`{name:.20}`: {cause:.200}")))]
    BadPart { name: String, cause: String },
}

/// What a link asks for.
#[derive(Default)]
pub(crate) struct Link {
    /// `None` opens the list of samples.
    pub origin: Option<Origin>,
    pub overrides: Overrides,
    /// The text of a rule-set file.
    pub rules: Option<String>,
    schedule: Schedule,
    /// The parts other than the program and the rule-set file, as [`Session::place`] writes them.
    pub place: String,
    pub commands: Vec<Command>,
}

impl Link {
    pub fn read(fragment: &str) -> Result<Link, LinkError> {
        if fragment.len() > MAX_LINK_BYTES {
            return Err(LinkError::TooLong);
        }
        // The sentence that a link stands in may end right after it.
        let bare = fragment.trim_end_matches(['.', ',', ';', ':', '!', '?', ')', '>']);
        Link::of_place(fragment).or_else(|error| Link::of_place(bare).or(Err(error)))
    }

    /// Like `read`, for text of any length that whilst has kept itself.
    pub fn of_place(fragment: &str) -> Result<Link, LinkError> {
        let parts =
            Vec::from_iter(form_urlencoded::parse(fragment.trim_start_matches('#').as_bytes()));
        let is_sealed = check_seal(&parts)?;
        let (mut link, mut place) = (Link::default(), Vec::new());
        for (name, value) in &parts {
            // A name that is nearly one of ours is a slip, in a link that was typed.
            let is_foreign = || is_sealed || suggestion(name, NAMES).is_empty();
            if !NAMES.contains(&name.as_ref()) && is_foreign() {
                continue;
            }
            link.add(name, value)
                .map_err(|cause| LinkError::BadPart { name: name.to_string(), cause })?;
            place.extend(
                (!["program", "sample", "rules"].contains(&name.as_ref())).then_some((name, value)),
            );
        }
        Ok(Link { place: encoded(&place), ..link })
    }

    fn add(&mut self, name: &str, value: &str) -> Result<(), String> {
        let overrides = &mut self.overrides;
        match name {
            "program" | "sample" if self.origin.is_some() => {
                return Err("there are two programs".to_owned());
            }
            "program" => {
                self.origin =
                    Some(Origin::text("untitled", value).map_err(|error| error.to_string())?)
            }
            "sample" => {
                self.origin =
                    Some(samples::find(value).map_err(|error| error.to_string())?.origin())
            }
            "semantics" => overrides.rule_set = Some(RuleSource::parse(value)?),
            "rules" => self.rules = Some(value.to_owned()),
            "numbers" => overrides.numbers = Some(choose(value)?),
            "unset" => overrides.unset = Some(choose(value)?),
            "set" => overrides.set.extend(read_symbolic_heap(value)?),
            "assume" => overrides.assume.get_or_insert_default().push(read_assumption(value)?),
            "input" => overrides.input = Some(read_numbers(value)?),
            "schedule" => {
                let moves = value.split(',').map(|word| word.trim().parse());
                self.schedule = Schedule::Listed(
                    moves.collect::<Result<_, _>>().map_err(|_| "expected moves such as 0,1,1")?,
                );
            }
            "seed" => {
                self.schedule =
                    Schedule::Random { seed: value.parse().map_err(|_| "expected a whole number")? }
            }
            "watch" | "break" => self.commands.push(harmless(&format!("{name} {value}"))?),
            "x" => self.commands.push(harmless(value)?),
            _ => return Err(format!("a link has no such part{}", suggestion(name, NAMES))),
        }
        Ok(())
    }

    /// The settings for a run of `origin` as the link asks for it.
    pub fn setup(&self, origin: Origin) -> Setup {
        Setup { schedule: self.schedule.clone(), ..Setup::new(origin, self.overrides.clone()) }
    }
}

fn encoded(parts: &[(impl AsRef<str>, impl AsRef<str>)]) -> String {
    let pairs = parts.iter().map(|(name, value)| (name.as_ref(), value.as_ref()));
    // Some mail programs turn a `+` into a space, or the other way round.
    form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish().replace('+', "%20")
}

/// The length and the checksum. They are of the parts as whilst encodes them, so a link that has
/// only been encoded in another way still passes.
fn seal_of(body: &str) -> String {
    format!("{}-{:08x}", body.len(), crc32fast::hash(body.as_bytes()))
}

/// Whether there is a seal. It is an error if the parts do not match it.
fn check_seal(parts: &[(Cow<'_, str>, Cow<'_, str>)]) -> Result<bool, LinkError> {
    let Some(((_, seal), rest)) = parts.split_first().filter(|((name, _), _)| name == SEAL) else {
        let is_stump = matches!(parts, [(name, _)] if SEAL.starts_with(name.as_ref()));
        return if is_stump { Err(LinkError::CutShort) } else { Ok(false) };
    };
    // A link that has lost only some of its last part has lost nothing.
    let end = rest.iter().position(|(name, _)| END.starts_with(name.as_ref()));
    let body = encoded(&rest[..end.unwrap_or(rest.len())]);
    match end {
        _ if seal_of(&body) == *seal => Ok(true),
        None => Err(LinkError::CutShort),
        Some(_) => Err(LinkError::Damaged),
    }
}

/// Reads a command that neither writes, copies nor starts anything.
fn harmless(line: &str) -> Result<Command, String> {
    match Command::parse(line).map_err(|error| error.to_string())? {
        Command::Export { .. } | Command::Share | Command::Screen(Verb::Edit | Verb::Quit) => {
            Err(format!("a link may not run `{line:.40}`"))
        }
        command => Ok(command),
    }
}

impl Session {
    /// The link that opens this program with the same stops, history and step.
    pub(super) fn link(&self) -> Result<String, String> {
        let text = self.machine().source().text();
        let mut parts = vec![match samples::all().find(|sample| sample.text == text) {
            Some(sample) => ("sample", sample.name().to_owned()),
            None => ("program", text.to_owned()),
        }];
        let rules = self.machine().semantics.file.as_ref();
        parts.extend(rules.map(|(_, text)| ("rules", text.clone())));
        parts.extend(self.parts().filter(|(name, _)| *name != "semantics" || rules.is_none()));
        let body = encoded(&parts);
        let link = format!("{SEAL}={}&{body}&{END}=1", seal_of(&body));
        match link.len() {
            0..=MAX_LINK_BYTES => Ok(link),
            _ => Err("the link would be longer than 1 MiB; hand out the file instead".to_owned()),
        }
    }

    /// What brings the same program and rule-set file back to here.
    pub fn place(&self) -> String {
        encoded(&Vec::from_iter(self.parts()))
    }

    fn parts(&self) -> impl Iterator<Item = (&'static str, String)> {
        let stops = self.stops.list.iter().filter(|stop| stop.trigger.is_ok()).filter_map(|stop| {
            let command = stop.request.describe(self.machine());
            let (verb, argument) = command.split_once(' ')?;
            Some((if verb == "watch" { "watch" } else { "break" }, argument.to_owned()))
        });
        let commands = self.commands_to_here().into_iter().map(|command| ("x", command));
        self.settings().into_iter().chain(stops).chain(commands)
    }

    fn settings(&self) -> Vec<(&'static str, String)> {
        let tried = self.trial.as_ref().map(|trial| self.setup.overrides.for_trial(trial));
        let (machine, overrides) =
            (self.machine(), tried.as_ref().unwrap_or(&self.setup.overrides));
        let mut pairs =
            Vec::from_iter(overrides.rule_set.as_ref().map(|source| ("semantics", source.word())));
        pairs.extend(overrides.numbers.map(|numbers| ("numbers", numbers.name().to_owned())));
        pairs.extend(overrides.unset.map(|unset| ("unset", unset.name().to_owned())));
        let typed = usable_in(&machine.program, &self.setup.typed_heap).filter(|_| tried.is_none());
        let bindings = overrides.set.iter().chain(typed);
        pairs.extend(bindings.map(|binding| ("set", binding.to_string().replacen(" = ", "=", 1))));
        // A trial drops the assumptions, which a link has to say only if the program has some.
        let assumed = overrides
            .assume
            .clone()
            .filter(|own| !own.is_empty() || machine.source().text().contains("--assume"));
        pairs.extend(assumed.map(|all| ("assume", Proposition::all(all).to_string())));
        let input = self.here.heap.input.all();
        pairs.extend((!input.is_empty()).then(|| ("input", words::listed(&input))));
        pairs.extend(match &self.history.schedule {
            Schedule::Listed(moves) => {
                (!moves.is_empty()).then(|| ("schedule", words::listed(moves)))
            }
            Schedule::Random { seed } => Some(("seed", seed.to_string())),
        });
        pairs
    }

    /// The commands that make the same edits, choices, marks and displays, and end at this step.
    fn commands_to_here(&self) -> Vec<String> {
        let (machine, script) = (self.machine(), &self.history.script);
        let (mut commands, mut at) = (Vec::new(), 0);
        let mut go = |commands: &mut Vec<String>, step: u64, then: u64| {
            commands.extend(
                (std::mem::replace(&mut at, step + then) != step).then(|| format!("goto {step}")),
            );
        };
        for step in BTreeSet::from_iter(script.choices.keys().chain(script.edits.keys()).copied()) {
            let choice = script.choices.get(&step);
            go(&mut commands, step, choice.map_or(0, |_| 1));
            let mut emptied = BTreeSet::new();
            for (location, value) in script.edits_at(step) {
                let verb = if value.is_symbolic() { "symbol" } else { "set" };
                commands.push(
                    match script.empties(step, location.var) && emptied.insert(location.var) {
                        true => format!("{verb} {} = [{value}]", machine.name(location.var)),
                        false => format!("{verb} {} = {value}", machine.label(location)),
                    },
                );
            }
            commands.extend(choice.map(|choice| format!("choose {choice}")));
        }
        for (name, &step) in &self.marks {
            go(&mut commands, step, 0);
            commands.push(format!("mark {name}"));
        }
        commands.extend(self.displays.list.iter().map(|(_, text)| format!("display {text}")));
        go(&mut commands, self.step(), 0);
        commands.extend(self.has_table().then(|| "table".to_owned()));
        commands.extend(self.exercise.iter().flat_map(Exercise::commands));
        commands
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::exact;

    fn opened(fragment: &str) -> Session {
        let link = Link::read(fragment).unwrap();
        let mut session = Session::load(link.setup(link.origin.clone().unwrap())).unwrap();
        link.commands.into_iter().for_each(|command| _ = session.complete(command).unwrap());
        session
    }

    #[test]
    fn a_link_reopens_the_same_step_with_the_same_history() {
        let lessons = [
            "sample=factorial&semantics=nielson&set=x%3D7&watch=y&break=5+if+x+%3D+2&x=step+6&x=set+y+%3D+-3&x=mark&x=step+9&x=display+x%2By",
            "sample=lost-update&schedule=1,0&x=step&x=choose+1&x=choose+0&x=end&x=back+3",
            "sample=lost-update&seed=7&numbers=nat&x=step+5",
            "program=read+x%3B+a%5B7%5D+:%3D+x%3B+read+y&input=4&x=step&x=set+a+%3D+%5B1,2%5D&x=input+9&x=end",
        ];
        let summary = |session: &Session| {
            let (machine, run) = (session.machine(), &session.here.run);
            let program = exact(machine.tree(), &machine.residual(&run.state));
            (
                run.step,
                program,
                crate::testing::store(machine, run),
                session.stops.listing(machine),
                session.marks.clone(),
            )
        };
        for lesson in lessons {
            let first = opened(lesson);
            let second = opened(&first.link().unwrap());
            assert!(first.step() > 0);
            assert_eq!(summary(&first), summary(&second), "{lesson}");
            assert_eq!(first.link(), second.link());
        }
    }

    #[test]
    fn a_bad_link_gets_its_reason() {
        let huge = format!("program={}", "x".repeat(MAX_LINK_BYTES));
        let cases = [
            ("smaple=gcd", "did you mean `sample`"),
            ("sample=gcd&program=skip", "two programs"),
            ("x=export+a.txt", "may not run"),
            ("x=edit", "may not run"),
            ("x=share", "may not run"),
            ("x=%1B[2J", "␛"),
            ("set=x%3D", "`set`"),
            (&huge, "1 MiB"),
        ];
        for (link, reason) in cases {
            assert!(Link::read(link).err().unwrap().to_string().contains(reason), "{link:.40}");
        }
    }

    #[test]
    fn a_link_that_is_cut_or_changed_never_opens_as_another() {
        let link = opened("program=x+:%3D+12%3B+y+:%3D+x&watch=y&x=step+2").link().unwrap();
        let whole = link.strip_suffix("&end=1").unwrap().len();
        for length in 1..whole {
            assert_eq!(Link::read(&link[..length]).err(), Some(LinkError::CutShort), "{length}");
        }
        assert_eq!(Link::read(&link.replace("12", "13")).err(), Some(LinkError::Damaged));
        for harmless in [
            format!("{link}."),
            format!("{link}&utm_source=mail&sett=1"),
            link.replace("%20", "+"),
            link[..whole + 3].to_owned(),
        ] {
            assert_eq!(opened(&harmless).link().unwrap(), link, "{harmless}");
        }
        for released in ["sample=gcd&x=step+2.", "utm_source=mail&sample=gcd&x=step+2&fbclid=1"] {
            assert_eq!(opened(released).step(), 2);
        }
    }
}
