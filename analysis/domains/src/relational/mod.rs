//! Domains over general linear constraints.

mod affine;
mod inequality;
mod lattice;
mod polyhedra;
mod subspace;
#[cfg(test)]
mod testing;

pub(crate) use affine::Affine;
pub(crate) use polyhedra::Polyhedron;
