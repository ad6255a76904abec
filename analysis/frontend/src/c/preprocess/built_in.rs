//! The headers that stand in for the system's where those are not installed. Their types and functions are in `library`.

use crate::c::pattern::matches_any;

pub(super) struct Header {
    pub text: &'static str,
    /// The real header has names that this one lacks.
    pub abridged: bool,
}

/// The headers that come with every compiler, whether or not it has a C library.
pub(super) fn is_freestanding(name: &str) -> bool {
    matches_any(
        "float.h iso646.h limits.h stdalign.h stdarg.h stdbool.h stddef.h stdint.h stdnoreturn.h",
        name,
    )
}

/// Headers of which only types and functions are known.
const WITHOUT_MACROS: &str = "alloca.h arpa/inet.h ctype.h dirent.h dlfcn.h fcntl.h fenv.h getopt.h malloc.h math.h \
    semaphore.h setjmp.h signal.h stdatomic.h strings.h sys/mman.h sys/socket.h sys/stat.h sys/time.h sys/types.h \
    sys/wait.h tgmath.h threads.h uchar.h wctype.h";

pub(super) fn header(name: &str) -> Option<Header> {
    let (text, abridged) = match name {
        "assert.h" => (include_str!("include/assert.h"), false),
        // Without the 32-bit libraries, glibc lacks only its list of the functions that it does not implement.
        "goblint.h" | "seahorn/seahorn.h" | "gnu/stubs-32.h" | "gnu/stubs-x32.h" => ("", false),
        "float.h" => (include_str!("include/float.h"), false),
        "iso646.h" => (include_str!("include/iso646.h"), false),
        "limits.h" => (include_str!("include/limits.h"), false),
        "stdalign.h" => (include_str!("include/stdalign.h"), false),
        "stdarg.h" => (include_str!("include/stdarg.h"), false),
        "stdbool.h" => (include_str!("include/stdbool.h"), false),
        "stdckdint.h" => (include_str!("include/stdckdint.h"), false),
        "stddef.h" => (include_str!("include/stddef.h"), false),
        "stdint.h" => (include_str!("include/stdint.h"), false),
        "stdnoreturn.h" => ("#define noreturn _Noreturn", false),
        "complex.h" => ("#define complex _Complex\n#define _Complex_I 1.0iF\n#define I _Complex_I", true),
        "endian.h" => (include_str!("include/endian.h"), true),
        "err.h" => (include_str!("include/err.h"), true),
        "errno.h" => (include_str!("include/errno.h"), true),
        "inttypes.h" => (include_str!("include/inttypes.h"), true),
        "stdio.h" => (include_str!("include/stdio.h"), true),
        "stdlib.h" => (include_str!("include/stdlib.h"), true),
        _ if matches_any("locale.h memory.h pthread.h sched.h string.h time.h unistd.h wchar.h", name) => {
            ("#include <stddef.h>", true)
        }
        _ if matches_any(WITHOUT_MACROS, name) => ("", true),
        _ => return None,
    };
    Some(Header { text, abridged })
}

