//! The members that are written and never read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::exposure::Exposure;
use super::interface::public_headers;
use super::roles::{Role, Roles};
use super::spelling::Spelling;
use crate::def_use::DefUse;
use crate::ir::{FuncId, Member, MemberRef, Position, Program, Record, Type};
use crate::source::{Location, Name, Span};
use crate::workspace::{Purpose, Snapshot};

/// Words in the name of a member that is meant to be idle, or to be seen in a debugger.
const IDLE: [&str; 9] = ["align", "canary", "dummy", "magic", "pad", "reserved", "rsv", "spare", "unused"];

/// So many unread members, if they are a quarter of all, show that a struct documents a format.
const MIN_OF_FORMAT: usize = 4;

pub struct UnreadMember {
    pub name: Name,
    /// Its struct's tag, or else the first name that is declared with that.
    pub record: Name,
    pub declared: Location,
    /// All the statements that name it.
    pub uses: Vec<(FuncId, Span, Role)>,
}

type Uses = Vec<(FuncId, Span, Role)>;

/// The statements that name each member.
struct Index<'i, 'a> {
    def_use: &'i DefUse<'a>,
    named: FxHashMap<MemberRef, Vec<(FuncId, Position)>>,
    /// By a member's name, where one of a known record is named.
    accounted: FxHashMap<Name, Vec<Location>>,
}

pub fn unread_members(def_use: &DefUse, snapshot: &Snapshot) -> Vec<UnreadMember> {
    let program = def_use.program;
    let functions: Vec<_> = program.function_ids().filter(|&id| !program.definition(id).system).collect();
    let (records, index) = (layouts(program), Index::new(def_use, &functions));
    let mut candidates: FxHashMap<MemberRef, Uses> = FxHashMap::default();
    for (&record, member) in
        records.iter().flat_map(|(key, all)| all.iter().flat_map(|it| &it.members).map(move |it| (key, it)))
    {
        let Some(named) = member.name.map(|name| MemberRef { record, name }) else { continue };
        if let Some(uses) = index.idle_uses(named, member) {
            candidates.insert(named, uses);
        }
    }
    let exposure =
        Exposure::find(def_use, &records, &functions, candidates.keys().map(|it| it.record).collect());
    let is_first = |it: &MemberRef| {
        records[&it.record]
            .iter()
            .any(|all| all.members.first().is_some_and(|first| first.name == Some(it.name)))
    };
    candidates
        .retain(|it, _| !(exposure.has(it.record) || exposure.has_first_member(it.record) && is_first(it)));
    if candidates.is_empty() {
        return Vec::new();
    }
    let keys: FxHashSet<_> = candidates.keys().map(|member| member.record).collect();
    let spelling = Spelling::new(snapshot);
    let public = public_headers(snapshot, &spelling.files);
    let is_own = |id| !public.contains(&id) && snapshot.purposes.of(id) == Purpose::Product;
    let mut unread = Vec::new();
    for file in spelling.files.iter().filter(|file| is_own(file.id) && snapshot.text(file.id).is_some()) {
        for declaration in file.structs() {
            let may_be = |key: &Name| records[key].iter().any(|record| declaration.may_be(*key, record));
            let Some(record) = declaration.name().filter(|_| keys.iter().any(may_be)) else { continue };
            // Units that are configured differently may each have their own record for it.
            let unit = program.units.iter().find(|unit| unit.file == file.id);
            let is_seen = |key: &Name| unit.is_none_or(|unit| unit.records.contains_key(key));
            let own_keys: Vec<_> =
                records.keys().copied().filter(|key| is_seen(key) && may_be(key)).collect();
            let (vocabulary, first) = (spelling.vocabulary(file, &declaration), unread.len());
            for &(name, span) in &declaration.members {
                let named = own_keys.iter().map(|&record| MemberRef { record, name });
                let uses: Option<Vec<_>> =
                    named.filter(|it| index.named.contains_key(it)).map(|it| candidates.get(&it)).collect();
                let mut uses: Uses = uses.into_iter().flatten().flatten().copied().collect();
                uses.retain(|&(id, ..)| file.is_header() || program.unit(id).file == file.id);
                if !uses.is_empty()
                    && declaration.member(name) == Some(span)
                    && !own_keys.iter().any(|&key| exposure.has(key))
                    && spelling
                        .mentions(name, &vocabulary)
                        .all(|(at, is_bare)| index.accounts_for(name, at, is_bare))
                {
                    uses.sort_by_key(|&(id, span, role)| (program.definition(id).locate(span), role));
                    uses.dedup_by_key(|&mut (id, span, _)| program.definition(id).locate(span));
                    unread.push(UnreadMember {
                        name,
                        record,
                        declared: Location { file: file.id, span },
                        uses,
                    });
                }
            }
            // A struct that spells out a file's header has members for all of it, whether they matter or not.
            if unread.len() - first >= MIN_OF_FORMAT.max(declaration.members.len() / 4) {
                unread.truncate(first);
            }
        }
    }
    unread
}

