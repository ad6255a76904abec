//! Cutting a proof down to the facts it needs.
