//! What a reader gets from a result: readable facts, the facts that a proof needs, preconditions and certificates.

pub mod certificate;
pub mod precondition;
pub mod readable;
pub mod slice;
