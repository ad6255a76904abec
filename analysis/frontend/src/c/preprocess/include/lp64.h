/* What the compiler defines when long and pointers have 64 bits. */
#define __LP64__ 1
#define _LP64 1
#define __SIZEOF_LONG__ 8
#define __SIZEOF_POINTER__ 8
#define __LONG_MAX__ 9223372036854775807L
