mod documents;
mod geometry;
mod samples;
mod sizes;
mod wholes;
