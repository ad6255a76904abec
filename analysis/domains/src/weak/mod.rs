//! Weakly relational domains: zones and octagons.
