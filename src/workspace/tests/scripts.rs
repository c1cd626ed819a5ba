//! What is taken from the build scripts of a project that has no database.

use fastrand::Rng;

use super::{Project, Scope};
use crate::workspace::target::Invocation;
use crate::workspace::unconfigured::Packages;

/// A file that fails unless `config.h` and its options make each condition true.
fn expecting(conditions: &[&str]) -> String {
    let tests =
        conditions.iter().map(|condition| format!("#if !({condition})\n#error {condition}\n#endif\n"));
    format!("#include \"config.h\"\n{}", tests.collect::<String>())
}

const CMAKE: &str = r#"
cmake_minimum_required(VERSION 3.20)
project(demo VERSION 2.5.1 LANGUAGES C) # A comment (with a parenthesis
option(WITH_CACHE "On by default" ON)
option(WITH_TRACE "Off by default")
list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(Probes)
foreach(header IN ITEMS stdio.h sys/none.h)
  probe_header(${header})
endforeach()
check_symbol_exists(strdup "string.h" HAS_COPY)
check_type_size("long long" WIDE_BYTES)
check_c_source_compiles("int main(void) { return undeclared(); }" HAS_MAGIC)
check_c_source_compiles("int main(void) { int fail[1 - 2]; return 0; }" HAS_MAGIC_TOO)
if(HAS_MAGIC_TOO)
  add_definitions(-DWRONG)
endif()
if(WIN32 OR (NOT WITH_CACHE AND UNIX))
  add_definitions(-DWRONG)
elseif(CMAKE_SYSTEM_NAME MATCHES "^[A-Z]" AND NOT WITH_TRACE)
  add_definitions(-DRIGHT)
endif()
configure_file(config.h.cmake ${CMAKE_BINARY_DIR}/config.h)
include_directories(${CMAKE_BINARY_DIR})
add_subdirectory(lib)
add_executable(demo main.c)
target_link_libraries(demo PRIVATE core)
"#;
const CMAKE_MODULE: &str = r#"
macro(probe_header name)
  string(TOUPPER "${name}" upper)
  string(REGEX REPLACE "[./]" "_" upper ${upper})
  check_include_file(${name} FOUND_${upper})
endmacro()
"#;
const CMAKE_LIBRARY: &str = r#"
file(GLOB sources *.c)
add_library(core ${sources})
target_compile_definitions(core PRIVATE M_inside $<$<BOOL:${WITH_TRACE}>:M_trace> PUBLIC M_shared)
"#;
const CMAKE_TEMPLATE: &str =
    "#cmakedefine WITH_CACHE\n#cmakedefine01 WITH_TRACE\n#cmakedefine FOUND_STDIO_H 1
#cmakedefine FOUND_SYS_NONE_H 1\n#cmakedefine HAS_COPY 1\n#cmakedefine HAS_MAGIC 1\n#define WIDE ${WIDE_BYTES}
#define MINOR @PROJECT_VERSION_MINOR@\n#define UNSET @UNSET@\n";

#[test]
fn cmake() {
    let main = expecting(&[
        "defined WITH_CACHE && WITH_TRACE == 0 && defined WITH_TRACE",
        "FOUND_STDIO_H && !FOUND_SYS_NONE_H && HAS_COPY && !HAS_MAGIC",
        "WIDE == 8 && MINOR == 5 && !defined UNSET",
        "RIGHT && !WRONG",
    ]);
    let mut project = Project::new(&[
        ("CMakeLists.txt", CMAKE),
        ("cmake/Probes.cmake", CMAKE_MODULE),
        ("config.h.cmake", CMAKE_TEMPLATE),
        ("lib/CMakeLists.txt", CMAKE_LIBRARY),
        ("lib/core.c", ""),
        ("main.c", &main),
    ]);
    project.check(&["lib/core.c inside shared", "main.c shared"]);
    project.write("CMakeLists.txt", &CMAKE.replace("\"On by default\" ON", "\"\" OFF"));
    assert_eq!(project.warnings().len(), 2);
    project.write("CMakeLists.txt", CMAKE);
    project.write("build/CMakeCache.txt", "");
    project.write("build/config.h", "#define M_real");
    assert_eq!(project.units(Scope::Project)[1], "main.c real shared");
}

const AUTOCONF: &str = r#"
AC_INIT([demo], [1.0])
AC_CONFIG_HEADERS([config.h])
dnl It's a comment.
AC_DEFUN([DEMO_SWITCH], [AC_ARG_ENABLE([$1], [AS_HELP_STRING([--enable-$1], [Turn it on, please])], [], [enable_$1=$2])])
DEMO_SWITCH([cache], [yes])
DEMO_SWITCH([trace], [no])
AS_IF([test "x$enable_cache" = xyes], [AC_DEFINE([CACHE], [1], [Why])], [AC_DEFINE([WRONG])])
if test "$enable_trace" != no; then
  AC_DEFINE(TRACE, 1, [Why])
fi
case "$host_os" in
  mingw*|cygwin*) slots=1 ;;
  *) slots=4 ;;
