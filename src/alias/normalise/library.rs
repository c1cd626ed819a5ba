//! Spells out a library model as pointer statements.

use super::draft::Draft;
use crate::alias::{Allocation, Body, Call, EscapeReason, Extent, Foreign, ObjectId, Offset, Op, Reg, Root};
use crate::models::{Control, Effect, Model, Returns};

#[derive(Clone, Copy, Default)]
pub struct Argument {
    pub pointer: Option<Root>,
    pub constant: Option<u32>,
    /// Its type says so. A pointer copied there will be read as a number.
    pub points_to_numbers: bool,
    /// As `points_to_numbers`, but characters count too.
    pub points_to_numbers_or_text: bool,
}

const FOREIGN: Root = Root::Object(ObjectId::FOREIGN);

/// A body for a library function that is called through a pointer.
pub fn stub(model: &Model, pointer_size: u32) -> Body {
    let mut draft = Draft::new(pointer_size);
    draft.body.params = model.params.iter().map(|_| Some(draft.temporary())).collect();
    draft.body.rest = model.rest.is_some().then(|| draft.temporary());
    let result = (model.returns != Returns::Number).then(|| draft.temporary());
    draft.body.result = result;
    let argument = |reg| Argument { pointer: Some(Root::Reg(reg)), ..Argument::default() };
    let args: Vec<_> = draft.body.parameters().map(argument).collect();
    expand(&mut draft, model, &args, result);
    let exit = draft.current;
    draft.finish(exit)
}

pub fn expand(draft: &mut Draft, model: &Model, args: &[Argument], result: Option<Reg>) {
    let mut call = Expansion { draft, model, args, block: None, advanced: None };
    call.block = match model.returns {
        Returns::Fresh(releaser) => Some(call.allocate(releaser)),
        Returns::ArgumentOrFresh(_) => Some(call.allocate("free")),
        Returns::Zeroed(_) => Some(call.draft.allocate(Allocation::Zeroed)),
        _ => None,
    };
    for (position, argument) in args.iter().enumerate() {
        let Some(value) = argument.pointer else { continue };
        let effects = model.effects(position);
        if effects.is_empty() {
            call.draft.emit(Op::Touch(value));
        }
        for &effect in effects {
            call.effect(effect, value, argument);
        }
    }
    if let Some(result) = result {
        call.assign_result(result);
    }
    call.transfer_control();
}

struct Expansion<'a> {
    draft: &'a mut Draft,
    model: &'a Model,
    args: &'a [Argument],
    /// The new block that is returned.
    block: Option<Root>,
    /// The old value of a cursor that was advanced.
    advanced: Option<Root>,
}

