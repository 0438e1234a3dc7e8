//! `unset-key`, and the `script` warning about assigning to a key that nothing creates.

use dstruct_model::PortRole;
use dstruct_syntax::quote_name;
use dstruct_tree::blackboard::{Access, EntryId, Mention, MentionKind, is_script_port};
use dstruct_tree::script::Assign;
use rustc_hash::FxHashSet;

use super::advice::Adviser;
use super::analysis::Analysis;
use super::order::early_read;
use super::scripts::is_test;
use crate::Code;
use crate::finding::Finding;
use crate::place::Anchor;

pub(super) fn findings<'a>(analysis: &'a Analysis<'a>) -> impl Iterator<Item = Finding> {
    let mut check = Check::new(analysis);
    analysis.keys.entries().filter_map(move |(id, _)| {
        let found = check.entry(id).or_else(|| read_at_load(analysis, id));
        found.or_else(|| check.set_too_late(id))
    })
}

struct Check<'a> {
    analysis: &'a Analysis<'a>,
    adviser: Adviser<'a>,
}

impl<'a> Check<'a> {
    fn new(analysis: &'a Analysis<'a>) -> Check<'a> {
        Check { analysis, adviser: Adviser::new(analysis) }
    }

    fn entry(&mut self, id: EntryId) -> Option<Finding> {
        let (entry, mut mentions) = (&self.analysis.keys[id], self.analysis.keys.mentions_of(id));
        if self.analysis.is_input(entry) || self.analysis.types[id].is_always_set() {
            return None;
        }
        let exists = self.analysis.declaration(entry).is_some() || mentions.clone().any(creates);
        let target = mentions.clone().find(|it| matches!(it.naming.kind, MentionKind::Target(..)));
        match target.filter(|_| !exists) {
            Some(target) => (!self.is_excused(target)).then(|| self.not_created(target)),
            None if self.adviser.is_set(id) => None,
            None => {
                let read =
                    mentions.find(|it| it.naming.access.reads() && !it.naming.may_be_enum())?;
                (!self.is_excused(read)).then(|| self.not_set(read))
            }
        }
    }

    /// Whether all may be well though nothing is seen to set the key. Where the C++ gives a reason to
    /// think so, a name that is nearly another is still more likely a slip.
    fn is_excused(&mut self, mention: &'a Mention) -> bool {
        let analysis = self.analysis;
        let mut reads =
            analysis.keys.mentions_of(mention.entry).filter(|it| it.naming.access.reads());
        let has_reason = analysis.host.computes_keys
            || (mention.naming.kind == MentionKind::Port
                && reads.all(|it| analysis.is_optional_argument(it)));
        analysis.may_be_written_unseen(mention.entry)
            || (has_reason && !self.adviser.has_near_miss(mention))
    }

    /// The tree sets the key, but only after a read that no run avoids.
    fn set_too_late(&self, id: EntryId) -> Option<Finding> {
        let analysis = self.analysis;
        let (entry, mentions) = (&analysis.keys[id], analysis.keys.mentions_of(id));
        let is_preset = analysis.declaration(entry).is_some() || analysis.types[id].is_always_set();
        if is_preset || analysis.is_input(entry) {
            return None;
        }
        let writes: Vec<_> = mentions.clone().filter(|it| it.naming.access.may_set()).collect();
        if writes.iter().any(|write| write.naming.kind == MentionKind::Constant) {
            return None;
        }
        let reads = mentions.filter(|it| it.naming.access.reads() && !it.naming.may_be_enum());
        let read = early_read(analysis, reads, &writes)
            .filter(|_| !analysis.may_be_written_unseen(id) && !analysis.host.computes_keys)?;
        let (key, reader) = (&read.naming.key, analysis.subject(read));
        let message = format!("{reader} reads the key `{key}` before anything has set it");
        let mut finding = analysis.finding(Code::UnsetKey, read, message);
        finding = finding.related(analysis.place(writes[0]), "set here, after that read");
        let mut help = "give it a value earlier".to_owned();
        if entry.subtree.is_none() {
            let declaration = format!("key {}", quote_name(&entry.name));
            help += &format!("; if the host program sets it, declare `{declaration}`");
            finding = finding.offer_declaration(declaration);
        }
        Some(finding.help(help))
    }

    fn not_created(&mut self, target: &'a Mention) -> Finding {
        let (analysis, naming) = (self.analysis, &target.naming);
        let message =
            format!("the script assigns to `{}`, but nothing creates that key", naming.key);
        let mut finding = analysis.finding(Code::Script, target, message);
        finding.note =
            Some("only `:=` creates a key; the other assignments throw without one".into());
        let is_test = is_test(analysis.call(target), &naming.port);
        let mut advice = vec![];
        match (&naming.kind, naming.argument) {
            (MentionKind::Target(Assign::Set, operator), Some(argument)) if !is_test => {
                let place =
                    Anchor { value: Some((argument, operator.clone())), ..analysis.place(target) };
                if analysis.is_own(analysis.instance(target)) {
                    finding = finding.offer_text(":=", vec![place.into()]);
                }
                advice.push("write `:=` to create it".into());
            }
            (MentionKind::Target(Assign::Set, _), _) => {
                advice.push("to compare, write `==`".into())
            }
            _ => advice.push("create it first, with `:=`".into()),
        }
        self.adviser.advise(finding, target, advice)
    }

    fn not_set(&mut self, read: &'a Mention) -> Finding {
        let analysis = self.analysis;
        let mentions = analysis.keys.mentions_of(read.entry);
        // A key that is passed to a subtree is misspelt, if anywhere, where it is first passed.
        let passed = mentions.clone().find(|mention| {
            mention.naming.access == Access::Pass
                && analysis.instance(mention).extent().contains(&read.instance.index())
        });
        let first = passed.unwrap_or(read);
        let (key, reader) = (&first.naming.key, analysis.subject(read));
        let message = format!("{reader} reads the key `{key}`, but nothing sets it");
        let finding = analysis.finding(Code::UnsetKey, first, message);
        let reads = mentions.filter(|it| it.naming.access.reads() && !std::ptr::eq(*it, first));
        let mut seen = FxHashSet::default();
        let places =
            reads.map(|mention| analysis.place(mention)).filter(|it| seen.insert(it.clone()));
        let finding = finding.related_all(places.map(|it| (it, "read here".into())));
        let mut advice = Vec::new();
        let call = analysis.instance(read).call();
        if call.and_then(|it| it.facts().role(&read.naming.port)) == Some(PortRole::KeyToWrite) {
            advice.push(format!(
                "to set it, leave out the braces: {}",
                analysis.argument(&read.naming.port, key)
            ));
        }
        self.adviser.advise(finding, first, advice)
    }
}

