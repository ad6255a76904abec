#include <stddef.h>

void negate(unsigned *cells, size_t count) {
    for (size_t at = 0; at < count; at++) cells[at] = -cells[at]; //~ fixable
}

const char *skip_blanks(const char *text) {
    while (*text == ' ') text++; //~ fixable
    return text;
}
