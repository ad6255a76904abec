#include <assert.h>

int sensor(void);

void hash(unsigned key) {
    assert(key * 2654435761u != 305419896u); //~ fails
}

void fields(unsigned word) {
    assert((word >> 20) != 0xabc || (word & 0xfff0f) != 0x12305); //~ fails
}

void flipped(unsigned word) {
    assert((word ^ 0x5a5a5a5au) != 0x0badcafeu); //~ fails
}

void all_the_way_round(void) {
    unsigned x = 10;
    while (x >= 10) x += 2;
    assert(x % 2); //~ fails
}

static unsigned next(unsigned x) { return x + 2; }

void steps_by_call(void) {
    unsigned x = 0;
    while (x < 0x0fffffff) x = next(x);
    assert(x % 2); //~ fails
}

void two_speeds(unsigned limit) {
    unsigned x = 0, turns = 0;
    while (x < limit) {
        x += x < 100000000 ? 1 : 5;
        turns++;
    }
    assert(turns != 123456789); //~ fails
}

void overflows_late(int n) {
    int total = 0;
    for (int i = 0; i < n; i++) {
        total += 3; //~ fails
    }
}

void runs_off_the_end(void) {
    char line[4096];
    int length = 0;
    while (sensor() == 7) {
        line[length] = 1; //~ fails
        length++;
    }
}

void left_uninitialised(int at) {
    int cells[100000];
    if (at < 500 || at > 90000) return;
    assert(cells[at] - cells[at + 7] != 424242 || at % 977 != 3); //~ fails
}
