//! Domains built from other domains.
