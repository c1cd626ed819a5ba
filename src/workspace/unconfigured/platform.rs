//! Tells the files that are meant for another operating system.

use std::path::Path;

use crate::workspace::target::System;
use crate::workspace::words::is_among;

const WINDOWS: &str = "win win32 win64 w32 windows winnt wince winrt uwp msvc vcbuild mingw iocp";
const DARWIN: &str = "darwin mac macos macosx osx apple ios cocoa fsevents";
const BSD: &str = "bsd freebsd netbsd openbsd dragonfly";
const OTHERS: &str = "aix ibmi os390 zos os400 hpux irix solaris sunos illumos haiku beos hurd qnx cygwin dos msdos \
    os2 vms amiga netware symbian vxworks emscripten android";

/// These mean other things too, unless they name a folder or end a longer name.
const AMBIGUOUS: &str = "win windows mac apple ios bsd dos vms";

/// The headers that only another system has, if this one lacks them.
const HEADERS: &str = "windows.h winsock*.h ws2*.h winerror.h mswsock.h mach/* \
    corefoundation/* commoncrypto/* sys/event.h sys/devpoll.h";

/// Whether a word in a file's or a folder's name is that of a system other than `system`.
pub fn is_foreign_name(name: &str, system: System) -> bool {
    let foreign = match system {
        System::Msvc | System::Mingw => [DARWIN, BSD, OTHERS, "linux unix posix kqueue"],
        System::Darwin => [WINDOWS, OTHERS, "linux", "freebsd netbsd openbsd dragonfly"],
        System::Unix(_) => [WINDOWS, DARWIN, "linux", ""],
        System::Linux | System::Bare | System::Other => [WINDOWS, DARWIN, BSD, OTHERS],
    };
    let name = name.to_ascii_lowercase();
    let words: Vec<_> = name.trim_end_matches(".c").split(['_', '-', '.']).collect();
    let is_platform = |(index, word): (usize, &&str)| {
        let is_last = index + 1 == words.len() && (index > 0 || !name.ends_with(".c"));
        foreign.iter().any(|names| is_among(word, names)) && (is_last || !is_among(word, AMBIGUOUS))
    };
    // As in `openbsd-compat`, which brings that system's functions to others.
    !words.contains(&"compat") && words.iter().enumerate().any(is_platform)
}

pub fn is_foreign_path(path: &Path, system: System) -> bool {
    path.iter().any(|name| is_foreign_name(&name.to_string_lossy(), system))
}

pub fn is_system_specific_header(name: &str) -> bool {
    is_among(&name.to_ascii_lowercase(), HEADERS)
}
