/* What the compiler defines when long and pointers have 32 bits. */
#define __ILP32__ 1
#define __SIZEOF_LONG__ 4
#define __SIZEOF_POINTER__ 4
#define __LONG_MAX__ 2147483647L
