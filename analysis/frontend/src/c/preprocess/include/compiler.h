/* What the compiler defines. */
#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __STDC_VERSION__ 201710L
#define __GNUC__ 12
#define __GNUC_MINOR__ 0
#define __HOLDS__ 1
#define __linux__ 1
#define __unix__ 1
#define __CHAR_BIT__ 8
#define __INT_MAX__ 2147483647
#define __SIZEOF_INT__ 4
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ 1234
#define __builtin_expect(value, expected) ((long)(value))
#define __builtin_va_arg(list, type) ((type)__builtin_next_argument(list))
#define __builtin_offsetof(type, member) ((size_t)__builtin_offset())
