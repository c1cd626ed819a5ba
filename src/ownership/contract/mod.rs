//! What a function does with blocks, in the terms of its own parameters and result.
//!
//! A contract describes. It is read off a summary or a model, and says `Unknown` where those lost track.

mod condition;
mod export;
mod reader;
mod releaser;

pub use condition::When;
use reader::Reader;

use crate::ir::{Callee, FuncId};
use crate::models::{self, Failure, Model, Returns};
use crate::ownership::analysis::Site;
use crate::ownership::driver::link::Choice;
use crate::ownership::driver::solution::Solution;
use crate::ownership::heuristics::names::says_release;
use crate::ownership::layout::Layout;
use crate::source::{Location, Name};

#[derive(Clone, Debug, Default)]
pub struct Contract {
    pub never_returns: bool,
    /// `None` unless the result is a pointer.
    pub result: Option<Claim>,
    /// By the position of the argument. `None` for one that is no pointer to data.
    pub parameters: Vec<Option<Claim>>,
    /// What is freed or filled in the blocks that the arguments lead to.
    pub members: Vec<MemberClaim>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub effect: Effect,
    pub when: When,
    /// Where the function itself allocates, frees or stores it, or calls what does.
    pub site: Option<Location>,
}

#[derive(Clone, Debug)]
pub struct MemberClaim {
    /// As C spells it, such as `list->head`.
    pub path: String,
    /// How many links the path has.
    pub depth: usize,
    /// The position of the argument, if the path is `*argument`.
    pub target_of: Option<usize>,
    pub claim: Claim,
}

/// Ordered so that the greater of two says more about who must free the block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// An argument that is used during the call only.
    Borrows,
    /// A result that something else owns.
    Borrowed,
    Unknown,
    /// A result that is the caller's to release.
    New,
    /// An argument through which the caller is given such a block.
    Fills,
    /// An argument that is stored where it outlives the call.
    Keeps,
    Frees,
    Resizes,
}

impl Effect {
    pub fn code(self) -> &'static str {
        match self {
            Self::Borrows => "borrows",
            Self::Borrowed => "borrowed",
            Self::Unknown => "unknown",
            Self::New => "new",
            Self::Fills => "fills",
            Self::Keeps => "keeps",
            Self::Frees => "frees",
            Self::Resizes => "resizes",
        }
    }
}

impl Claim {
    fn always(effect: Effect) -> Self {
        Self { effect, when: When::Always, site: None }
    }

    pub fn is_certain(&self, effect: Effect) -> bool {
        self.effect == effect && self.when.is_unconditional()
    }
}

impl Contract {
    pub fn parameter(&self, position: usize) -> Option<&Claim> {
        self.parameters.get(position)?.as_ref()
    }

    /// The same claims, for a text in which the function may have moved.
    pub fn without_sites(mut self) -> Self {
        let members = self.members.iter_mut().map(|member| &mut member.claim);
        for claim in self.parameters.iter_mut().flatten().chain(&mut self.result).chain(members) {
            claim.site = None;
        }
        self
    }

    fn of_model(model: &Model) -> Self {
        let result = match model.returns {
            Returns::Number | Returns::IsError { .. } => None,
            Returns::Fresh(_) | Returns::Zeroed(_) => Some(Claim::always(Effect::New)),
            Returns::ArgumentOrFresh(position) => {
                Some(Claim { when: When::ArgumentIsNull(position.into()), ..Claim::always(Effect::New) })
            }
            Returns::Argument(_) | Returns::Within(_) | Returns::Foreign | Returns::Managed => {
                Some(Claim::always(Effect::Borrowed))
            }
            Returns::Unknown => Some(Claim::always(Effect::Unknown)),
        };
        let success = match model.failure {
            Some(Failure::NonZero | Failure::MinusOne) => When::Returns(0),
            Some(Failure::Negative | Failure::NotPositive | Failure::Zero) => When::Succeeds,
            Some(Failure::Null | Failure::ErrorPointer) | None => When::Always,
        };
        let claim = |effect: &models::Effect| match effect {
            models::Effect::Release(_) if model.traits.contains(models::Traits::COUNTED) => {
                Claim::always(Effect::Unknown)
            }
            models::Effect::Release(_) => Claim::always(Effect::Frees),
            models::Effect::Resize => Claim::always(Effect::Resizes),
            models::Effect::StoreResized => Claim::always(Effect::Fills),
            models::Effect::StoreFresh(_) => Claim { when: success.clone(), ..Claim::always(Effect::Fills) },
            // `strtok` goes on in its text, but nobody takes it to keep that.
            models::Effect::Remember if matches!(model.returns, Returns::Unknown | Returns::Within(_)) => {
                Claim::always(Effect::Unknown)
            }
            models::Effect::Remember => Claim::always(Effect::Keeps),
            models::Effect::Keep
            | models::Effect::Reference
            | models::Effect::StoreError(_)
            | models::Effect::Unpack(_) => Claim::always(Effect::Unknown),
            _ => Claim::always(Effect::Borrows),
        };
        let strongest = |effects: &Vec<models::Effect>| effects.iter().map(claim).max_by_key(|it| it.effect);
        Self { result, parameters: model.params.iter().map(strongest).collect(), ..Self::default() }
    }
}

/// What a call reaches, where that is one function.
#[derive(Clone)]
pub enum Reached {
    Function(FuncId),
    /// With what releases the block that it hands over.
    Model(Contract, Option<Name>),
}

impl Solution {
    /// `None` unless the function has been analysed to its end.
    pub fn contract(&self, id: FuncId) -> Option<Contract> {
        let analysis = self.analysis(id)?;
        if let Some(model) = &analysis.interface {
            let mut contract = Contract::of_model(model);
            for claim in contract.parameters.iter_mut().flatten().chain(&mut contract.result) {
                if matches!(claim.effect, Effect::New | Effect::Frees) {
                    claim.when = When::NotRecycled(model.name.into());
                }
            }
            return Some(contract);
        }
        let (definition, layout) = (self.program.definition(id), Layout::of_function(&self.program, id));
        let is_released_by_callers = self.linker.usage.is_released_by_callers(definition.function.name);
        Some(
            Reader {
                definition,
                layout,
                summary: analysis.summary.as_deref()?,
                sites: &analysis.sites,
                recycler: &|site| self.recycler(id, site),
                is_in_releaser: &|site| {
                    self.frames(id, site)
                        .iter()
                        .any(|it| says_release(&self.program.function(it.function).name))
                },
                is_released_by_callers,
            }
            .contract(),
        )
    }

    /// The allocator's interface at which a site's calls end, if they do.
    fn recycler(&self, id: FuncId, site: Site) -> Option<Name> {
        let last = self.frames(id, site).pop()?;
        let Reached::Function(callee) = self.reached(last.function, Callee::Named(last.callee?))? else {
            return None;
        };
        self.analysis(callee)?.interface.as_ref().and(last.callee)
    }

    pub fn reached(&self, caller: FuncId, callee: Callee) -> Option<Reached> {
        let link = self.linker.link(&self.program, caller, callee);
        match &link.choices[..] {
            _ if link.is_open => None,
            [Choice::Function(id)] => Some(Reached::Function(*id)),
            [Choice::Model(target, _)] => {
                let model = target.model()?;
                Some(Reached::Model(Contract::of_model(model), model.partner().map(Name::from)))
            }
            _ => None,
        }
    }
}
