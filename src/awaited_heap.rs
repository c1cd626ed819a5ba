//! The signatures of the heap analysis, which has no body yet.
#![allow(unused)]
use super::{Degraded, Finding, Fix};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Program};
use crate::source::{FileId, Location, Name, Span};
use std::sync::Arc;
pub struct Heap;
pub type NoAnswer = String;
impl HintKind {
    pub fn code(self) -> &'static str {
        ["dead", "reclaimable", "idle"][self as usize]
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct HeapOptions {
    pub variant: Variant,
    pub closed: Option<bool>,
}
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Variant {
    A,
    B,
    C,
    #[default]
    D,
}
#[derive(Clone, Copy)]
pub enum Phase {
    One,
    Two,
}

impl Heap {
    pub fn analyse(
        program: Arc<Program>,
        options: HeapOptions,
        cancel: &Cancel,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Heap, Cancelled> {
        unimplemented!("the heap analysis")
    }
    pub fn analyse_locally(program: Arc<Program>, functions: &[FuncId]) -> Heap {
        unimplemented!("the heap analysis")
    }
    pub fn program(&self) -> &Arc<Program> {
        unimplemented!("the heap analysis")
    }
    pub fn hints(&self, wanted: impl Fn(Location) -> bool + Sync) -> Vec<Hint> {
        unimplemented!("the heap analysis")
    }
    pub fn live(&self, line: Location, phase: Phase, depth: usize) -> Result<Vec<String>, NoAnswer> {
        unimplemented!("the heap analysis")
    }
    pub fn picture(&self, at: Location, phase: Phase) -> Result<Picture, NoAnswer> {
        unimplemented!("the heap analysis")
    }
    pub fn hover(&self, file: FileId, text: &str, offset: u32) -> Option<Hover> {
        unimplemented!("the heap analysis")
    }
    pub fn highlights(&self, file: FileId, text: &str, offset: u32) -> Vec<Location> {
        unimplemented!("the heap analysis")
    }
    pub fn fix(&self, hint: &Hint, text: &str) -> Option<Fix> {
        unimplemented!("the heap analysis")
    }
    pub fn dead_stores(&self, wanted: impl Fn(Location) -> bool + Sync) -> Vec<Finding> {
        unimplemented!("the heap analysis")
    }
    pub fn stats(&self, wanted: impl Fn(Location) -> bool + Sync, depth: usize) -> Stats {
        unimplemented!("the heap analysis")
    }
    pub fn degraded(&self, wanted: impl Fn(Location) -> bool) -> Vec<Degraded> {
        unimplemented!("the heap analysis")
    }
}
#[derive(Clone)]
pub struct Hint {
    pub location: Location,
    pub kind: HintKind,
    pub path: String,
    pub function: Name,
    pub unbraced: bool,
    pub notable: bool,
    pub is_variable: bool,
    pub why: String,
    pub last_use: Option<Location>,
}
#[derive(Clone, Copy)]
pub enum HintKind {
    Dead,
    Reclaimable,
    Idle,
}
pub enum Hover {
    Pointer(PointerHover),
    Function(FunctionHover),
}
pub struct PointerHover {
    pub span: Span,
    pub path: String,
    pub live: Vec<LivePath>,
    pub dead: Vec<String>,
    pub aliases: Vec<String>,
    pub allocated: Vec<Location>,
    pub truncated: bool,
}
pub struct LivePath {
    pub path: String,
    pub next_use: Option<Location>,
}
pub struct FunctionHover {
    pub span: Span,
    pub function: FuncId,
    pub name: Name,
    pub reads: Vec<String>,
    pub truncated: bool,
}
pub struct Picture {
    pub function: Name,
    pub nodes: Vec<PictureNode>,
    pub links: Vec<PictureLink>,
    pub truncated: bool,
}
pub struct PictureNode {
    pub label: String,
    pub variable: bool,
}
pub struct PictureLink {
    pub from: usize,
    pub to: usize,
    pub field: String,
    pub path: String,
    pub live: bool,
    pub next_use: Option<Location>,
}
pub struct Stats {
    pub functions: Vec<FunctionStats>,
    pub objects: usize,
    pub contexts: usize,
}
pub struct FunctionStats {
    pub function: Name,
    pub location: Location,
    pub allocated: u64,
    pub live: u64,
    pub live_in_lifetime: u64,
    pub nodes: usize,
    pub edges: usize,
    pub contexts: usize,
}
