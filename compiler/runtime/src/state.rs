use dstruct_model::{Label, Name};

use crate::Scalar;

/// One moment of the world. Until told otherwise, every condition is false, every action
/// without a model is running, and every variable has its first value. A typed key starts at its
/// lowest value, or for a C++ type at zero.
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
    /// A Boolean key is no condition: see [`State::value`].
    pub fn set(&mut self, condition: &str, value: bool) -> &mut State {
        if value {
            self.0.truths.insert(Name::new(condition));
        } else {
            self.0.truths.remove(condition);
        }
        self
    }

    /// Gives a key or a variable its value: a Boolean, a number, a string, or the name of an enum's
    /// value. A selection reports a value that is not of the key's type.
    pub fn value(&mut self, key: &str, value: impl Into<Scalar>) -> &mut State {
        self.0.values.insert(Name::new(key), value.into().into_literal());
        self
    }

    /// Gives several their values. With [`crate::Selection::assigned`], this carries variables over
    /// from one selection to the next.
    pub fn values<'a>(
        &mut self,
        values: impl IntoIterator<Item = (&'a str, Scalar)>,
    ) -> &mut State {
        values.into_iter().fold(self, |state, (key, value)| state.value(key, value))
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
