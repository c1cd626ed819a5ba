use super::{Effect, MODELS, Returns, model};

#[test]
fn every_position_names_an_argument() {
    for model in MODELS.values() {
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
    for allocator in MODELS.values() {
        if let Some(releaser) = allocator.partner() {
            assert_eq!(MODELS[releaser].params, [[Effect::Release(releaser)]], "{}", allocator.name);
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
    use crate::workspace::{Options, Workspace, fixture};

    const HEADERS: &str = "arpa/inet assert ctype dirent dlfcn err errno error fcntl fnmatch getopt glob grp ifaddrs \
        inttypes langinfo libgen libintl locale malloc math net/if netdb poll pthread pwd regex sched search semaphore \
        setjmp signal stdio stdlib string strings sys/epoll sys/file sys/mman sys/random sys/resource sys/select \
        sys/socket sys/stat sys/statfs sys/statvfs sys/time sys/times sys/utsname sys/wait syslog termios threads time \
        unistd utime wchar wctype";
    let includes: String =
        HEADERS.split_whitespace().map(|header| format!("#include <{header}.h>\n")).collect();
    let mentions: String = MODELS.keys().map(|name| format!("#undef {name}\n(void){name};\n")).collect();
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
