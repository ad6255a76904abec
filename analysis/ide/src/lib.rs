//! Documents, the function cache and the editor features of Holds, as plain data.

pub mod navigation;
