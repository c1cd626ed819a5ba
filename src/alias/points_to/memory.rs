//! The cells of objects: reading them, writing them, and letting them escape.

use super::Kind;
use super::solver::{Node, NodeId, Solver, Task, UNKNOWN};
use crate::alias::escape::{EscapeReason, Pin, StatementId};
use crate::alias::{AbstractLocation, Extent, ObjectId, Offset};

/// An object with more cells gets no new ones but that for any offset.
const MAX_CELLS: usize = 256;

/// What is done with each cell that a read meets.
#[derive(Clone, Copy)]
pub enum Reader {
    Load(NodeId, StatementId),
    Bytes(StatementId),
    /// Copies the cells within `size` bytes of `origin` to the same distance from `to`.
    Copy {
        origin: Offset,
        size: Option<Extent>,
        to: AbstractLocation,
        at: StatementId,
    },
}

pub struct Memory {
    pub kind: Kind,
    pub escape: Option<Pin>,
    pub written: bool,
    pub cells: Vec<(Offset, NodeId)>,
    pub readers: Vec<(Offset, Reader)>,
}

fn as_bytes(at: StatementId) -> Pin {
    Pin::Escapes(EscapeReason::Bytes, Some(at))
}

impl Solver<'_> {
    pub fn read(&mut self, mut link: AbstractLocation, mut reader: Reader) {
        match &mut reader {
            _ if matches!(link.object, ObjectId::LITERAL) => return,
            Reader::Bytes(_) if link.is_text() => return,
            Reader::Load(_, at) if link.is_text() => self.escape(link.object, as_bytes(*at)),
            Reader::Copy { origin, size, to, at } => {
                let Some(window) = Offset::links_within(*size) else { return };
                if link.is_text() {
                    // A string's header is reached so, by stepping back from its characters.
                    if !link.object.is_builtin() {
                        self.escape(link.object, as_bytes(*at));
                    }
                    return self.write(to.plus(window), self.addresses[ObjectId::UNKNOWN], *at);
                }
                *origin = link.offset;
                link = link.plus(window);
            }
            _ => {}
        }
        let object = &mut self.objects[link.object];
        if object.escape.is_some() {
            return self.read_cell(Offset::ANY, self.addresses[ObjectId::UNKNOWN], reader);
        }
        object.readers.push((link.offset, reader));
        let met = object.cells.iter().filter(|(offset, _)| offset.meets(link.offset));
        self.tasks.extend(met.map(|&(offset, cell)| Task::Read(offset, cell, reader)));
    }

    pub fn read_cell(&mut self, offset: Offset, cell: NodeId, reader: Reader) {
        match reader {
            Reader::Load(to, _) => self.flow(cell, to),
            Reader::Bytes(at) => self.escape_all(cell, as_bytes(at)),
            Reader::Copy { origin, size, to, at } => {
                if let Some(distance) = offset.seen_from(origin, size) {
                    self.write(to.plus(distance), cell, at);
                }
            }
        }
    }

    pub fn write(&mut self, link: AbstractLocation, value: NodeId, at: StatementId) {
        let is_bytes = value == self.addresses[ObjectId::UNKNOWN];
        if link.object == ObjectId::LITERAL || (link.is_text() && is_bytes) {
            return;
        }
        self.objects[link.object].written = true;
        if link.is_text() || (link.object == ObjectId::FOREIGN && !is_bytes) {
            self.escape(link.object, as_bytes(at));
        }
        if self.objects[link.object].escape.is_some() {
            return self.escape_all(value, Pin::stored_in(link.object, Some(at)));
        }
        let cell = self.cell(link);
        self.flow(value, cell);
    }

    pub fn cell(&mut self, link: AbstractLocation) -> NodeId {
        let object = &mut self.objects[link.object];
        let find = |offset| object.cells.iter().find(|cell| cell.0 == offset).map(|cell| cell.1);
        let offset = if object.cells.len() < MAX_CELLS { link.offset } else { Offset::ANY };
        if let Some(cell) = find(link.offset).or_else(|| find(offset)) {
            return cell;
        }
        let cell = self.nodes.push(Node::default());
        object.cells.push((offset, cell));
        let readers = object.readers.iter().filter(|(read, _)| read.meets(offset));
        self.tasks.extend(readers.map(|&(_, reader)| Task::Read(offset, cell, reader)));
        cell
    }

    pub fn escape(&mut self, object: ObjectId, cause: Pin) {
        if object != ObjectId::LITERAL && self.objects[object].escape.is_none() {
            tracing::trace!(?object, ?cause, "escapes");
            self.objects[object].escape = Some(cause);
            self.tasks.push_front(Task::Escape(object));
        }
    }

    pub fn spread_escape(&mut self, object: ObjectId) {
        for (_, cell) in std::mem::take(&mut self.objects[object].cells) {
            self.escape_all(cell, Pin::stored_in(object, None));
        }
        for (_, reader) in std::mem::take(&mut self.objects[object].readers) {
            self.read_cell(Offset::ANY, self.addresses[ObjectId::UNKNOWN], reader);
        }
        for &id in self.functions_at(object) {
            self.called_unseen[id] = true;
            let (instance, body) = (self.shared_instance(id), &self.code.bodies[id]);
            for reg in body.parameters() {
                self.add(self.instances[instance].node(reg), UNKNOWN);
            }
            if let Some(result) = body.result {
                self.escape_all(self.instances[instance].node(result), Pin::UsedBy(object));
            }
        }
    }
}
