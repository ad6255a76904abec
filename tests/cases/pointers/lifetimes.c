#include <stdlib.h>

static void drop(int *cells) { free(cells); }

int after_free(void) {
    int *kept = calloc(1, sizeof *kept), *gone = calloc(1, sizeof *gone);
    drop(gone);
    *kept = 1; //~ proved
    return *gone; //~ fails
}

void twice(void) {
    char *block = malloc(1), *alias = block;
    free(block); //~ proved
    free(alias); //~ fails
}

void not_the_start(void) {
    char *block = malloc(2);
    free(block + 1); //~ fails
}

void unknown(int *cells);

int perhaps_freed(void) {
    int *cells = calloc(1, sizeof *cells);
    unknown(cells);
    return *cells; //~ unprovable
}

int after_its_block(void) {
    int *outer;
    {
        int inner = 1;
        outer = &inner;
    }
    return *outer; //~ fails
}

int jumps_back(void) {
    int *seen = 0;
again:
    if (seen) return *seen; //~ safe
    int value = 0;
    seen = &value;
    goto again;
}

void older_block(void) {
    int *first = 0;
    for (int round = 0; round < 2; round++) {
        int *fresh = malloc((round + 1) * sizeof *fresh);
        if (round == 0) first = fresh; else first[1] = 0; //~ fails
    }
}
