//! Lowers one definition, and tells whether an earlier result still holds.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use rustc_hash::{FxHashSet, FxHasher};

use super::asides::Abstract;
use super::file_scope::{Fault, FileScope, Opening};
use super::selection::{is_system, mentioned};
use super::sketch::sketch;
use super::{isolated, location_of};
use crate::ir::{Flaw, Function, Global, Prototype, Type};
use crate::lower::body::Head;
use crate::lower::lowerer::{Lowerer, Outcome, Problem, span_within};
use crate::lower::scope::{Scope, Symbol};
use crate::lower::unseen::{Excerpt, Plan, used_names};
use crate::preprocess::{AsideKind, Derived, Token, TokenFlags};
use crate::source::Name;
use crate::syntax::{Goal, History, Tokens, Tree};

static TRY: LazyLock<Name> = LazyLock::new(|| Name::from("__try"));
static ASM: LazyLock<Name> = LazyLock::new(|| Name::from("__asm"));

pub struct LoweredFunction {
    pub function: Arc<Function>,
    /// What the body declares with linkage and the file does not.
    pub externals: Externals,
    pub opening: Opening,
    pub opening_digest: u64,
    /// A pragma in it speaks of the whole unit.
    pub has_linkage_pragma: bool,
    tokens_digest: u64,
    excerpts_digest: u64,
    /// Other units find it for as long as this is kept.
    pub summary: Option<Arc<Derived<Abstract>>>,
    /// The names and records whose meaning in the file it may depend on.
    uses: Box<[Name]>,
    uses_digest: u64,
    /// For one that could not be read, how many records the file had. Any new one may change its sketch.
    record_count: Option<usize>,
}

#[derive(Default, PartialEq, Eq)]
pub struct Externals {
    pub globals: Vec<Global>,
    pub prototypes: Vec<(Name, Prototype)>,
}

struct Body {
    function: Function,
    externals: Externals,
    records: Vec<Name>,
}

impl LoweredFunction {
    pub fn new(
        file: &FileScope,
        tokens: &[Token],
        (excerpts, summary): (&[Excerpt], &Abstract),
        opening: Opening,
        history: Option<&mut History>,
    ) -> Self {
        let mut mentions = Tokens(&tokens[opening.body..]).names();
        if tokens[..opening.body].iter().any(|token| token.text == "[") {
            mentions.extend(used_names(&tokens[..opening.body]));
        }
        mentions.extend(excerpts.iter().flat_map(|excerpt| &excerpt.scan.names));
        let lowered = match &opening.fault {
            Some(fault) => Err(fault.clone()),
            None => isolated(|| lower_body(file, tokens, excerpts, &opening, history, &mentions)),
        };
        let record_count = lowered.is_err().then_some(file.scope.layouts.len());
        let mut body = lowered.unwrap_or_else(|fault| {
            let is_sketched = opening.fault.is_none() && !fault.is_internal && !is_system(tokens);
            let lower = |tokens: &[Token]| lower_body(file, tokens, &[], &opening, None, &[]);
            let draw = || Ok(sketch(tokens, opening.body, location_of(tokens), fault.problem.span, lower));
            let sketch = is_sketched.then(|| isolated(draw).ok()?).flatten();
            let mut body = empty_body(file, tokens, &opening, fault, &mentions);
            if let Some(sketch) = sketch {
                body.records.extend(sketch.records);
                body.function.sketch = Some(Box::new(sketch.function));
            }
            body
        });
        body.function.varies = varies(file, tokens, summary);
        let is_conditional = |it: &&Excerpt| matches!(it.kind, AsideKind::Conditional | AsideKind::Settled);
        body.function.conditionals = excerpts.iter().filter(is_conditional).map(|it| it.span).collect();
        body.function.unseen.splice(..0, excerpts.iter().filter_map(Excerpt::unseen));
        body.function.unseen.shrink_to_fit();
        let builtins = tokens.iter().map(|token| token.text).filter(|word| word.starts_with("__builtin_"));
        let uses = mentions.into_iter().chain(builtins.flat_map(mentioned)).chain(body.records);
        let uses: FxHashSet<Name> = uses.chain([opening.head.name]).collect();
        let uses: Box<[Name]> = uses.into_iter().collect();
        Self {
            function: Arc::new(body.function),
            externals: body.externals,
            opening_digest: tokens_digest(&tokens[..opening.body]),
            opening,
            has_linkage_pragma: excerpts.iter().any(|excerpt| excerpt.kind == AsideKind::Linkage),
            tokens_digest: tokens_digest(tokens),
            excerpts_digest: summary.fingerprint,
            summary: None,
            uses_digest: uses_digest(file, &uses),
            uses,
            record_count,
        }
    }

    /// Whether lowering these tokens, which come with their digest, would give this result again.
    pub fn is_current(
        &self,
        file: &FileScope,
        (tokens, digest): (&[Token], u64),
        summary: &Abstract,
        opening: &Opening,
    ) -> bool {
        self.opening == *opening
            && self.tokens_digest == digest
            && self.excerpts_digest == summary.fingerprint
            && self.uses_digest == uses_digest(file, &self.uses)
            && self.record_count.is_none_or(|count| count == file.scope.layouts.len())
            && self.function.varies == varies(file, tokens, summary)
    }
}

