//! Exact numbers, linear forms and the numeric abstract domains of Holds.
