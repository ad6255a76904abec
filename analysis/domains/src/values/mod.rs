//! Domains that track each variable alone.
