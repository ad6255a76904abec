/* The constants of the general utilities. */
#include <stddef.h>
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#if defined _WIN32 || __SIZEOF_INT__ == 2
#define RAND_MAX 32767
#else
#define RAND_MAX 2147483647
#endif