impl Expansion<'_> {
    fn argument(&self, position: u8) -> Argument {
        self.args.get(usize::from(position)).copied().unwrap_or_default()
    }

    fn size(&self) -> Option<Extent> {
        self.args.last()?.constant.filter(|&size| size > 0).map(|size| self.draft.extent(size))
    }

    fn allocate(&mut self, releaser: &str) -> Root {
        if releaser == "free" {
            self.draft.allocate(Allocation::Uninitialised)
        } else {
            self.draft.allocate_handle()
        }
    }

    fn load(&mut self, base: Root) -> Reg {
        let to = self.draft.temporary();
        self.draft.emit(Op::Load { to, base, offset: Offset::ZERO });
        to
    }

    /// The call may fail or be passed null, so the old value may stay.
    fn maybe_store(&mut self, base: Root, from: Root, shift: Offset) {
        let to = self.load(base);
        self.draft.emit(Op::MaybeAssign { to, from, shift });
        self.draft.emit(Op::Store { base, offset: Offset::ZERO, value: Some(Root::Reg(to)) });
    }

    fn effect(&mut self, effect: Effect, base: Root, argument: &Argument) {
        let onward = Offset::links_overlapping(None);
        match effect {
            Effect::Touch => self.draft.emit(Op::Touch(base)),
            Effect::Scan if argument.points_to_numbers_or_text => self.draft.emit(Op::Touch(base)),
            Effect::Inspect => self.draft.emit(Op::Inspect { base, deep: false }),
            Effect::TouchDeep => self.draft.emit(Op::Inspect { base, deep: true }),
            Effect::ReadBytes => self.draft.emit(Op::ReadBytes { base, offset: onward }),
            Effect::WriteBytes | Effect::Scan => self.draft.emit(Op::WriteBytes { base, offset: onward }),
            Effect::Fill => {
                // `memset` takes the byte between the block and the size, and `bzero` takes none.
                let with_zeros = self.args.len() == 2 || self.argument(1).constant == Some(0);
                self.draft.emit(self.size().map_or(Op::Touch(base), |size| Op::Clear {
                    base,
                    size,
                    with_zeros,
                }))
            }
            Effect::CopyFrom(source) => self.copy(base, argument, self.argument(source)),
            Effect::Shuffle => {
                let (to, from) = (self.some_element(base), self.some_element(base));
                let size = self.element_size().map(|size| self.draft.extent(size));
                self.draft.emit(Op::Copy { to, from, size });
            }
            Effect::Release(releaser) => {
                if releaser != "free" {
                    self.draft.emit(Op::Inspect { base, deep: true });
                }
                self.draft.emit(Op::Free(base));
            }
            Effect::Resize => {
                self.draft.emit(self.block.map_or(Op::Escape(base, EscapeReason::Library), |to| Op::Copy {
                    to,
                    from: base,
                    size: None,
                }));
                self.draft.emit(Op::Free(base));
            }
            Effect::HeldBy(_) => {}
            Effect::Keep
            | Effect::Remember
            | Effect::Spawns(_)
            | Effect::Lend
            | Effect::Reference
            | Effect::StoreError(_)
            | Effect::Unpack(_) => {
                self.draft.escape([base], EscapeReason::Library);
                if let Effect::Spawns(passed) = effect {
                    self.draft.escape(self.argument(passed).pointer, EscapeReason::Library);
                }
            }
            Effect::StoreFresh(releaser) => {
                let block = self.allocate(releaser);
                self.maybe_store(base, block, Offset::ZERO);
            }
            Effect::StoreResized => {
                let (old, new) = (Root::Reg(self.load(base)), self.allocate("free"));
                self.draft.emit(Op::Copy { to: new, from: old, size: None });
                self.draft.emit(Op::Free(old));
                self.maybe_store(base, new, Offset::ZERO);
            }
            Effect::StoreWithin(source) => match self.argument(source).pointer {
                Some(source) => {
                    let base = self.draft.or_null(base);
                    self.maybe_store(base, source, Offset::ANY)
                }
                None => self.draft.emit(Op::Touch(base)),
            },
            Effect::StoreForeign => self.draft.emit(Op::Store { base, offset: onward, value: Some(FOREIGN) }),
            Effect::StoreUnknown => self.draft.emit(Op::WriteBytes { base, offset: onward }),
            Effect::Advance => {
                let old = Root::Reg(self.load(base));
                self.draft.emit(Op::Touch(old));
                self.maybe_store(base, old, Offset::ANY);
                self.advanced = Some(old);
            }
            Effect::CallsBack(sources) => self.call_back(base, sources),
        }
    }

    fn copy(&mut self, to: Root, destination: &Argument, source: Argument) {
        let Some(from) = source.pointer else { return self.draft.emit(Op::Touch(to)) };
        if destination.points_to_numbers || source.points_to_numbers {
            let offset = Offset::links_overlapping(self.size());
            self.draft.emit(Op::ReadBytes { base: from, offset });
            self.draft.emit(Op::WriteBytes { base: to, offset });
        } else {
            self.draft.emit(Op::Copy { to, from, size: self.size() });
        }
    }

    /// Sorting and searching take an element's size just before their comparison function.
    fn element_size(&self) -> Option<u32> {
        let calls_back =
            |effects: &Vec<Effect>| effects.iter().any(|effect| matches!(effect, Effect::CallsBack(_)));
        let position = self.model.params.iter().position(calls_back)?.checked_sub(1)?;
        self.args.get(position)?.constant.filter(|&size| size > 0)
    }

    fn some_element(&mut self, array: Root) -> Root {
        let stride = self.element_size().unwrap_or(1);
        self.draft.shifted(array, Offset::multiples(stride))
    }

    /// A loop, because the function is called any number of times.
    fn call_back(&mut self, callee: Root, sources: [Option<u8>; 3]) {
        self.draft.continue_in_new_basic_block();
        let head = self.draft.current;
        self.draft.continue_in_new_basic_block();
        let element = |source: Option<u8>| Some(self.some_element(self.argument(source?).pointer?));
        let args = sources.map(element).into();
        self.draft.emit(Op::Call(Box::new(Call { result: None, callee, args, is_unordered: false })));
        self.draft.connect(self.draft.current, head);
        self.draft.current = head;
        self.draft.continue_in_new_basic_block();
    }

    fn assign_result(&mut self, to: Reg) {
        let (from, shift) = match self.model.returns {
            _ if self.advanced.is_some() => (self.advanced, Offset::ZERO),
            Returns::Fresh(_) | Returns::Zeroed(_) => return self.draft.assign(to, self.block),
            Returns::Argument(position) | Returns::ArgumentOrFresh(position) => {
                (self.argument(position).pointer, Offset::ZERO)
            }
            Returns::Within(position) => {
                (self.argument(position).pointer, Offset::multiples(self.element_size().unwrap_or(1)))
            }
            Returns::Foreign => (Some(FOREIGN), Offset::ZERO),
            Returns::Unknown | Returns::Managed | Returns::Number | Returns::IsError { .. } => {
                (Some(Root::UNKNOWN), Offset::ZERO)
            }
        };
        // The result may be null where the argument is not, so it is never the same for certain.
        self.draft.assign(to, self.block);
        if let Some(from) = from {
            self.draft.emit(Op::MaybeAssign { to, from, shift });
        }
    }

    fn transfer_control(&mut self) {
        let only_frees = self.model.params == [[Effect::Release("free")]];
        match self.model.control {
            Control::Jumps => self.draft.emit(Op::Foreign(Foreign::Jump)),
            _ if only_frees => {}
            Control::Returns if self.model.quiet => self.draft.emit(Op::Foreign(Foreign::Quiet)),
            _ => self.draft.emit(Op::Foreign(Foreign::Noisy)),
        }
        if matches!(self.model.control, Control::Exits | Control::Jumps) {
            self.draft.stop();
        } else if self.model.control == Control::MayExit
            || (self.model.control == Control::ExitsUnlessZero && self.argument(0).constant != Some(0))
        {
            self.draft.maybe_stop();
        }
    }
}
