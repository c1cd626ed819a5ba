use super::built_in::{ENTRIES, FILES};
use super::{Binding, Effect, Model, Resolver, Returns, Traits, model, parse, traits};
use crate::workspace::fixture;

fn models() -> impl Iterator<Item = &'static Model> {
    ENTRIES.keys().filter_map(|&name| model(name.into()))
}

#[test]
fn every_file_of_the_folder_is_read() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/models/data")).unwrap();
    for name in folder.map(|entry| entry.unwrap().file_name().into_string().unwrap()) {
        assert!(name == "README.md" || FILES.iter().any(|(listed, _)| *listed == name), "{name}");
    }
}

#[test]
fn a_mistake_names_its_line() {
    let error = |text| parse::add_entries(text, &mut Default::default()).unwrap_err().to_string();
    assert_eq!(error("# Text\n\nf (tuoch)"), "3: this is no model");
    assert_eq!(error("f ()\ng f (_)"), "2: `f` has a model already");
}

#[test]
fn a_function_may_have_traits_and_no_model() {
    assert_eq!((model("dlopen".into()), traits("dlopen".into())), (None, Traits::LOADS_CODE));
}

#[test]
fn a_name_binds_in_the_order_of_precedence() {
    let binding = |caller: &str, other: &str, name: &str| {
        let caller = format!("{caller}\nvoid caller(void) {{ (void){name}; }}");
        let snapshot = fixture::project(&[("a.c", &caller), ("b.c", other)]);
        let program = &snapshot.program;
        let caller = program.function_ids().find(|&id| program.function(id).name == "caller").unwrap();
        let resolver = Resolver::new(program.clone(), snapshot.models.clone());
        match resolver.resolve(program.unit_id(caller), name.into()).binding {
            Binding::Definitions(_) => "definition",
            Binding::Library { stand_ins: [], .. } => "library",
            Binding::Library { .. } => "library or stand-in",
            Binding::Declared(_) => "attributes",
            Binding::Unknown => "unknown",
        }
    };
    let (header, own) = ("#include <stdio.h>\n", "int puts(const char *s) { return 0; }");
    assert_eq!(binding(&format!("{header}{own}"), "", "puts"), "definition");
    assert_eq!(binding("int puts(const char *);", own, "puts"), "definition");
    assert_eq!(binding(header, own, "puts"), "library or stand-in");
    assert_eq!(binding("int puts(const char *);", "", "puts"), "library");
    let declared = "void *make(void) __attribute__((malloc));";
    assert_eq!(binding(declared, "void *make(void) { return 0; }", "make"), "definition");
    assert_eq!(binding(declared, "", "make"), "attributes");
    assert_eq!(binding("void *make(void);", "", "make"), "unknown");
}

#[test]
fn every_position_names_an_argument() {
    for model in models() {
        let by_effects = model.params.iter().flatten().flat_map(|effect| match *effect {
            Effect::CopyFrom(at) | Effect::StoreWithin(at) | Effect::Spawns(at) => vec![at],
            Effect::CallsBack(sources) => sources.into_iter().flatten().collect(),
            _ => Vec::new(),
        });
        let by_result = match model.returns {
            Returns::Argument(at) | Returns::ArgumentOrFresh(at) | Returns::Within(at) => Some(at),
            _ => None,
        };
        for position in by_effects.chain(by_result) {
            assert!(!model.effects(position.into()).is_empty(), "{}", model.name);
        }
    }
}

#[test]
fn what_is_allocated_can_be_released() {
    for allocator in models() {
        if let Some(releaser) = allocator.partner() {
            assert_eq!(ENTRIES[releaser].model.params, [[Effect::Release(releaser)]], "{}", allocator.name);
        }
    }
}

#[test]
fn a_builtin_is_its_plain_function_unless_it_has_none() {
    assert_eq!(model("__builtin_strlen".into()).unwrap().name, "strlen");
    assert!(model("__builtin_trap".into()).is_some() && model("trap".into()).is_none());
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[test]
fn the_models_agree_with_the_systems_prototypes() {
    use crate::ir::Type;
    use crate::workspace::{Options, Workspace};

    const HEADERS: &str = "arpa/inet assert ctype dirent dlfcn err errno error fcntl fnmatch getopt glob grp ifaddrs \
        inttypes langinfo libgen libintl locale malloc math net/if netdb poll pthread pwd regex sched search semaphore \
        setjmp signal stdio stdlib string strings sys/epoll sys/file sys/mman sys/random sys/resource sys/select \
        sys/socket sys/stat sys/statfs sys/statvfs sys/time sys/times sys/utsname sys/wait syslog termios threads time \
        unistd utime wchar wctype";
    let includes: String =
        HEADERS.split_whitespace().map(|header| format!("#include <{header}.h>\n")).collect();
    let mentions: String =
        models().map(|Model { name, .. }| format!("#undef {name}\n(void){name};\n")).collect();
    let folder = tempfile::tempdir().unwrap();
    let mut workspace = Workspace::new(folder.path(), Options::default());
    fixture::edit(
        &mut workspace,
        "all.c",
        &format!("#define _GNU_SOURCE\n{includes}void f(void) {{\n{mentions}}}"),
    );
    let snapshot = fixture::snapshot(&mut workspace);

    let mut checked = 0;
    for (name, prototype) in snapshot.program.units.first().unwrap().prototypes.iter() {
        let (Some(model), Type::Function(signature)) = (model(*name), &prototype.ty) else { continue };
        // A record may be a transparent union of pointers, or a number such as `in_addr`.
        let agrees = |(ty, effects): (&Type, &Vec<Effect>)| {
            matches!(ty, Type::Record(_)) || ty.may_be_pointer() != effects.is_empty()
        };
        let params = signature.params.as_deref().unwrap_or_default();
        assert!(params.len() == model.params.len() && params.iter().zip(&model.params).all(agrees), "{name}");
        assert_eq!(signature.variadic, model.rest.is_some(), "{name}");
        assert_eq!(signature.result.may_be_pointer(), model.returns_pointer(), "{name}");
        let returns = !matches!(model.control, super::Control::Exits | super::Control::Jumps);
        assert_eq!(prototype.attributes.noreturn, !returns, "{name}");
        checked += 1;
    }
    assert!(checked > 700, "only {checked} models have prototypes");
}