/// The distinct layouts of each record.
fn layouts(program: &Program) -> FxHashMap<Name, Vec<&Record>> {
    let mut layouts: FxHashMap<_, Vec<&Record>> = FxHashMap::default();
    for (&key, record) in program.units.iter().flat_map(|unit| unit.records.iter()) {
        let known = layouts.entry(key).or_default();
        if !known.contains(&&**record) {
            known.push(record);
        }
    }
    layouts
}

impl<'i, 'a> Index<'i, 'a> {
    fn new(def_use: &'i DefUse<'a>, functions: &[FuncId]) -> Self {
        let mut index = Self { def_use, named: FxHashMap::default(), accounted: FxHashMap::default() };
        for &id in functions {
            let definition = def_use.program.definition(id);
            for (at, statement) in definition.function.positioned_statements() {
                for member in statement.kind.places().filter_map(|place| place.member) {
                    index.named.entry(member).or_default().push((id, at));
                    if def_use.program.record(id, member.record).is_some() {
                        index
                            .accounted
                            .entry(member.name)
                            .or_default()
                            .push(definition.locate(statement.span));
                    }
                }
            }
        }
        index
    }

    /// All its uses, if it is a number or a pointer that could be removed with them.
    fn idle_uses(&self, named: MemberRef, member: &Member) -> Option<Uses> {
        let is_scalar = !matches!(member.ty, Type::Record(_) | Type::Array { .. } | Type::Unknown);
        let is_watched = member.qualifiers.is_volatile() || member.qualifiers.is_atomic();
        let name = named.name.to_ascii_lowercase();
        if !is_scalar || is_watched || IDLE.iter().any(|word| name.contains(word)) {
            return None;
        }
        let mut uses = Vec::new();
        for &(id, at) in self.named.get(&named)? {
            let chains = self.def_use.chains(id);
            let roles = Roles { def_use: self.def_use, chains: &chains, member: named };
            match roles.of(at, member.ty.may_be_pointer()) {
                Role::Read | Role::Owns => return None,
                role => uses.push((id, chains.function.statement(at)?.span, role)),
            }
        }
        let has = |wanted| uses.iter().any(|&(.., role)| role == wanted);
        // A block that is freed through it, and that came from elsewhere, may have no other owner.
        (!(has(Role::Released) && has(Role::Shared))).then_some(uses)
    }

    fn accounts_for(&self, name: Name, mention: Location, is_bare: bool) -> bool {
        let covers = |at: &Location| at.file == mention.file && at.span.covers(mention.span);
        let program = self.def_use.program;
        let is_variable = || {
            let mut around = program.function_ids().filter(|&id| covers(&program.definition(id).location));
            around.any(|id| program.function(id).vars.iter().any(|var| var.name == Some(name)))
        };
        let is_accounted =
            self.accounted.get(&name).is_some_and(|all| all.iter().any(covers)) || is_bare && is_variable();
        if !is_accounted {
            tracing::debug!(%name, file = ?mention.file.path(), offset = mention.span.start, "a member is named unseen");
        }
        is_accounted
    }
}
