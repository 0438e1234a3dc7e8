//! The C++ types of ports. Different spellings of one type are read as the same value.

use std::fmt;

use dstruct_model::{Domain, Name, Port, QueueItem, Value, World, cpp_integer};

use crate::Scalar;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Type {
    /// No type, or one that holds any value.
    #[default]
    Any,
    Bool,
    Integer {
        is_signed: bool,
        bits: u32,
    },
    Float,
    Double,
    String,
    /// `NodeStatus`.
    Status,
    /// A `std::vector`. A vector of vectors is [`Type::Other`].
    Vector(Box<Type>),
    /// A type whose literals only its own code can read.
    Other(Name),
}

/// What a compiler adds to the name that a person writes, with spaces left out.
const NOISE: [(&str, &str); 8] = [
    ("__cxx11::", ""),
    ("__1::", ""),
    ("std::", ""),
    ("BT::", ""),
    ("basic_string<char,char_traits<char>,allocator<char>>", "string"),
    ("basic_string<char>", "string"),
    ("_<allocator<void>>", ""),
    ("chrono::duration<long,ratio<1l,1000l>>", "chrono::milliseconds"),
];

impl From<QueueItem> for Type {
    fn from(item: QueueItem) -> Type {
        match item {
            QueueItem::Int => Type::INT,
            QueueItem::Bool => Type::Bool,
            QueueItem::Double => Type::Double,
            QueueItem::String => Type::String,
        }
    }
}

impl Type {
    pub const INT: Type = Type::Integer { is_signed: true, bits: 32 };
    pub const UNSIGNED: Type = Type::Integer { is_signed: false, bits: 32 };
    /// The type of a script's integers.
    pub const LONG: Type = Type::Integer { is_signed: true, bits: 64 };

    /// The type that a blackboard entry gets when a subtree's argument sets it to this literal.
    /// Text leaves the entry without a type.
    pub fn of_literal(value: &Scalar) -> Type {
        match *value {
            Scalar::Integer(number) if i32::try_from(number).is_ok() => Type::INT,
            Scalar::Integer(_) => Type::LONG,
            Scalar::Real(_) => Type::Double,
            Scalar::Text(_) => Type::Any,
        }
    }

    /// The type that the spelling of a literal suggests, for a port that declares none.
    pub fn guess(literal: &Value) -> Type {
        match literal {
            Value::Bool(_) => Type::Bool,
            Value::Number(text) if text.parse::<i32>().is_ok() => Type::INT,
            Value::Number(_) => Type::Double,
            Value::String(_) => Type::String,
        }
    }

    pub fn of(port: &Port) -> Type {
        port.ty.as_deref().map_or(Type::Any, Type::new)
    }

    /// The same as [`Type::new`], but the name of an enum is text, as its values are.
    pub fn in_world(spelling: &str, world: &World) -> Type {
        match world.domain(spelling) {
            Some(Domain::Enum(_)) => Type::String,
            _ => Type::new(spelling),
        }
    }

    /// Whether it is a Boolean, a number or a string.
    pub fn is_scalar(&self) -> bool {
        matches!(
            self,
            Type::Bool | Type::Integer { .. } | Type::Float | Type::Double | Type::String
        )
    }

    /// `long` has 64 bits, as on the systems that ROS runs on. A range is an `int` if that holds it.
    pub fn new(spelling: &str) -> Type {
        if let Some(ty) = Type::simple(spelling) {
            return ty;
        }
        if let Some((least, greatest)) = Domain::read_range(spelling) {
            let fits = i32::try_from(least).is_ok() && i32::try_from(greatest).is_ok();
            return if fits { Type::INT } else { Type::LONG };
        }
        let mut name = without_spaces(spelling);
        for (noise, meaning) in NOISE {
            if name.contains(noise) {
                name = name.replace(noise, meaning);
            }
        }
        let single = |name: &str| Type::simple(name).unwrap_or_else(|| Type::Other(name.into()));
        match name.strip_prefix("vector<").and_then(|rest| rest.strip_suffix('>')) {
            Some(inside) => {
                let item = inside.split_once(",allocator<").map_or(inside, |(item, _)| item);
                Type::Vector(Box::new(single(item)))
            }
            None => single(&name),
        }
    }

