/* The constants of input and output. */
#include <stddef.h>
#define EOF (-1)
#ifdef __gnu_linux__
#define BUFSIZ 8192
#define FILENAME_MAX 4096
#endif
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
