#include <assert.h>
#include <string.h>

struct queue { int item[4]; unsigned used; };

/*@ requires \valid(queue) && queue->used <= 4;
    ensures queue->used <= 4; //~ proved
*/
void add(struct queue *queue, int value) {
    if (queue->used < 4) queue->item[queue->used++] = value; //~ proved
}

void overfull(void) {
    struct queue queue = {.used = 5};
    add(&queue, 0); //~ fails
}

int total;

void overlapping(int *one, int *other) {
    *one = 1;
    *other = 2;
    assert(*one == 1); //~ unprovable
    total = 3;
    assert(*other == 2); //~ unprovable
}

//@ requires \valid(one) && \valid(other) && \separated(one, other);
void separated(short *one, short *other) {
    *other = 1;
    *one = 2;
    assert(*other == 1); //~ proved
    memset(one, 0, 4); //~ fails
}

//@ requires \separated(one, other);
void longer_than_the_pointee(char *one, char *other) {
    *other = 1;
    strcpy(one, "a");
    assert(*other == 1); //~ unprovable
}

void next_pointee(int *cells) {
    *cells = 1;
    memset(cells + 1, 0, sizeof *cells);
    assert(*cells == 0); //~ unprovable
}

//@ requires \valid(one) && \valid(other) && one == other;
void the_same(int *one, int *other) {
    assert(*one == *other); //~ safe
}

static void beside_a_global(int *written, int *read) {
    int before = *read;
    *written = 7;
    assert(*read == before); //~ unprovable
}

void passes_a_global(int *any) { beside_a_global(&total, any); }