esac
AC_DEFINE_UNQUOTED([SLOTS], [$slots])
AC_CHECK_HEADERS([stdio.h sys/none.h])
AC_CHECK_FUNC([pledge], [AC_DEFINE([SANDBOX])])
AC_CHECK_SIZEOF([long long])
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[#include <time.h>]], [[struct tm t[1]; return t[0].tm_sec;]])], [AC_DEFINE([HAS_TM])])
AM_CONDITIONAL([CACHE], [test "$enable_cache" = yes])
AC_CONFIG_COMMANDS([more], [echo '#define M_late' >late.h])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
"#;
const AUTOMAKE: &str =
    "demo_SOURCES = main.c\nif CACHE\ndemo_CPPFLAGS = -DM_cache\nelse\ndemo_CPPFLAGS = -DM_none\nendif\n";

#[test]
fn autoconf() {
    let conditions = [
        "CACHE && !WRONG && !TRACE && SLOTS == 4",
        "HAVE_STDIO_H && !HAVE_SYS_NONE_H && !SANDBOX && SIZEOF_LONG_LONG == 8 && HAS_TM",
    ];
    let main = expecting(&conditions) + "#include \"late.h\"\n#if HAVE_STRDUP\n#define M_presumed\n#endif";
    let mut project =
        Project::new(&[("configure.ac", AUTOCONF), ("Makefile.am", AUTOMAKE), ("main.c", &main)]);
    project.check(&["main.c cache late presumed"]);
    let names = ["CACHE", "TRACE", "SLOTS", "HAVE_STDIO_H", "HAVE_SYS_NONE_H", "SIZEOF_LONG_LONG", "HAS_TM"];
    project.write("config.h.in", &names.map(|name| format!("#undef {name}\n")).concat());
    project.check(&["main.c cache late"]);
}

const MESON: &str = r#"
project('demo', 'c', version: '1.0')
cc = meson.get_compiler('c')
conf = configuration_data()
foreach name : ['stdio.h',
                'sys/none.h']
  conf.set10('FOUND_' + name.to_upper().underscorify(), cc.has_header(name))
endforeach
if get_option('trace').enabled() or host_machine.system() == 'windows'
  conf.set('WRONG', 1)
elif get_option('cache')
  conf.set('SLOTS', get_option('slots') > 2 ? get_option('slots') : 2)
endif
conf.set('HAS_NONE', dependency('none', required: false).found())
configure_file(output: 'config.h', configuration: conf)
add_project_arguments('-DM_@0@'.format('project'), language: 'c')
executable('demo', files('main.c'), c_args: ['-DM_own'])
"#;

#[test]
fn meson() {
    let options = "option('cache', type: 'boolean')\noption('trace', type: 'feature')\noption('slots', type: 'integer', value: 4)";
    let main =
        expecting(&["FOUND_STDIO_H && !FOUND_SYS_NONE_H", "SLOTS == 4 && !WRONG && !defined HAS_NONE"]);
    Project::new(&[("meson.build", MESON), ("meson_options.txt", options), ("main.c", &main)])
        .check(&["main.c own project"]);
}

const MAKE: &str = "include config.mk
ifeq ($(WITH_CACHE),yes)
\tFLAGS += -DM_cache
else
\tFLAGS += -DM_none
endif
ifneq (,$(findstring Plan9,$(shell uname -s)))
FLAGS += -DM_other
endif
FLAGS += -DM_bundled -Ideps/alloc/include
%.o: %.c
\t@printf 'CC\\n'; $(CC) $(FLAGS) -DEMPTY='' -c $<
tool.o: tool.c
\t$(CC) -DM_tool -c $<
";

#[test]
fn make() {
    let settings = "WITH_CACHE ?= yes\nFLAGS := -Iapi \\\n  -DM_base # -DM_comment\n";
    let files = [
        ("Makefile", MAKE),
        ("config.mk", settings),
        ("a.c", "#if EMPTY + 1 != 1\n#error\n#endif"),
        ("tool.c", ""),
        ("deps/alloc/configure.ac", ""),
    ];
    Project::new(&files).check(&["a.c base cache", "tool.c tool"]);
}

const CONFIGURE: &str = r##"#!/bin/sh
CACHE=YES
for option; do case "$option" in --no-cache) CACHE=NO ;; esac; done
have() {
    cat <<END >>objs/config.h
#define $1 ${2:-1}
END
}
echo >objs/config.h
[ $CACHE = YES ] && have CACHE || have WRONG
for name in stdio none; do
    echo "#include <$name.h>
