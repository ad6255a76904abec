// Holds reads C as it stands. Contracts are ACSL comments.

#include <assert.h>

#define SLOTS 64

// The mask keeps the index in bounds for every hash.
int lookup(unsigned hash) {
    int table[SLOTS] = {0};
    return table[hash & (SLOTS - 1)];
}

/*@ requires 0 <= used <= SLOTS;
    ensures 0 <= \result < SLOTS; */
int advance(int used) {
    int position = 0;
    for (int step = 0; step < used; step++) {
        position = position + 1 == SLOTS ? 0 : position + 1;
    }
    assert(position <= used);
    return position;
}

// This sum can overflow; `low + (high - low) / 2` cannot.
//@ requires 0 <= low <= high;
int midpoint(int low, int high) {
    return (low + high) / 2;
}
