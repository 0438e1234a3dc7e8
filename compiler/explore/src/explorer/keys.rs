//! What the explorer knows of the blackboard.
//!
//! A *board* maps each tracked entry to its [`Content`], and each node that counts up to a key's
//! value to its [`Tally`]. Where all that a script or a port reads is known exactly, the simulator's
//! own blackboard gives the answer. Otherwise every answer that may be is taken, a throw included,
//! and the transition is [free](super::Trust::Free).
//!
//! An entry that no node of the engine uses is left out. One that the tree cannot change, such as
//! the host's, has one content throughout and takes no place on the board.

mod content;
mod dominance;
mod evaluate;
mod operation;
mod selection;

use dstruct_tree::blackboard::{Access, EntryId, Keys, Mention};
use dstruct_tree::{Instance, InstanceId};
use rustc_hash::FxHashMap;

use self::content::{Content, History, Tally};
use super::Watch;
use super::pool::Cells;
use dstruct_machine::{Machine, Source, Status, Stmt};
use dstruct_sim::key_uses::KeyUses;

pub(super) use self::operation::Operation;

pub(super) struct Tracked<'a> {
    uses: KeyUses<'a>,
    /// By entry. A board holds an index into each.
    histories: Vec<History>,
    tallies: Vec<Tally>,
    /// Where a board holds each node's index into `tallies`.
    tally_places: FxHashMap<InstanceId, u32>,
    /// The nodes that depend on the board or change it, in preorder.
    users: Vec<usize>,
    finds_throws: bool,
}

/// One thing that running a script or reading a port may lead to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Possibility {
    /// `None` if it throws. An effect's answer is 0.
    pub answer: Option<u32>,
    pub board: u32,
    /// Whether it may be impossible, since it depends on a value that is not known.
    pub is_free: bool,
}

impl<'a> Tracked<'a> {
    pub(super) fn new(
        machine: &'a Machine,
        root: InstanceId,
        keys: Keys,
        watch: &Watch,
    ) -> Tracked<'a> {
        let uses = KeyUses::new(machine, keys);
        let histories = selection::histories(&uses, root, watch);
        let reads_tally = |stmt: &Stmt| {
            let Stmt::Ask(input) = stmt else { return false };
            matches!(input.source, Source::Port(_, reading) if reading.uses_tally())
        };
        let counts = |node| !watch.ignores_keys && machine.node(node).any(reads_tally);
        let mentions = uses.keys.mentions().iter();
        let used =
            mentions.filter(|it| histories[it.entry.index()].is_tracked() || counts(it.instance));
        let mut users: Vec<InstanceId> = used.map(|mention| mention.instance).collect();
        users.dedup();
        let counting = users.iter().copied().filter(|&node| counts(node));
        Tracked {
            tally_places: counting.zip(histories.len() as u32..).collect(),
            users: users.into_iter().map(InstanceId::index).collect(),
            uses,
            histories,
            tallies: vec![Tally::START],
            finds_throws: watch.finds_throws,
        }
    }

    /// Whether it or a node below it depends on the board or changes it.
    pub(super) fn is_used_in(&self, instance: Instance<'_>) -> bool {
        let first = self.users.partition_point(|&user| user < instance.id().index());
        self.users.get(first).is_some_and(|user| instance.extent().contains(user))
    }

    /// The boards that a node's own code may leave by writing to its output ports: before it has
    /// ticked a child, or else once it has `returned`. Only a success is sure to have written them.
    pub(super) fn after_outputs(
        &mut self,
        node: InstanceId,
        returned: Option<Status>,
        board: u32,
        cells: &mut Cells,
    ) -> Vec<u32> {
        let outputs = self.uses.keys.mentions_at(node).iter().filter(|mention| {
            self.histories[mention.entry.index()].is_tracked() && self.uses.is_output(mention)
        });
        let outputs: Vec<Mention> = outputs.cloned().collect();
        let mut boards = vec![board];
        for mention in outputs {
            let written = self.given(mention.entry);
            for index in 0..boards.len() {
                let old = self.content(mention.entry, boards[index], cells).clone();
                let is_sure = match returned {
                    Some(status) => status == Status::SUCCESS,
                    None => self.uses.machine.writes_first(node),
                };
                if mention.naming.access == Access::Unknown {
                    let new = old.perhaps_written();
                    boards[index] = self.put(mention.entry, new, boards[index], cells);
                } else if is_sure {
                    boards[index] = self.put(mention.entry, written.clone(), boards[index], cells);
                } else if old != written {
                    boards.push(self.put(mention.entry, written.clone(), boards[index], cells));
                }
            }
        }
        boards
    }

    /// What an entry holds once the host or a leaf has written it.
    fn given(&self, entry: EntryId) -> Content {
        Content::given(self.uses.type_of(entry))
    }

    fn content(&self, entry: EntryId, board: u32, cells: &Cells) -> &Content {
        self.histories[entry.index()].get(cells.get(board, entry.index() as u32))
    }

    fn put(&mut self, entry: EntryId, content: Content, board: u32, cells: &mut Cells) -> u32 {
        cells.set(board, entry.index() as u32, self.histories[entry.index()].add(content))
    }

    fn tally(&self, node: InstanceId, board: u32, cells: &Cells) -> Tally {
        let place = self.tally_places.get(&node);
        place.map_or(Tally::UNKNOWN, |&place| self.tallies[cells.get(board, place) as usize])
    }

    fn put_tally(&mut self, node: InstanceId, tally: Tally, board: u32, cells: &mut Cells) -> u32 {
        let Some(&place) = self.tally_places.get(&node) else { return board };
        let index = self.tallies.iter().position(|known| *known == tally);
        let index = index.unwrap_or_else(|| {
            self.tallies.push(tally);
            self.tallies.len() - 1
        });
        cells.set(board, place, index as u32)
    }
}
