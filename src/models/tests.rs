use super::built_in::{ENTRIES, FILES};
use super::table::Table;
use super::{Binding, Effect, Model, Resolver, Traits, libraries, model, parse, traits};
use crate::workspace::fixture;

fn models() -> impl Iterator<Item = &'static Model> {
    ENTRIES.entries().filter_map(|entry| model(entry.model.name.into()))
}

#[test]
fn every_file_of_the_folder_is_read() {
    for (folder, files) in [("", FILES), ("libraries", libraries::FILES)] {
        let folder =
            std::fs::read_dir(format!("{}/src/models/data/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        for name in folder.map(|entry| entry.unwrap().file_name().into_string().unwrap()) {
            assert!(!name.ends_with(".models") || files.iter().any(|(listed, _)| *listed == name), "{name}");
        }
    }
}

#[test]
fn a_mistake_names_its_line() {
    let faults = [
        ("version 1\n# Text\n\nf (tuoch)", "4: `tuoch` says nothing about an argument"),
        ("version 1\nf ()\ng f (_)", "3: `f` has a model already"),
        ("version 1\r\nf (_) new", "2: `new` is no outcome"),
        ("version 1\nf (_) within:1", "2: there is no argument 1"),
        ("version 1\nf (... keep, _)", "2: this is no model"),
        ("version 1\nf*g ()", "2: `f*g` is not the name of a function"),
        ("# Text\nversion 2\nnew words", "2: this heaplive reads version 1 of models, not 2"),
        ("f ()", "1: the version is missing"),
    ];
    for (text, expected) in faults {
        let message = parse::add_versioned(text, &mut Table::default()).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn a_name_beats_a_family_and_a_long_prefix_a_short_one() {
    let mut table = Table::default();
    parse::add("a_* (... lend)\na_b_* (... keep)\na_b_c ()", &mut table).unwrap();
    let found =
        ["a_x", "a_b_x", "a_b_c", "a", "aé"].map(|name| table.get(name).map(|entry| entry.model.name));
    assert_eq!(found, [Some("a_*"), Some("a_b_*"), Some("a_b_c"), None, None]);
}

#[test]
fn what_is_written_reads_back() {
    for entry in ENTRIES.entries().chain(libraries::TABLE.entries()) {
        let mut table = Table::default();
        parse::add(&entry.model.to_string(), &mut table).unwrap();
        assert_eq!(table.get(entry.model.name).unwrap().model, entry.model);
    }
}

#[test]
fn no_library_has_a_name_of_the_checked_models() {
    for entry in libraries::TABLE.entries() {
        assert!(ENTRIES.get(entry.model.name).is_none(), "{}", entry.model.name);
    }
}

/// The headers are those that each file names. With `HEAPLIVE_ALL_HEADERS`, one that is missing fails.
#[cfg(target_os = "linux")]
#[test]
fn the_libraries_models_agree_with_their_headers() {
    use crate::ir::Type;
    use crate::workspace::{Options, Workspace};

    for (file, text) in libraries::FILES {
        let values = |key: &'static str| {
            text.lines().filter_map(move |line| line.strip_prefix(key)).flat_map(str::split_whitespace)
        };
        let mut table = Table::default();
        parse::add_versioned(text, &mut table).unwrap();
        let includes: String = values("# headers:").map(|header| format!("#include <{header}>\n")).collect();
        if includes.is_empty() {
            continue;
        }
        let names = || table.entries().filter(|entry| !entry.is_opaque).map(|entry| entry.model.name);
        let mentions: String = names().map(|name| format!("#undef {name}\n(void){name};\n")).collect();
        let flags =
            std::process::Command::new("pkg-config").arg("--cflags").args(values("# pkg-config:")).output();
        let flags = flags.map_or(String::new(), |output| String::from_utf8(output.stdout).unwrap());
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("compile_flags.txt"), flags.replace(' ', "\n")).unwrap();
        let mut workspace = Workspace::new(folder.path(), Options::default());
        fixture::edit(
            &mut workspace,
            "all.c",
            &format!("#define _GNU_SOURCE\n{includes}void f(void) {{\n{mentions}}}"),
        );
        let snapshot = fixture::snapshot(&mut workspace);
        let prototypes = &snapshot.program.units.first().unwrap().prototypes;
        let signature = |name: &'static str| match &prototypes.get(&name.into())?.ty {
            Type::Function(signature) => Some((name, signature)),
            _ => None,
        };
        let declared: Vec<_> = names().filter_map(signature).collect();
        let wrong: Vec<_> = declared
            .iter()
            .filter(|(name, it)| !table.get(name).unwrap().model.fits(it))
            .map(|it| it.0)
            .collect();
        assert!(wrong.is_empty(), "{file}: {wrong:?}");
        assert!(
            declared.len() > 20 || std::env::var_os("HEAPLIVE_ALL_HEADERS").is_none(),
            "{file}: {}",
            declared.len()
        );
    }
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
        for position in parse::positions(model) {
            assert!(!model.effects(position.into()).is_empty(), "{}", model.name);
        }
    }
}

#[test]
fn what_is_allocated_can_be_released() {
    for allocator in models() {
        if let Some(releaser) = allocator.partner() {
            assert_eq!(
                model(releaser.into()).unwrap().params,
                [[Effect::Release(releaser)]],
                "{}",
                allocator.name
            );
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
