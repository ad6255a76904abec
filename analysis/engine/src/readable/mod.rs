//! Facts as a reader would state them.
