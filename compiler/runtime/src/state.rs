use dstruct_model::{Label, Name};

/// One moment of the world. Until told otherwise, every condition is false and every action
/// without a model is running.
///
/// A name stands for all calls of that name. To tell calls apart, give a [`crate::Node::key`], and
/// for host nodes that differ only in their children, a [`crate::Node::numbered_key`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State(pub(crate) dstruct_model::State);

impl State {
    /// A state in which nothing is true.
    pub fn new() -> State {
        State::default()
    }

    /// Makes a condition or an enum value true or false. Keep one value of each enum true.
    pub fn set(&mut self, condition: &str, value: bool) -> &mut State {
        if value {
            self.0.truths.insert(Name::new(condition));
        } else {
            self.0.truths.remove(condition);
        }
        self
    }

    /// Says what an action without a model, or a host node, returns: `"s"`, `"f"` or another label.
    pub fn returns(&mut self, action: &str, label: &str) -> &mut State {
        self.0.returns.insert(Name::new(action), Label::new(label));
        self
    }

    /// Says that an action or a host node is running again.
    pub fn running(&mut self, action: &str) -> &mut State {
        self.0.returns.remove(action);
        self
    }
}
