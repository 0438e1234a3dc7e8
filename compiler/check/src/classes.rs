//! `not-a-bt` and `requirement`.

use dstruct_db::words::{Answers, list, node_name};
use dstruct_db::{Db, Member, ValidDefinition};
use dstruct_graph::{Graph, NodeId};
use dstruct_syntax::ast::{AttributeKind, Requirement, Span};
use dstruct_tree::Lowered;

use super::Options;
use super::allow::allows;
use super::primes::primes;
use crate::Code;
use crate::finding::{Change, Finding};
use crate::place::Place;
use crate::repair::{Advice, advise};

pub(super) fn check<'db>(
    db: &'db dyn Db,
    definition: ValidDefinition<'db>,
    options: &Options,
) -> Vec<Finding> {
    let member = definition.member(db);
    let attributes = member.ast(db).attributes.iter();
    let written = attributes.filter_map(|attribute| match attribute.kind {
        AttributeKind::Require(requirement) => Some((requirement, Some(attribute.span))),
        _ => None,
    });
    let mut requirements: Vec<(Requirement, Option<Span>)> = written.collect();
    let has_own = !requirements.is_empty();
    for &given in &options.require {
        if requirements.iter().all(|&(requirement, _)| requirement != given) {
            requirements.push((given, None));
        }
    }
    if requirements.is_empty() && definition.is_written_as_bt(db) {
        return Vec::new();
    }
    let judge = Judge { db, member, definition, lowered: definition.lowered(db) };
    let unmet = requirements.into_iter().filter_map(|(requirement, span)| {
        let finding = judge.unmet(requirement, Code::Requirement)?;
        Some(finding.related_all(span.map(|span| (span, "required here".into()))))
    });
    let mut found: Vec<Finding> = unmet.collect();
    if found.is_empty() && !has_own && !options.skip_info && !allows(member.ast(db), Code::NotABt) {
        found.extend(judge.unmet(Requirement::Bt, Code::NotABt));
    }
    found
}

#[derive(Clone, Copy)]
struct Judge<'db> {
    db: &'db dyn Db,
    member: Member<'db>,
    definition: ValidDefinition<'db>,
    lowered: &'db Lowered,
}

