//! Finds the name that a user meant to type, for every "did you mean".

/// Edit distance takes quadratic time, and nobody types a name with more characters than this.
const LONGEST_NAME: usize = 100;

/// The candidate that `name` is most likely a misspelling of, if any is close. About one character
/// in three may be wrong. Of equally close candidates it gives the first in alphabetical order.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    if length > LONGEST_NAME {
        return None;
    }
    let allowed = (length / 3).max(usize::from(length > 1));
    candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (edit_distance(name, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The number of characters to insert, delete, replace or swap with a neighbour to turn one name
/// into the other. Case does not count.
pub fn edit_distance(one: &str, other: &str) -> usize {
    strsim::osa_distance(&one.to_lowercase(), &other.to_lowercase())
}
