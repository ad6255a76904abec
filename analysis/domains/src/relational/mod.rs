//! Domains over general linear constraints.
