//! Inferring preconditions.
