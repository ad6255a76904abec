//! The Toy front end.
