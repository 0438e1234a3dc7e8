mod convert;
mod declare;
mod editor;
mod extract;
mod inline;
mod properties;
mod random;
mod values;