impl Judge<'_> {
    fn unmet(self, requirement: Requirement, code: Code) -> Option<Finding> {
        let analysis = self.lowered.structure().analysis();
        let classes = analysis.classes;
        let (class, most_labels) = match requirement {
            Requirement::Bt if !classes.bt => ("a behavior tree", "two labels"),
            Requirement::Kbt if !classes.kbt => ("a k-BT", "k labels"),
            Requirement::Tr if !classes.tr => ("a teleo-reactive program", "one label"),
            Requirement::Dt if !classes.dt => return Some(self.not_a_decision_tree()),
            Requirement::Essential(0) => {
                let help = "even a single node has 1; raise the bound";
                return Some(self.say(code, "has essential complexity above 0").help(help));
            }
            Requirement::Essential(bound) if analysis.essential > bound => {
                let claim = format!("has essential complexity above {bound}");
                return Some(self.advise(self.unsplittable(code, &claim, bound), requirement));
            }
            Requirement::Cyclomatic(bound) if analysis.cyclomatic > bound => {
                let claim =
                    format!("has cyclomatic complexity {}, more than {bound}", analysis.cyclomatic);
                let help =
                    "each further arc out of a node adds one; remove some, or raise the bound";
                return Some(self.say(code, &claim).help(help));
            }
            _ => return self.unmet_by_instance_tree(requirement, code),
        };
        let claim = format!("is not {class}");
        let mut finding = match classes.kbt {
            true => self.too_many_labels(code, &claim, most_labels),
            false => self.advise(self.unsplittable(code, &claim, 1), requirement),
        };
        let answers = Answers::of(self.graph()).filter(|_| requirement == Requirement::Bt);
        if let Some((answers, help)) = answers.zip(finding.help.as_mut()) {
            *help += &format!(". In a tree, {}", answers.advice());
        }
        Some(finding)
    }

    /// With an engine, a bound also applies to the complexity of the instance tree, which `analyze`
    /// prints and which looks inside host nodes.
    fn unmet_by_instance_tree(self, requirement: Requirement, code: Code) -> Option<Finding> {
        self.member.root(self.db).library(self.db)?;
        let metrics = || self.definition.metrics(self.db);
        let (name, value, bound) = match requirement {
            Requirement::Essential(bound) => ("essential", metrics().essential, bound),
            Requirement::Cyclomatic(bound) => ("cyclomatic", metrics().cyclomatic, bound),
            _ => return None,
        };
        (value > bound).then(|| {
            self.say(code, &format!("has {name} complexity {value}, more than {bound}"))
                .note("this counts the whole tree, with each host node read as an operator")
                .help("simplify it, or raise the bound")
        })
    }

    fn say(self, code: Code, claim: &str) -> Finding {
        let message = format!("`{}` {claim}", self.member.name(self.db));
        Finding::new(code, Place::Name, message)
    }

    /// Explains the modules whose quotient's complexity is above `bound`.
    fn unsplittable(self, code: Code, claim: &str, bound: usize) -> Finding {
        let Judge { db, definition, lowered, .. } = self;
        let Some(primes) = primes(db, definition, bound) else { return self.say(code, claim) };
        let essential = lowered.structure().analysis().essential;
        let finding = self
            .say(code, &format!("{claim}: {} (essential complexity {essential})", primes.summary))
            .related_all(primes.places.iter().cloned());
        Finding { note: primes.reason.clone(), ..finding }
    }

    /// Says what to do about a prime module, which is to repair it if that would meet `requirement`.
    fn advise(self, found: Finding, requirement: Requirement) -> Finding {
        let most_labels = match requirement {
            Requirement::Bt if found.code == Code::Requirement => 2,
            Requirement::Tr => 1,
            _ => usize::MAX,
        };
        if self.graph().labels().len() > most_labels {
            let labels = list(self.graph().labels().iter().map(|label| label.to_string()));
            return found.help(format!("it also has too many labels ({labels}), so adding arcs is not enough; loosen the requirement, or use fewer labels"));
        }
        let otherwise = match found.code {
            Code::NotABt => "write `@allow(not-a-bt)` before the definition",
            _ => "loosen the requirement",
        };
        let Advice { help, fix } = advise(self.db, self.definition);
        let found = found.help(format!("{help}. To keep it as it is, {otherwise}"));
        match fix {
            Some(title) => found.fix(title, Change::Repair),
            None => found,
        }
    }

    fn too_many_labels(self, code: Code, claim: &str, most: &str) -> Finding {
        let labels = self.graph().labels();
        let names = list(labels.iter().map(|label| label.to_string()));
        let claim =
            format!("{claim}: it is a {}-BT, with more than {most} ({names})", labels.len());
        self.say(code, &claim).help("it is as modular as a tree can be; write `@require(kbt)` if your runtime has these return values")
    }

    fn not_a_decision_tree(self) -> Finding {
        let graph = self.graph();
        let mut entered = vec![false; graph.node_count()];
        let joined =
            graph.arcs().map(|arc| arc.2).find(|&head| std::mem::replace(&mut entered[head], true));
        let lopsided = graph.nodes().find(|&node| !matches!(graph.out(node).len(), 0 | 2));
        let culprit: Option<(NodeId, &str)> = joined
            .map(|node| (node, "has two arcs in"))
            .or(lopsided.map(|node| (node, "has neither two arcs out nor none")));
        let help = "in a decision tree each test has two branches that never meet again, as `if … then … else` writes them";
        match culprit.filter(|_| graph.labels().len() <= 2) {
            Some((node, fault)) => {
                let name = node_name(self.lowered.structure().node(node));
                let span =
                    self.member.written(self.db, self.lowered.body.origins[node].expr).name_span();
                self.say(Code::Requirement, &format!("is not a decision tree: {name} {fault}"))
                    .related(span, fault)
            }
            None => self.say(
                Code::Requirement,
                &format!("is not a decision tree: it has {} labels, not two", graph.labels().len()),
            ),
        }
        .help(help)
    }

    fn graph(&self) -> &Graph {
        self.lowered.structure().graph()
    }
}
