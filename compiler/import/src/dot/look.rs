//! The few attributes that bear on a graph's meaning.

use super::label::Id;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Border {
    /// A dot or bare text, as used for titles and to point at the start.
    None,
    /// An accepting state.
    Double,
    /// A box whose label is divided into fields.
    Record,
    Other,
}

/// The attributes of a node or an edge. Each is `None` until it is set.
#[derive(Clone, Debug, Default)]
pub(super) struct Look {
    pub(super) label: Option<Id>,
    /// `xlabel`, `taillabel` and `headlabel`, which few arcs have.
    side_labels: Option<Box<[Option<Id>; 3]>>,
    pub(super) border: Option<Border>,
    pub(super) is_invisible: Option<bool>,
    pub(super) points_back: Option<bool>,
}

impl Look {
    pub(super) fn set(&mut self, attribute: &str, value: Id) {
        match attribute {
            "label" => self.label = Some(value),
            "xlabel" => self.side_labels.get_or_insert_default()[0] = Some(value),
            "taillabel" => self.side_labels.get_or_insert_default()[1] = Some(value),
            "headlabel" => self.side_labels.get_or_insert_default()[2] = Some(value),
            "style" => self.is_invisible = Some(value.text.contains("invis")),
            "dir" => self.points_back = Some(value.text == "back"),
            "shape" => {
                self.border = Some(match value.text.as_str() {
                    "point" | "none" | "plain" | "plaintext" | "note" => Border::None,
                    "doublecircle" => Border::Double,
                    "record" | "Mrecord" => Border::Record,
                    _ => Border::Other,
                });
            }
            _ => {}
        }
    }

    /// Takes over all that `later` sets.
    pub(super) fn update(&mut self, later: &Look) {
        self.label = later.label.clone().or(self.label.take());
        if let Some(later) = &later.side_labels {
            for (own, later) in self.side_labels.get_or_insert_default().iter_mut().zip(&**later) {
                *own = later.clone().or(own.take());
            }
        }
        self.border = later.border.or(self.border);
        self.is_invisible = later.is_invisible.or(self.is_invisible);
        self.points_back = later.points_back.or(self.points_back);
    }

    /// An arc's labels, from the one that is most likely to name its return value.
    pub(super) fn arc_labels(&self) -> impl Iterator<Item = &Id> {
        let sides = self.side_labels.iter().flat_map(|labels| labels.iter().flatten());
        self.label.iter().chain(sides)
    }

    /// Whether a node looks like part of the picture rather than a step.
    pub(super) fn is_decoration(&self) -> bool {
        self.border == Some(Border::None)
            || self.is_invisible == Some(true)
            || self.label.as_ref().is_some_and(|label| label.text.is_empty())
    }
}
