//! Domains over general linear constraints.

mod affine;
mod bottom;
mod grid;
mod inequality;
mod lattice;
mod polyhedra;
mod subspace;
mod symbolic_range;
mod template;
#[cfg(test)]
mod testing;

pub(crate) use affine::Affine;
pub(crate) use grid::Grid;
pub(crate) use polyhedra::Polyhedron;
pub(crate) use symbolic_range::SymbolicRange;
pub(crate) use template::Template;
