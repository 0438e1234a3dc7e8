//! Ticks a program by walking its syntax.

use std::collections::{BTreeMap, BTreeSet};

use crate::program::{Action, Assignment, Formula, Name, Node, Program, Term};

/// What a tick asks of the world. Each has one answer in a tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Question {
    /// The value of a key or, in the first tick, of a variable that has no first value.
    Value(Name),
    Near,
    /// What an action returns when it has been called so often in this tick: a [`Status`] by its
    /// position in [`Status::ALL`].
    Result(Action, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success,
    Failure,
    Running,
}

/// A word of `dstruct tick`, the name of the leaf, and the value of its port.
pub type Event = (&'static str, &'static str, Option<i64>);

#[derive(Debug, Default)]
pub struct Tick {
    /// `None` if it throws. After a halt it is running.
    pub status: Option<Status>,
    pub events: Vec<Event>,
    /// The variables that it wrote, with their last values.
    pub written: BTreeMap<Name, i64>,
}

/// The state of a program between two ticks.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interpreter {
    variables: BTreeMap<Name, i64>,
    /// By the path of each use of `Part`.
    used: BTreeMap<Path, i64>,
    running: BTreeSet<Path>,
    has_started: bool,
}

/// The positions of the children that lead to a node.
type Path = Vec<u8>;

struct Threw;

impl Status {
    pub const ALL: [Status; 3] = [Status::Success, Status::Failure, Status::Running];
}

impl Question {
    /// The answers that it may get.
    pub fn answers(self, program: &Program) -> std::ops::RangeInclusive<i64> {
        match self {
            Question::Value(name) => program.range(name),
            Question::Near | Question::Result(Action::Fire, _) => 0..=1,
            Question::Result(..) => 0..=2,
        }
    }
}

impl Interpreter {
    /// Ticks the tree, or else halts it as the host's `haltTree` does.
    pub fn step(
        &mut self,
        program: &Program,
        halts: bool,
        ask: &mut dyn FnMut(Question) -> i64,
    ) -> Tick {
        if !std::mem::replace(&mut self.has_started, true) {
            let first = Name::VARIABLES.into_iter().zip(program.first_values);
            self.variables = first
                .map(|(name, it)| (name, it.unwrap_or_else(|| ask(Question::Value(name)))))
                .collect();
        }
        let mut walk = Walk { program, state: self, ask, tick: Tick::default(), calls: [0; 4] };
        let root = Place { node: &program.root, path: Path::new(), n: None, part: Path::new() };
        let status = match halts {
            true => walk.reset(&root).and_then(|()| walk.sweep(&root)).map(|()| Status::Running),
            false => walk.tick(&root),
        };
        Tick { status: status.ok(), ..walk.tick }
    }
}

/// A node in one use of its definition.
#[derive(Clone)]
struct Place<'a> {
    node: &'a Node,
    path: Path,
    /// What `n` stands for. It names no port itself.
    n: Option<&'a Term>,
    /// The path of the use of `Part` that it is in.
    part: Path,
}

struct Walk<'a> {
    program: &'a Program,
    state: &'a mut Interpreter,
    ask: &'a mut dyn FnMut(Question) -> i64,
    tick: Tick,
    calls: [usize; 4],
}

