//! The macros of the compiler and of the standard headers. Their types and functions are in `library`.

use std::fmt::Write;

use crate::c::{DataModel, Options};

pub(super) struct Header {
    pub text: &'static str,
    /// The real header has names that this one lacks.
    pub abridged: bool,
}

/// Headers of which only types and functions are known.
const WITHOUT_MACROS: &str = "alloca.h arpa/inet.h complex.h ctype.h dirent.h dlfcn.h endian.h errno.h fcntl.h \
    fenv.h float.h getopt.h locale.h malloc.h math.h memory.h pthread.h sched.h semaphore.h setjmp.h signal.h \
    stdatomic.h string.h strings.h sys/mman.h sys/socket.h sys/stat.h sys/time.h sys/types.h sys/wait.h \
    tgmath.h threads.h time.h uchar.h unistd.h wchar.h wctype.h";

pub(super) fn header(name: &str) -> Option<Header> {
    let (text, abridged) = match name {
        "assert.h" => ("#define assert assert", false),
        "goblint.h" | "seahorn/seahorn.h" | "stdalign.h" => ("", false),
        "stddef.h" => ("#define offsetof __builtin_offsetof", false),
        "stdbool.h" => ("#define bool _Bool\n#define true 1\n#define false 0", false),
        "stdnoreturn.h" => ("#define noreturn _Noreturn", false),
        "iso646.h" => (include_str!("include/iso646.h"), false),
        "limits.h" => (include_str!("include/limits.h"), false),
        "stdarg.h" => ("#define va_arg __builtin_va_arg", false),
        "stdint.h" => (include_str!("include/stdint.h"), false),
        "inttypes.h" => ("#include <stdint.h>", true),
        "stdio.h" => (include_str!("include/stdio.h"), true),
        "stdlib.h" => ("#define EXIT_SUCCESS 0\n#define EXIT_FAILURE 1\n#define RAND_MAX 2147483647", true),
        _ if WITHOUT_MACROS.split(' ').any(|known| known == name) => ("", true),
        _ => return None,
    };
    Some(Header { text, abridged })
}

/// The directives that stand before every file.
pub(super) fn predefined(options: &Options) -> String {
    let mut text = String::from(include_str!("include/compiler.h"));
    text.push_str(match options.data_model {
        DataModel::Lp64 => include_str!("include/lp64.h"),
        DataModel::Ilp32 => include_str!("include/ilp32.h"),
    });
    for define in &options.defines {
        let (name, value) = define.split_once('=').unwrap_or((define, "1"));
        _ = writeln!(text, "#define {name} {}", value.replace(['\r', '\n'], " "));
    }
    text
}