/// Headers, and the macros that they have on a real system but not here. A `*` stands for any ending.
const LEFT_OUT: [(&str, &str); 25] = [
    ("float.h", "FLT_* DBL_* LDBL_* DEC* INFINITY NAN"),
    ("arpa/inet.h sys/socket.h", "AF_* PF_* SO_* SOL_* SOCK_* MSG_* SHUT_* SCM_* CMSG_* SOMAXCONN"),
    ("arpa/inet.h", "IP_* IPV6_* IPPROTO_* INADDR_* INET_* INET6_* IN6_* hton* ntoh*"),
    ("alloca.h stdlib.h", "alloca"),
    ("complex.h tgmath.h", "I complex CMPLX* _Complex_I"),
    (
        "ctype.h",
        "isal* isascii isblank iscntrl isdigit isgraph islower isp* isspace isupper isxdigit toascii",
    ),
    ("dirent.h dlfcn.h", "DT_* _DIRENT_* MAXNAMLEN NAME_MAX PATH_MAX RTLD_*"),
    ("endian.h", "htobe* htole* be16toh be32toh be64toh le16toh le32toh le64toh"),
    ("errno.h", "errno E*"),
    ("fcntl.h sys/stat.h", "O_* F_* FD_CLOEXEC AT_* S_I* SEEK_* POSIX_FADV_* UTIME_* st_*"),
    ("fenv.h", "FE_*"),
    ("inttypes.h", "PRId* PRIi* PRIo* PRIu* PRIx* PRIX* SCN*"),
    (
        "limits.h",
        "NAME_MAX PATH_MAX PIPE_BUF LINE_MAX HOST_NAME_MAX LOGIN_NAME_MAX NGROUPS_MAX MB_LEN_MAX SSIZE_MAX BITINT_MAXWIDTH LONG_BIT WORD_BIT \
         PTHREAD_* _POSIX*",
    ),
    ("locale.h", "LC_*"),
    (
        "math.h tgmath.h",
        "M_* FP_* MATH_* HUGE_VAL* INFINITY NAN fpclassify isfinite isinf isnan isnormal signbit MAXFLOAT log2 isgreater* isless*",
    ),
    (
        "pthread.h sched.h semaphore.h threads.h",
        "PTHREAD_* SCHED_* SEM_FAILED CLOCK_* ONCE_FLAG_INIT thread_local",
    ),
    ("signal.h sys/wait.h", "SIG* SA_* SI_* SS_* NSIG _NSIG MINSIGSTKSZ"),
    ("stdatomic.h", "ATOMIC_* atomic_*"),
    ("wchar.h wctype.h", "WCHAR_M* WEOF"),
    ("stdio.h", "stdin stdout stderr _IO* BUFSIZ FILENAME_MAX FOPEN_MAX TMP_MAX L_tmpnam P_tmpdir"),
    (
        "stdlib.h sys/wait.h",
        "WIF* WEXIT* WTERMSIG WSTOP* WNOHANG WUNTRACED WCONTINUED WCOREDUMP MB_CUR_MAX _countof _MAX_* min max",
    ),
    ("sys/mman.h", "MAP_* PROT_* MS_* MADV_* MCL_* POSIX_MADV_*"),
    ("stdlib.h sys/time.h sys/types.h", "FD_* ITIMER_* timeradd timersub timercmp timerclear timerisset"),
    ("time.h", "CLOCK_* CLOCKS_PER_SEC CLK_TCK TIME_UTC TIMER_ABSTIME"),
    ("unistd.h", "_POSIX* _XOPEN_* _SC_* _PC_* _CS_* STDIN_* STDOUT_* STDERR_* F_OK R_OK W_OK X_OK SEEK_*"),
];

/// What nearly every header of the C library brings with it.
const LEFT_OUT_OF_ALL: &str = "NULL __GLIBC* __NEWLIB* _NEWLIB* _NANO_* __PICOLIBC* _PICOLIBC* __UCLIBC* __AVR_LIBC* __GNU_LIBRARY__ __USE_* __WORDSIZE BYTE_ORDER LITTLE_ENDIAN BIG_ENDIAN \
    __BYTE_ORDER __LITTLE_ENDIAN __BIG_ENDIAN";

/// Whether the real header may define a macro that the built-in one lacks.
pub(super) fn may_define(name_of_header: &str, name: &str) -> bool {
    let own = LEFT_OUT.iter().filter(|(headers, _)| matches_any(headers, name_of_header));
    let is_abridged = header(name_of_header).is_some_and(|own| own.abridged);
    let mut patterns = own.map(|(_, patterns)| *patterns).chain(is_abridged.then_some(LEFT_OUT_OF_ALL));
    !name.trim_end_matches('_').ends_with("_H") && patterns.any(|patterns| matches_any(patterns, name))
}