impl<'a> Walk<'a> {
    fn children(&self, place: &Place<'a>) -> Vec<Place<'a>> {
        let child = |(node, position)| Place {
            node,
            path: [&place.path[..], &[position]].concat(),
            ..place.clone()
        };
        match place.node {
            Node::Not(inner) => vec![child((inner, 0))],
            Node::Chain { children, .. } => children.iter().zip(0..).map(child).collect(),
            Node::Part(n) => vec![Place {
                n: Some(n),
                part: place.path.clone(),
                ..child((&self.program.part, 0))
            }],
            _ => Vec::new(),
        }
    }

    fn tick(&mut self, place: &Place<'a>) -> Result<Status, Threw> {
        let status = match place.node {
            Node::Test(formula) => Status::ALL[usize::from(!self.holds(formula, place, true)?)],
            Node::Assign(all) => self.assign(all, place).map(|()| Status::Success)?,
            Node::Call(action, _) => self.call(*action, place)?,
            Node::Part(_) => self.tick(&self.children(place)[0])?,
            Node::Not(_) => match self.tick(&self.children(place)[0])? {
                Status::Success => Status::Failure,
                Status::Failure => Status::Success,
                Status::Running => Status::Running,
            },
            &Node::Chain { is_sequence, has_memory, .. } => {
                self.chain(place, Status::ALL[usize::from(!is_sequence)], has_memory)?
            }
        };
        match status {
            Status::Running => self.state.running.insert(place.path.clone()),
            _ => self.state.running.remove(&place.path),
        };
        Ok(status)
    }

    fn chain(
        &mut self,
        place: &Place<'a>,
        onward: Status,
        has_memory: bool,
    ) -> Result<Status, Threw> {
        let children = self.children(place);
        let resumed = children.iter().position(|it| self.state.running.contains(&it.path));
        for (position, child) in
            children.iter().enumerate().skip(resumed.filter(|_| has_memory).unwrap_or(0))
        {
            let status = self.tick(child)?;
            if status != onward {
                children[position + 1..].iter().try_for_each(|later| self.reset(later))?;
                return Ok(status);
            }
        }
        Ok(onward)
    }

    fn call(&mut self, action: Action, place: &Place<'a>) -> Result<Status, Threw> {
        let status = if action == Action::Wait {
            let is_done = self.holds(&self.program.wait_until, place, false)?;
            if is_done { Status::Success } else { Status::Running }
        } else {
            self.calls[action as usize] += 1;
            Status::ALL
                [(self.ask)(Question::Result(action, self.calls[action as usize] - 1)) as usize]
        };
        self.note(if self.state.running.contains(&place.path) { "tick" } else { "start" }, place)?;
        if status != Status::Running {
            self.effect(status as usize, place)?;
        }
        Ok(status)
    }

    fn note(&mut self, word: &'static str, place: &Place<'a>) -> Result<(), Threw> {
        let Node::Call(action, n) = place.node else { return Ok(()) };
        let n = n.as_ref().map(|n| self.value(n, place)).transpose()?;
        self.tick.events.push((word, action.word(), n));
        Ok(())
    }

    fn effect(&mut self, occasion: usize, place: &Place<'a>) -> Result<(), Threw> {
        let Node::Call(action, n) = place.node else { return Ok(()) };
        let n = n.as_ref().and_then(|n| if *n == Term::Name(Name::N) { place.n } else { Some(n) });
        self.assign(
            &self.program.effects[*action as usize][occasion],
            &Place { n, ..place.clone() },
        )
    }

    /// Halts the node if it is running.
    fn reset(&mut self, place: &Place<'a>) -> Result<(), Threw> {
        if self.state.running.remove(&place.path) {
            self.note("halt", place)?;
            self.effect(2, place)?;
            self.children(place).iter().try_for_each(|child| self.reset(child))?;
        }
        Ok(())
    }

    /// `haltTree` ends by halting every node, whether or not it was running.
    fn sweep(&mut self, place: &Place<'a>) -> Result<(), Threw> {
        self.effect(2, place)?;
        self.children(place).iter().try_for_each(|child| self.sweep(child))
    }

    fn assign(&mut self, all: &[Assignment], place: &Place<'a>) -> Result<(), Threw> {
        for assignment in all {
            let (name, value) = match assignment {
                Assignment::Value(name, term) => (*name, self.value(term, place)?),
                Assignment::Truth(formula) => {
                    (Name::Flag, self.holds(formula, place, true)?.into())
                }
            };
            if !self.program.range(name).contains(&value) {
                return Err(Threw);
            } else if name == Name::Used {
                self.state.used.insert(place.part.clone(), value);
            } else {
                self.state.variables.insert(name, value);
                self.tick.written.insert(name, value);
            }
        }
        Ok(())
    }

    /// What a model checks is no event.
    fn holds(
        &mut self,
        formula: &Formula,
        place: &Place<'a>,
        has_events: bool,
    ) -> Result<bool, Threw> {
        Ok(match formula {
            Formula::Near => {
                self.tick.events.extend(has_events.then_some(("check", "near", None)));
                (self.ask)(Question::Near) == 1
            }
            Formula::Low => self.holds(&self.program.low, place, has_events)?,
            Formula::Is(name) => self.value(&Term::Name(*name), place)? == 1,
            Formula::Not(inner) => !self.holds(inner, place, has_events)?,
            Formula::Join(left, op, right) => match (self.holds(left, place, has_events)?, *op) {
                (false, "&") => false,
                (true, "|") | (false, "=>") => true,
                (false, "<=>") => !self.holds(right, place, has_events)?,
                _ => self.holds(right, place, has_events)?,
            },
            Formula::Compare(left, op, right) => {
                let order = self.value(left, place)?.cmp(&self.value(right, place)?);
                match *op {
                    "==" => order.is_eq(),
                    "!=" => order.is_ne(),
                    "<" => order.is_lt(),
                    ">" => order.is_gt(),
                    "<=" => order.is_le(),
                    _ => order.is_ge(),
                }
            }
        })
    }

    fn value(&mut self, term: &Term, place: &Place<'a>) -> Result<i64, Threw> {
        Ok(match term {
            Term::Number(value) | Term::Member(value) => *value,
            Term::Limit => self.program.limit,
            Term::Name(Name::N) => self.value(place.n.expect("`n` is in scope"), place)?,
            Term::Name(Name::Used) => self.state.used.get(&place.part).copied().unwrap_or(0),
            Term::Name(name) if Name::KEYS.contains(name) => (self.ask)(Question::Value(*name)),
            Term::Name(name) => self.state.variables[name],
            Term::Unary("-", inner) => -self.value(inner, place)?,
            Term::Unary(_, inner) => self.value(inner, place)?.abs(),
            Term::Binary(left, op, right) => {
                let (left, right) = (self.value(left, place)?, self.value(right, place)?);
                match *op {
                    "+" => left + right,
                    "-" => left - right,
                    "*" => left * right,
                    "/" => left.checked_div(right).ok_or(Threw)?,
                    "%" => left.checked_rem(right).ok_or(Threw)?,
                    "min" => left.min(right),
                    _ => left.max(right),
                }
            }
        })
    }
}
