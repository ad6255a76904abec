//! All the objects of a file. Those of one body can be replaced, and no other changes its number.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;

use super::ast::{Object, RoutineId};

/// The owner in the upper half, and the place among its objects in the lower. The file's own come first.
pub(super) type ObjectId = u64;

/// Set in the number of a pointer, it gives that of the object which was made for the pointer to point to.
const POINTEE: ObjectId = 1 << 63;

#[derive(Default)]
pub(super) struct Objects {
    /// Those declared outside bodies, then those of each function's body.
    groups: Vec<Group>,
    pointees: FxHashMap<ObjectId, Object>,
}

#[derive(Default)]
struct Group {
    objects: Vec<Object>,
    /// How often they have been replaced.
    version: usize,
}

fn group_of(owner: Option<RoutineId>) -> usize {
    owner.map_or(0, |routine| routine + 1)
}

fn split(id: ObjectId) -> (usize, usize) {
    (((id & !POINTEE) >> 32) as usize, id as u32 as usize)
}

impl Objects {
    /// `owner` is the function in whose body it is declared.
    pub fn add(&mut self, owner: Option<RoutineId>, object: Object) -> ObjectId {
        let group = group_of(owner);
        self.groups.resize_with(self.groups.len().max(group + 1), Group::default);
        self.groups[group].objects.push(object);
        (group as ObjectId) << 32 | (self.groups[group].objects.len() - 1) as ObjectId
    }

    pub fn add_pointee(&mut self, pointer: ObjectId, object: Object) -> ObjectId {
        self.pointees.insert(pointer | POINTEE, object);
        pointer | POINTEE
    }

    /// The number that `add_pointee` gives.
    pub fn pointee(&self, pointer: ObjectId) -> ObjectId {
        pointer | POINTEE
    }

    pub fn pointer_to(&self, pointee: ObjectId) -> Option<ObjectId> {
        (pointee & POINTEE != 0).then_some(pointee & !POINTEE)
    }

    pub fn clear(&mut self, owner: RoutineId) {
        if let Some(group) = self.groups.get_mut(owner + 1) {
            *group = Group { objects: Vec::new(), version: group.version + 1 };
        }
    }

    /// Changes whenever the number may have come to mean another object.
    pub fn version(&self, id: ObjectId) -> usize {
        self.groups[split(id).0].version
    }

    pub fn of(&self, owner: Option<RoutineId>) -> impl Iterator<Item = ObjectId> + use<> {
        let first = (group_of(owner) as ObjectId) << 32;
        first..first + self.groups.get(group_of(owner)).map_or(0, |group| group.objects.len()) as ObjectId
    }

    /// Apart from the pointees.
    pub fn all(&self) -> impl Iterator<Item = ObjectId> {
        (0..self.groups.len()).flat_map(|group| self.of(group.checked_sub(1)))
    }
}

impl Index<ObjectId> for Objects {
    type Output = Object;

    fn index(&self, id: ObjectId) -> &Object {
        let (group, place) = split(id);
        if id & POINTEE == 0 { &self.groups[group].objects[place] } else { &self.pointees[&id] }
    }
}

impl IndexMut<ObjectId> for Objects {
    fn index_mut(&mut self, id: ObjectId) -> &mut Object {
        let (group, place) = split(id);
        &mut self.groups[group].objects[place]
    }
}
