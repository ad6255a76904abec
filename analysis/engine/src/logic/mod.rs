//! Deciding conditions.
