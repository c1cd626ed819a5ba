//! What this system has, under the names that Autoconf, CMake and Meson projects give it.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::packages::Packages;
use super::probe::{Compiled, Probe, Question, includes, names_in};
use crate::preprocess::{Files, Header, Include};
use crate::source::Name;
use crate::workspace::store::Store;
use crate::workspace::toolchain::Toolchain;

/// The headers whose declarations count as what the system has.
const SURVEYED: &str = "arpa/inet ctype dirent dlfcn err errno fcntl fnmatch getopt glob grp iconv ifaddrs \
    inttypes langinfo libgen limits locale math netdb netinet/in poll pthread pwd regex setjmp signal stdarg \
    stdio stdlib string strings sys/file sys/ioctl sys/mman sys/random sys/resource sys/select sys/socket \
    sys/stat sys/statvfs sys/time sys/types sys/uio sys/un sys/utsname sys/wait syslog termios time unistd \
    utime wchar wctype malloc net/if sched search semaphore spawn sys/auxv sys/epoll sys/eventfd sys/inotify \
    sys/prctl sys/sendfile sys/signalfd sys/statfs sys/timerfd sys/times sys/xattr execinfo ftw mntent pty shadow";

pub struct Survey {
    pub toolchain: Toolchain,
    /// Every name in the surveyed headers, in capitals.
    names: OnceLock<FxHashSet<String>>,
    packages: OnceLock<Packages>,
    /// The answers of `Probe`, which are needed again each time that the disk is looked at.
    pub(super) compiled: DashMap<Question, Option<Compiled>, FxBuildHasher>,
    pub(super) declared: DashMap<Question, Arc<FxHashSet<Name>>, FxBuildHasher>,
}

impl Survey {
    pub fn new(toolchain: Toolchain) -> Self {
        let (names, packages, compiled, declared) = Default::default();
        Self { toolchain, names, packages, compiled, declared }
    }

    #[cfg(test)]
    pub fn install(&self, packages: Packages) {
        assert!(self.packages.set(packages).is_ok());
    }

    /// None are known for another machine, or for one without a compiler.
    pub fn packages(&self) -> &Packages {
        let installed =
            || self.toolchain.is_this_machines.then(|| Packages::installed(&self.toolchain.folders));
        self.packages.get_or_init(|| installed().unwrap_or_default())
    }

    /// Whether the C library's headers have a name, which is given in capitals.
    pub(super) fn has_name(&self, name: &str, store: &Store) -> bool {
        let survey = || {
            let probe = Probe { survey: self, store };
            let headers: Vec<_> = SURVEYED.split(' ').map(|name| format!("{name}.h")).collect();
            let text =
                includes(headers.iter().map(String::as_str).filter(|name| probe.has_header(name, &[])));
            let expanded = probe.expand(&(text, vec!["-D_GNU_SOURCE".into()]));
            expanded.iter().flat_map(names_in).map(|name| name.to_ascii_uppercase()).collect()
        };
        self.names.get_or_init(survey).contains(name)
    }

    /// The value of a macro such as `HAVE_UNISTD_H`, `HAVE_STRDUP` or `SIZEOF_INT`, perhaps after a
    /// project's own prefix.
    pub fn presume(&self, name: &str, store: &Store) -> Option<u32> {
        if let Some((_, ty)) = name.split_once("SIZEOF_").filter(|(prefix, _)| !prefix.ends_with("LG_")) {
            return self.size_of(ty).map(u32::from);
        }
        let has = |name: &str| self.has_name(name, store);
        let found = match name.strip_prefix("HAVE_").or(name.split_once("_HAVE_").map(|(_, thing)| thing)) {
            None => matches!(name, "STDC_HEADERS" | "TIME_WITH_SYS_TIME"),
            Some(thing) if let Some(header) = thing.strip_suffix("_H") => {
                let (header, probe) = (header.to_ascii_lowercase() + ".h", Probe { survey: self, store });
                [header.replacen('_', "/", 1), header].iter().any(|name| probe.has_header(name, &[]))
            }
            // A struct, or a struct and its member.
            Some(thing) if let Some(words) = thing.strip_prefix("STRUCT_") => {
                has(words)
                    || words.match_indices('_').any(|(at, _)| has(&words[..at]) && has(&words[at + 1..]))
            }
            Some(thing) => has(thing.strip_prefix("DECL_").unwrap_or(thing)),
        };
        found.then_some(1)
    }

    fn size_of(&self, ty: &str) -> Option<u8> {
        let layout = self.toolchain.layout;
        Some(match ty.trim_start_matches("UNSIGNED_") {
            "CHAR" => 1,
            "SHORT" | "SHORT_INT" => 2,
            "INT" | "FLOAT" | "PID_T" => 4,
            "WCHAR_T" => layout.wchar,
            "LONG" | "LONG_INT" | "OFF_T" => layout.long,
            "LONG_LONG" | "LONG_LONG_INT" | "DOUBLE" | "TIME_T" => 8,
            "VOID_P" | "VOIDP" | "CHAR_P" | "SIZE_T" => layout.pointer,
            _ => return None,
        })
    }
}

/// The headers that a test program sees.
pub(super) struct System<'a> {
    pub toolchain: &'a Toolchain,
    pub folders: Vec<PathBuf>,
    pub store: &'a Store,
}

impl System<'_> {
    pub fn header(&self, name: &str, first_folder: usize) -> Option<Header> {
        let mut folders = self.folders.iter().enumerate().skip(first_folder);
        let found = folders.find_map(|(index, folder)| {
            let source = self.store.source(self.store.locate(&folder.join(name))?).ok()?;
            Some(Header { source, system: true, folder: Some(index) })
        });
        found.or_else(|| self.toolchain.built_in(name))
    }
}

impl Files for System<'_> {
    fn find(&self, include: &Include) -> Option<Header> {
        self.header(&include.name, include.after.map_or(0, |folder| folder + 1))
    }
}
