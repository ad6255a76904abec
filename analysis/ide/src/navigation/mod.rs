//! The everyday editor features of Toy files.
