mod documents;
mod geometry;
mod instance_trees;
mod samples;
mod sizes;
