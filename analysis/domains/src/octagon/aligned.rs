//! A vector whose first item starts a cache line, as a store across two lines costs twice as much.

use std::ops::{Deref, DerefMut};

const LINE: usize = 64;

#[derive(Debug)]
pub(super) struct Aligned<T> {
    /// Filler, then the items.
    storage: Vec<T>,
    start: usize,
}

impl<T: Clone> Aligned<T> {
    /// `length` items: those of `first`, then `filler`.
    pub(super) fn new(first: &[T], length: usize, filler: &T) -> Self {
        let mut storage: Vec<T> = Vec::with_capacity(length + LINE / size_of::<T>());
        let start = storage.as_ptr().addr().wrapping_neg() % LINE / size_of::<T>();
        storage.resize(start, filler.clone());
        storage.extend_from_slice(first);
        storage.resize(start + length, filler.clone());
        Aligned { storage, start }
    }

    pub(super) fn resize(&mut self, length: usize, filler: T) {
        if self.start + length <= self.storage.capacity() {
            self.storage.resize(self.start + length, filler);
        } else {
            *self = Aligned::new(self, length, &filler);
        }
    }
}

impl<T: Clone> Clone for Aligned<T> {
    fn clone(&self) -> Self {
        self.first()
            .map_or(Aligned { storage: Vec::new(), start: 0 }, |any| Aligned::new(self, self.len(), any))
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