    fn simple(name: &str) -> Option<Type> {
        let (is_signed, bits) = match name {
            "" | "Any" | "AnyTypeAllowed" | "void" => return Some(Type::Any),
            "bool" => return Some(Type::Bool),
            "float" => return Some(Type::Float),
            "double" => return Some(Type::Double),
            "string" => return Some(Type::String),
            "NodeStatus" => return Some(Type::Status),
            _ => cpp_integer(name)?,
        };
        Some(Type::Integer { is_signed, bits })
    }

    /// Whether the two are different types as far as their names can show. A name may lack its
    /// namespace or be an alias, and the host program may register casts between pointers.
    pub fn differs_from(&self, other: &Type) -> bool {
        let is_open = |name: &str| {
            ["_t", "_type", "Ptr", "*"].iter().any(|end| name.ends_with(end))
                || name.contains("_ptr<")
                || name.starts_with("SharedQueue")
        };
        match (self, other) {
            (Type::Any, _) | (_, Type::Any) => false,
            (Type::Other(name), _) | (_, Type::Other(name)) if is_open(name) => false,
            (Type::Other(a), Type::Other(b)) => unqualified(a) != unqualified(b),
            (Type::Vector(a), Type::Vector(b)) => a.differs_from(b),
            _ => self != other,
        }
    }
}

/// Keeps only the spaces that part two words, as in `unsigned int`.
fn without_spaces(spelling: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut name = String::with_capacity(spelling.len());
    for part in spelling.split_whitespace() {
        if name.ends_with(is_word) && part.starts_with(is_word) {
            name.push(' ');
        }
        name.push_str(part);
    }
    name
}

/// Without its namespaces and template arguments.
fn unqualified(name: &str) -> &str {
    let template = name.split_once('<').map_or(name, |(template, _)| template);
    template.rsplit([':', '/']).next().unwrap_or(template).trim_end_matches('_')
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Type::Any => "Any",
            Type::Bool => "bool",
            &Type::INT => "int",
            &Type::UNSIGNED => "unsigned",
            Type::Integer { is_signed: true, bits } => return write!(f, "int{bits}"),
            Type::Integer { is_signed: false, bits } => return write!(f, "uint{bits}"),
            Type::Float => "float",
            Type::Double => "double",
            Type::String => "string",
            Type::Status => "NodeStatus",
            Type::Vector(item) => return write!(f, "vector<{item}>"),
            Type::Other(name) => name,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Type;

    #[test]
    fn spellings_of_one_type_are_equal() {
        let string =
            "std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >";
        for (spelling, name) in [
            ("std::string", "string"),
            (string, "string"),
            ("unsigned  short", "uint16"),
            ("std::uint32_t", "unsigned"),
            ("BT::NodeStatus", "NodeStatus"),
            ("BT::AnyTypeAllowed", "Any"),
            (&format!("std::vector<{string}, std::allocator<{string} > >"), "vector<string>"),
            ("std::vector<unsigned int>", "vector<unsigned>"),
            ("nav_msgs::msg::Path_<std::allocator<void> >", "nav_msgs::msg::Path"),
            ("std::chrono::duration<long, std::ratio<1l, 1000l> >", "chrono::milliseconds"),
        ] {
            assert_eq!(Type::new(spelling), Type::new(name));
            assert_eq!(Type::new(spelling).to_string(), name);
        }
    }

    #[test]
    fn types_differ_only_where_their_names_show_it() {
        for (a, b, differ) in [
            ("int", "unsigned", true),
            ("Pose", "int", true),
            ("nav_msgs::msg::Path", "geometry_msgs::msg::PoseStamped", true),
            ("vector<Pose>", "Pose", true),
            ("nav_msgs::msg::Path", "Path", false),
            ("vector<a::Pose>", "vector<Pose>", false),
            ("Result::_error_code_type", "uint16", false),
            ("shared_ptr<Cat>", "shared_ptr<Animal>", false),
            ("BT::Any", "int", false),
        ] {
            assert_eq!(Type::new(a).differs_from(&Type::new(b)), differ, "{a}, {b}");
            assert_eq!(Type::new(b).differs_from(&Type::new(a)), differ, "{b}, {a}");
        }
    }
}
