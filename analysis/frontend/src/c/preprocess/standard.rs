//! The macros of the compiler and of the standard headers. Their types and functions are in `library`.

use std::fmt::Write;

use crate::c::{DataModel, Options};

pub(super) struct Header {
    pub text: &'static str,
    /// The real header has names that this one lacks.
    pub abridged: bool,
}

/// Headers of which only types and functions are known.
const WITHOUT_MACROS: &str = "alloca.h arpa/inet.h complex.h ctype.h dirent.h dlfcn.h fcntl.h \
    fenv.h float.h getopt.h locale.h malloc.h math.h memory.h pthread.h sched.h semaphore.h setjmp.h signal.h \
    stdatomic.h string.h strings.h sys/mman.h sys/socket.h sys/stat.h sys/time.h sys/types.h sys/wait.h \
    tgmath.h threads.h time.h uchar.h unistd.h wchar.h wctype.h";

pub(super) fn header(name: &str) -> Option<Header> {
    let (text, abridged) = match name {
        "assert.h" => ("#define assert assert", false),
        "goblint.h" | "seahorn/seahorn.h" | "stdalign.h" => ("", false),
        "stddef.h" => ("#define offsetof __builtin_offsetof", false),
        "stdbool.h" => (
            "#define bool _Bool\n#define true 1\n#define false 0\n#define __bool_true_false_are_defined 1",
            false,
        ),
        "stdnoreturn.h" => ("#define noreturn _Noreturn", false),
        "iso646.h" => (include_str!("include/iso646.h"), false),
        "limits.h" => (include_str!("include/limits.h"), false),
        "stdarg.h" => ("#define va_arg __builtin_va_arg", false),
        "stdint.h" => (include_str!("include/stdint.h"), false),
        "inttypes.h" => (include_str!("include/inttypes.h"), true),
        "endian.h" => (include_str!("include/endian.h"), true),
        "err.h" => (include_str!("include/err.h"), true),
        "errno.h" => (include_str!("include/errno.h"), true),
        "stdio.h" => (include_str!("include/stdio.h"), true),
        "stdlib.h" => ("#define EXIT_SUCCESS 0\n#define EXIT_FAILURE 1\n#define RAND_MAX 2147483647", true),
        _ if WITHOUT_MACROS.split(' ').any(|known| known == name) => ("", true),
        _ => return None,
    };
    Some(Header { text, abridged })
}

/// Headers, and the macros that they have on a real system but not here. A `*` stands for any ending.
const LEFT_OUT: [(&str, &str); 25] = [
    ("arpa/inet.h sys/socket.h", "AF_* PF_* SO_* SOL_* SOCK_* MSG_* SHUT_* SCM_* CMSG_* SOMAXCONN"),
    ("arpa/inet.h", "IP_* IPV6_* IPPROTO_* INADDR_* INET_* INET6_* IN6_* hton* ntoh*"),
    ("alloca.h stdlib.h", "alloca"),
    ("assert.h", "static_assert"),
    ("complex.h tgmath.h", "I complex CMPLX* _Complex_I"),
    (
        "ctype.h",
        "isal* isascii isblank iscntrl isdigit isgraph islower isp* isspace isupper isxdigit toascii",
    ),
    ("dirent.h dlfcn.h", "DT_* _DIRENT_* MAXNAMLEN NAME_MAX PATH_MAX RTLD_*"),
    ("endian.h", "htobe* htole* be16toh be32toh be64toh le16toh le32toh le64toh"),
    ("errno.h", "errno"),
    ("fcntl.h sys/stat.h", "O_* F_* FD_CLOEXEC AT_* S_I* SEEK_* POSIX_FADV_* UTIME_* st_*"),
    ("fenv.h float.h", "FE_* FLT_* DBL_* LDBL_* DECIMAL_DIG"),
    ("inttypes.h", "PRId* PRIi* PRIo* PRIu* PRIx* PRIX* SCN*"),
    (
        "limits.h",
        "NAME_MAX PIPE_BUF LINE_MAX HOST_NAME_MAX LOGIN_NAME_MAX NGROUPS_MAX MB_LEN_MAX PTHREAD_* _POSIX*",
    ),
    ("locale.h", "LC_*"),
    (
        "math.h tgmath.h",
        "M_* FP_* MATH_* HUGE_VAL* INFINITY NAN fpclassify isfinite isinf isnan isnormal signbit",
    ),
    (
        "pthread.h sched.h semaphore.h threads.h",
        "PTHREAD_* SCHED_* SEM_FAILED CLOCK_* ONCE_FLAG_INIT thread_local",
    ),
    ("signal.h sys/wait.h", "SIG* SA_* SI_* SS_* NSIG _NSIG MINSIGSTKSZ"),
    (
        "stdalign.h stdarg.h stdatomic.h",
        "alignas alignof va_start va_end va_copy __va_copy ATOMIC_* atomic_*",
    ),
    (
        "stdint.h wchar.h wctype.h",
        "INT_LEAST* INT_FAST* UINT_LEAST* UINT_FAST* WCHAR_M* WINT_M* SIG_ATOMIC_M* WEOF",
    ),
    ("stdio.h", "stdin stdout stderr _IO* FOPEN_MAX TMP_MAX L_tmpnam P_tmpdir"),
    ("stdlib.h sys/wait.h", "WIF* WEXIT* WTERMSIG WSTOP* WNOHANG WUNTRACED WCONTINUED WCOREDUMP MB_CUR_MAX"),
    ("sys/mman.h", "MAP_* PROT_* MS_* MADV_* MCL_* POSIX_MADV_*"),
    ("stdlib.h sys/time.h sys/types.h", "FD_* ITIMER_* timeradd timersub timercmp timerclear timerisset"),
    ("time.h", "CLOCK_* CLOCKS_PER_SEC TIME_UTC TIMER_ABSTIME"),
    ("unistd.h", "_POSIX* _XOPEN_* _SC_* _PC_* _CS_* STDIN_* STDOUT_* STDERR_* F_OK R_OK W_OK X_OK SEEK_*"),
];

/// What nearly every header of the C library brings with it.
const LEFT_OUT_OF_ALL: &str = "__GLIBC* __GNU_LIBRARY__ __USE_* __WORDSIZE BYTE_ORDER LITTLE_ENDIAN BIG_ENDIAN \
    __BYTE_ORDER __LITTLE_ENDIAN __BIG_ENDIAN";

/// What GCC defines and the built-in list lacks. The first three may be names in a strictly conforming program.
const LEFT_OUT_OF_COMPILER: &str = "linux unix i386 __FLT* __DBL_* __LDBL_* __DEC* __GCC_*";

/// Whether the real header may define a macro that the built-in one lacks.
pub(super) fn may_define(header: &str, name: &str) -> bool {
    let own = LEFT_OUT.iter().filter(|(headers, _)| headers.split(' ').any(|own| own == header));
    let is_guard = name.trim_end_matches('_').ends_with("_H");
    !is_guard
        && own.map(|(_, patterns)| *patterns).chain([LEFT_OUT_OF_ALL]).any(|patterns| matches(patterns, name))
}

pub(super) fn compiler_may_define(name: &str) -> bool {
    matches(LEFT_OUT_OF_COMPILER, name)
}

fn matches(patterns: &str, name: &str) -> bool {
    patterns
        .split(' ')
        .any(|pattern| pattern.strip_suffix('*').map_or(pattern == name, |stem| name.starts_with(stem)))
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
