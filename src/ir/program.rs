//! All units together, with names resolved across them.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    DataLayout, Definition, Function, Global, IdxVec, Linkage, Member, MemberRef, Prototype, Record, Type,
    Unit, index_type,
};
use crate::source::Name;

index_type!(pub struct UnitId);
index_type!(
    /// Valid for one `Program`. Across revisions, a function is unchanged when its `Arc` is.
    pub struct FuncId
);

#[derive(Debug)]
pub struct Program {
    pub units: IdxVec<UnitId, Arc<Unit>>,
    /// In bytes. Every unit whose layout is exact has this one.
    pub pointer_size: u32,
    functions: IdxVec<FuncId, (UnitId, u32)>,
    in_unit: FxHashMap<(UnitId, Name), SmallVec<[FuncId; 2]>>,
    exported: FxHashMap<Name, SmallVec<[FuncId; 2]>>,
}

impl Program {
    pub fn link(units: Vec<Arc<Unit>>) -> Self {
        let units = IdxVec::from(units);
        let mut functions = IdxVec::default();
        let mut in_unit: FxHashMap<_, SmallVec<_>> = FxHashMap::default();
        let mut exported: FxHashMap<_, SmallVec<_>> = FxHashMap::default();
        for (unit_id, unit) in units.entries() {
            for (index, Definition { function, .. }) in unit.definitions.iter().enumerate() {
                let id = functions.push((unit_id, index as u32));
                if function.linkage == Linkage::External {
                    exported.entry(function.name).or_default().push(id);
                }
                if function.linkage == Linkage::Internal || !function.attributes.weak {
                    in_unit.entry((unit_id, function.name)).or_default().push(id);
                }
            }
        }
        let exact = units.iter().find(|unit| unit.exact_layout).or(units.iter().next());
        let pointer_size = exact.map_or_else(DataLayout::default, |unit| unit.data_layout).pointer.into();
        Self { units, pointer_size, functions, in_unit, exported }
    }

    pub fn function_ids(&self) -> impl DoubleEndedIterator<Item = FuncId> + use<> {
        self.functions.ids()
    }

    pub fn unit_id(&self, id: FuncId) -> UnitId {
        self.functions[id].0
    }

    pub fn unit(&self, id: FuncId) -> &Unit {
        &self.units[self.unit_id(id)]
    }

    pub fn definition(&self, id: FuncId) -> &Definition {
        &self.unit(id).definitions[self.functions[id].1 as usize]
    }

    pub fn function(&self, id: FuncId) -> &Arc<Function> {
        &self.definition(id).function
    }

    /// What a name may call: the unit's own definition, or else any exported one.
    pub fn functions_named(&self, unit: UnitId, name: Name) -> &[FuncId] {
        self.in_unit.get(&(unit, name)).or_else(|| self.exported.get(&name)).map_or(&[], |ids| ids)
    }

    /// The definitions that other units can call by this name.
    pub fn exported(&self, name: Name) -> &[FuncId] {
        self.exported.get(&name).map_or(&[], |ids| ids)
    }

    pub fn prototype(&self, unit: UnitId, name: Name) -> Option<&Prototype> {
        self.units[unit].prototypes.get(&name).map(Arc::as_ref)
    }

    /// The record that a type means inside a function, unless it is incomplete there.
    pub fn record(&self, id: FuncId, key: Name) -> Option<&Record> {
        self.function(id).records.get(&key).or_else(|| self.unit(id).records.get(&key)).map(Arc::as_ref)
    }

    pub fn member(&self, id: FuncId, named: MemberRef) -> Option<&Member> {
        self.record(id, named.record)?.members.iter().find(|member| member.name == Some(named.name))
    }

    /// The member that a name selects in a type, perhaps inside an anonymous one.
    pub fn select(&self, id: FuncId, ty: &Type, name: Name) -> Option<(MemberRef, &Member)> {
        let &Type::Record(record) = ty else { return None };
        self.record(id, record)?.members.iter().find_map(|member| match member.name {
            Some(own) => (own == name).then_some((MemberRef { record, name }, member)),
            None => self.select(id, &member.ty, name),
        })
    }

    /// The variable with static storage that a name means in a function's statements.
    pub fn global(&self, id: FuncId, name: Name) -> Option<&Global> {
        self.function(id)
            .described()
            .statics
            .iter()
            .chain(&*self.unit(id).globals)
            .find(|global| global.name == name)
    }

    pub fn size_of(&self, id: FuncId, ty: &Type) -> Option<u64> {
        ty.size(self.unit(id).data_layout.pointer, &|key| self.record(id, key))
    }
}
