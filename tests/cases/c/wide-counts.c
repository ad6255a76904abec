/* The count of a shift may have a type whose bounds fit in no machine word. */
#include <assert.h>

static int table[4];

void left(void) {
    __int128 count = 3;
    int bit = 1 << count;
    assert(bit < 4); //~ fails
}

int right(void) {
    __int128 count = 3;
    int place = 64 >> count;
    return table[place]; //~ fails
}
