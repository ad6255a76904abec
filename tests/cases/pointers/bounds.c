#include <stddef.h>
#include <stdlib.h>

void walks(void) {
    long row[6];
    for (long *at = row; at < row + 6; at++) *at = 1; //~ proved
    long *last = row + 5;
    last[1] = 0; //~ fails
}

struct span { short *first; int count; };

void in_a_struct(void) {
    short cells[3];
    struct span all = {cells, 3};
    all.first[all.count - 1] = 0; //~ proved
    all.first[all.count] = 0; //~ fails
}

static char *bytes(size_t count) { return malloc(count); }

void behind_a_wrapper(void) {
    char *block = bytes(4);
    if (!block) return;
    block[3] = 0; //~ proved
    block[4] = 0; //~ fails
}

void tested_and_null(void) {
    int *cell = malloc(sizeof *cell);
    if (!cell) *cell = 1; //~ unprovable
}

void tested_the_other_way(void) {
    int *cell = malloc(sizeof *cell);
    if (NULL == (void *)cell) *cell = 1; //~ unprovable
}

void literal(void) {
    char *word = "no";
    word[0] = 'g'; //~ fails
}

const int limit = 1;
void constant(void) {
    *(int *)&limit = 2; //~ fails
}

//@ requires \valid(out + (0 .. count - 1));
void contracted(unsigned *out, size_t count) {
    for (size_t at = 0; at < count; at++) out[at] = 0; //~ proved
    out[count] = 0; //~ fails
}

int least(const int pair[static 2]) {
    return pair[1]; //~ proved
}

void too_short(void) {
    int one[1] = {0};
    least(one); //~ fails
}

struct packet { int size; int data[1]; };
static void set_second(struct packet *packet) {
    packet->data[1] = 1; //~ safe
}

void runs_on(void) {
    set_second(malloc(sizeof(struct packet) + sizeof(int)));
}

int braced(int which) {
    int one[1] = {0}, two[2] = {0};
    int *at = {one};
    if (which) at = two;
    return at[1]; //~ fails
}

void with_an_invariant(void) {
    int row[5];
    //@ loop invariant 0 <= (at - row) <= 5; //~ proved
    for (int *at = row; at != row + 5; at++) *at = 0; //~ proved
}
