mod check;
mod limits;
mod random;
mod reach;