int main(void) { printf(\"%d\", (int)sizeof(short)); }" >objs/try.c
    if ${CC:-cc} -o objs/try objs/try.c 2>/dev/null; then
        have `echo FOUND_$name | tr a-z A-Z` $(objs/try)
    fi
done
touch ran
"##;

#[test]
fn a_configure_script_is_followed_and_not_run() {
    let main = expecting(&["CACHE && !WRONG", "FOUND_STDIO == 2 && !FOUND_NONE"]);
    let mut project = Project::new(&[("configure", CONFIGURE), ("main.c", &main)]);
    project.check(&["main.c"]);
    assert_eq!(project.root().read_dir().unwrap().count(), 2);
}

#[test]
fn a_template_needs_no_script() {
    let main = expecting(&["HAVE_STDIO_H && DEMO_HAVE_STRDUP && !HAVE_PLEDGE && !FEATURE && LIMIT == 3"]);
    for (name, directive) in [("config.h.in", "#undef"), ("include/config.h.cmake", "#cmakedefine01")] {
        let lines = ["HAVE_STDIO_H", "DEMO_HAVE_STRDUP", "HAVE_PLEDGE", "FEATURE"]
            .map(|it| format!("{directive} {it}\n"));
        Project::new(&[(name, &(lines.concat() + "#define LIMIT 3")), ("main.c", &main)]).check(&["main.c"]);
    }
}

#[test]
fn installed_libraries_are_found_by_their_pc_files() {
    let system = Project::new(&[
        ("pc/gui-2.pc", "prefix=$ROOT\nVersion: 2.0\nRequires: base >= 1\nCflags: -I${prefix}/gui-2"),
        ("pc/gui-3.pc", "Version: 3.0\nRequires: base\nCflags: -I${pcfiledir}/../gui-3"),
        ("pc/base.pc", "Version: 1.0\nCflags: -I$ROOT/base"),
        ("gui-2/gui.h", "#include <base.h>\n#define M_2"),
        ("gui-3/gui.h", "#include <base.h>\n#define M_3"),
        ("base/base.h", "#define M_base"),
    ]);
    let mut project = Project::new(&[("a.c", "#include <gui.h>")]).with_compiler();
    let survey = project.workspace.toolchains.survey(&Invocation::default());
    survey.install(Packages::in_folders([system.root().join("pc")]));
    project.check(&["a.c 3 base"]);
    project.write("Makefile", "CFLAGS += $(shell pkg-config --cflags gui-2)");
    project.check(&["a.c 2 base"]);
}

#[test]
fn files_for_other_systems_are_left_out() {
    let windows = "#include <windows.h>\nint f(void) { DWORD d = 0; return d; }";
    let files = [
        ("a.c", ""),
        ("port/win32/file.c", windows),
        ("clock_darwin.c", "#include <mach/mach.h>"),
        ("openbsd.c", ""),
        ("mac.c", "#error"),
    ];
    let mut project = Project::new(&files);
    assert!(project.warnings()[0].starts_with("clock_darwin.c: this file and 1 more are for other systems"));
    assert_eq!(project.units(Scope::Project), ["a.c", "mac.c", "openbsd.c"]);
    assert_eq!(project.snapshot(Scope::Project).closed, Some(false));
    project.edit("port/win32/file.c", windows);
    assert_eq!(project.units(Scope::Project).len(), 4);
    assert_eq!(Project::new(&files[1..2]).units(Scope::Project), ["port/win32/file.c"]);
}

#[test]
fn a_script_that_never_ends_is_cut_short() {
    for (name, text) in [
        ("CMakeLists.txt", "set(a x)\nwhile(1)\nset(a ${a}${a})\nendwhile()"),
        ("CMakeLists.txt", "add_subdirectory(.)"),
        ("meson.build", "subdir('.')"),
        ("configure.ac", "m4_define([A], [A])\nA"),
        ("configure", "#!/bin/sh\nf() { a=x$a$a; f; }\nf"),
        ("Makefile", "CFLAGS = $(CFLAGS) x\ninclude Makefile"),
    ] {
        Project::new(&[(name, text), ("a.c", "")]).check(&["a.c"]);
    }
}

#[test]
fn no_damage_to_a_script_is_a_fault() {
    const PIECES: [&str; 20] = [
        "(", ")", "[", "]", "{", "}", "$", "${", "$(", "\"", "'", "`", "\\", "\n", "#", "é", "<<", "@", ":",
        "$<",
    ];
    let scripts = [
        ("CMakeLists.txt", CMAKE),
        ("CMakeLists.txt", CMAKE_LIBRARY),
        ("configure.ac", AUTOCONF),
        ("meson.build", MESON),
        ("Makefile", MAKE),
        ("configure", CONFIGURE),
    ];
    let (mut random, rounds) =
        (Rng::with_seed(1), std::env::var("HEAPLIVE_PROGRAMS").map_or(100, |it| it.parse().unwrap()));
    for (name, original) in scripts {
        let mut project = Project::new(&[("a.c", "")]);
        for _ in 0..rounds {
            let mut text = original.to_owned();
            for _ in 0..random.usize(1..6) {
                let start = text.floor_char_boundary(random.usize(..=text.len()));
                let end = text.floor_char_boundary(if random.u8(..10) == 0 {
                    text.len()
                } else {
                    start + random.usize(..4)
                });
                text.replace_range(start..end, random.choice(PIECES).unwrap());
            }
            project.write(name, &text);
            assert!(project.workspace.layout().warnings.is_empty(), "{text}");
        }
    }
}