/// A node parses its script as it is built, so a key that holds one must be set before any tick.
fn read_at_load(analysis: &Analysis<'_>, id: EntryId) -> Option<Finding> {
    let (entry, mut mentions) = (&analysis.keys[id], analysis.keys.mentions_of(id));
    let is_preset = analysis.is_input(entry)
        || analysis.declaration(entry).is_some()
        || analysis.types[id].is_always_set()
        || mentions.clone().any(|it| it.naming.kind == MentionKind::Constant);
    let holds_script = |it: &&Mention| {
        it.naming.kind == MentionKind::Port && is_script_port(analysis.call(it), &it.naming.port)
    };
    let read = mentions.find(holds_script).filter(|_| !is_preset)?;
    let (key, reader) = (&read.naming.key, &analysis.call(read).action);
    let message = format!("`{reader}` needs the key `{key}` at load, before any node can set it");
    Some(Finding {
        note: Some(
            "BehaviorTree.CPP refuses to load this, unless the program sets it first".into(),
        ),
        help: Some("write the script itself here; in a script, a key has no braces".into()),
        ..analysis.finding(Code::UnsetKey, read, message)
    })
}

fn creates(mention: &Mention) -> bool {
    match mention.naming.kind {
        MentionKind::Port | MentionKind::Constant | MentionKind::Target(Assign::Create, _) => true,
        MentionKind::Plain | MentionKind::Bare { .. } => mention.naming.access == Access::Write,
        MentionKind::Operand | MentionKind::Target(..) | MentionKind::Remap => false,
    }
}