fn lower_body(
    file: &FileScope,
    tokens: &[Token],
    excerpts: &[Excerpt],
    opening: &Opening,
    history: Option<&mut History>,
    mentions: &[Name],
) -> Outcome<Body> {
    let origin = location_of(tokens);
    let mut scope = Scope::default();
    let mut parser = Lowerer::new(&file.scope, &mut scope, origin, file.lacks_headers, file.target);
    let tree = parser.parse_body(&opening.head, &tokens[opening.body..], history)?;
    let first_guess = opening.head.guess.clone().or(parser.guess).or_else(|| doubt(tokens));
    let skipped_macro = parser.skipped_macro;
    let is_inert = |name: Name| match file.scope.symbols.get(name) {
        Some(symbol) => matches!(symbol, Symbol::Typedef(_) | Symbol::Constant(..)),
        None => name.starts_with("__"),
    };
    let body = tree.root().child(0);
    let plan = body
        .filter(|_| !excerpts.is_empty())
        .map(|body| Plan::new(body, opening.body, origin, excerpts, &is_inert));
    let plan = plan.transpose()?;
    let mut placement = Default::default();
    // Each round that asks for another has moved a variable to memory, and two nearly always suffice.
    loop {
        let mut scope = Scope::default();
        let mut lowerer = Lowerer::new(&file.scope, &mut scope, origin, file.lacks_headers, file.target);
        (lowerer.guess, lowerer.skipped_macro) = (first_guess.clone(), skipped_macro);
        (lowerer.frame.placement, lowerer.plan) = (placement, plan.as_ref());
        lowerer.frame.contested = excerpts
            .iter()
            .filter(|it| matches!(it.kind, AsideKind::Contested(_)))
            .map(|it| it.span)
            .collect();
        let mut function = lowerer.function(&opening.head, &tokens[..opening.body], body)?;
        if lowerer.frame.is_stale {
            placement = lowerer.frame.placement;
            continue;
        }
        function.flaw = lowerer.guess.map(|guess| Flaw { guessed: true, ..flaw(guess, mentions) });
        let records = lowerer.consulted.into_inner().into_iter().collect();
        return Ok(Body { function, externals: externals(scope, &file.scope), records });
    }
}

/// Whether the function names an array that may be a pointer, has a local that may be `static`, or
/// has jumps that the graph does not show: exceptions, or those of unquoted assembly.
fn varies(file: &FileScope, tokens: &[Token], summary: &Abstract) -> bool {
    let arrays = &file.scope.varying.arrays;
    !arrays.is_empty() && tokens.iter().any(|token| arrays.contains(&token.text))
        || summary.may_be_static
        || tokens.iter().enumerate().any(|(at, token)| {
            token.text == *TRY || token.text == *ASM && Tokens(tokens).bare_assembly_end(at).is_some()
        })
}

fn doubt(tokens: &[Token]) -> Option<Problem> {
    let doubtful = tokens[1..].iter().find(|token| token.flags.contains(TokenFlags::DOUBTFUL))?;
    let span = span_within(location_of(tokens), std::slice::from_ref(doubtful));
    Some(Problem { span, detail: "a conditional tests a macro that a missing header may define".into() })
}

impl Lowerer<'_> {
    fn parse_body<'t>(
        &mut self,
        head: &Head,
        tokens: &'t [Token],
        history: Option<&mut History>,
    ) -> Outcome<Tree<'t>> {
        // Parameters hide typedefs.
        for name in head.parameters.iter().filter_map(|parameter| parameter.name) {
            self.scope.symbols.declare(name, Symbol::Constant(None, Type::Unknown));
        }
        self.parse(tokens, Goal::Block, history)
    }
}

fn empty_body(
    file: &FileScope,
    tokens: &[Token],
    opening: &Opening,
    fault: Fault,
    mentions: &[Name],
) -> Body {
    let mut scope = Scope::default();
    let mut lowerer =
        Lowerer::new(&file.scope, &mut scope, location_of(tokens), file.lacks_headers, file.target);
    let mut function = lowerer.function(&opening.head, &[], None).expect("only a body can be refused");
    function.flaw = Some(Flaw { internal: fault.is_internal, ..flaw(fault.problem, mentions) });
    // Any record may have been the cause.
    Body { function, externals: Externals::default(), records: file.scope.layouts.keys().copied().collect() }
}

fn flaw(Problem { span, detail }: Problem, mentions: &[Name]) -> Flaw {
    Flaw { span, detail, guessed: false, internal: false, mentions: mentions.to_vec() }
}

fn externals(body: Scope, file: &Scope) -> Externals {
    Externals {
        globals: body
            .globals
            .into_values()
            .filter(|global| !file.globals.contains_key(&global.name))
            .collect(),
        prototypes: body
            .prototypes
            .into_iter()
            .filter(|(name, _)| !file.prototypes.contains_key(name))
            .collect(),
    }
}

/// Does not change when the tokens only move together.
pub fn tokens_digest(tokens: &[Token]) -> u64 {
    let mut hasher = FxHasher::default();
    let origin = location_of(tokens);
    for (index, token) in tokens.iter().enumerate() {
        // What stands before a function does not change it.
        let flags =
            if index == 0 { token.flags - TokenFlags::SPACING - TokenFlags::DOUBTFUL } else { token.flags };
        let text = (!token.flags.contains(TokenFlags::LINE_NUMBER)).then_some(token.text);
        (text, token.kind, flags, token.pack, span_within(origin, std::slice::from_ref(token)))
            .hash(&mut hasher);
    }
    hasher.finish()
}

fn uses_digest(file: &FileScope, uses: &[Name]) -> u64 {
    let mut hasher = FxHasher::default();
    (file.lacks_headers, file.target).hash(&mut hasher);
    let scope = &file.scope;
    for name in uses {
        (scope.symbols.get(*name), scope.tags.get(*name), scope.prototypes.get(name)).hash(&mut hasher);
        scope.varying.constants.contains(name).hash(&mut hasher);
        scope.layouts.get(name).map(|layout| layout.digest).hash(&mut hasher);
    }
    hasher.finish()
}
