#include <arpa/inet.h>
#include <assert.h>
#include <ctype.h>
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void text_fills_more_than_one_element(void) {
    char line[16] = {0};
    scanf("%8s", &line[1]);
    assert(line[2] == 0); //~ unprovable
}

void what_does_not_match_is_kept(void) {
    int a = 1, b = 2;
    int count = scanf("%d %*d %d", &a, &b);
    if (count < 2) assert(b == 2);
    if (count < 1) assert(a == 1);
    assert(a == 1); //~ fails
}

void a_width_limits_the_number(void) {
    int n = 0;
    scanf("%2d", &n);
    assert(-9 <= n && n <= 99);
    assert(n >= 0); //~ fails
}

void addresses_are_taken_before_input_is_stored(void) {
    int i = 0, a[2] = {0};
    scanf("%d %d", &i, &a[i]);
    assert(a[1] == 0);
}

void digits(void) {
    int seen[10], c = getchar();
    if (isdigit(c)) seen[c - '0'] = 1;
    if (isdigit(c) != 0) assert(c <= '9');
    if (!isdigit(c)) assert(c < '0'); //~ fails
}

int a_usage_error_ends_the_run(int count) {
    if (count < 1) errx(2, "usage");
    return 10 / count;
}

void ports(int given) {
    int port = ntohs(given);
    assert(port >= 0);
}

void an_undeclared_function_returns_anything(void) {
    int n = unknown();
    assert(n != 5); //~ fails
}

long system_types(off_t size, pthread_t other) {
    long half = other / 2;
    long share = 10 / size; //~ fails
    long part = 10 / other; //~ unprovable
    return other << 1;
}

static void fill(int *a, int n) {
    for (int i = 0; i < n; i++) a[i] = i;
}

void freed(void) {
    for (int round = 0; round < 3; round++) {
        int *a = malloc(10 * sizeof *a);
        if (a == NULL) return;
        fill(a, 10);
        a[round] = 1;
        free(a);
    }
    int *b = malloc(sizeof *b);
    for (int round = 0; round < 2; round++) {
        b[0] = 1; //~ fails
        free(b);
    }
}

void out_of_memory(void) {
    int *cells = malloc(4 * sizeof *cells);
    assert(cells != NULL); //~ unprovable
    cells[4] = 0; //~ fails
}

int built_in_exits_do_not_return(int x) {
    if (x == 0) __builtin_abort();
    if (x == -1) __builtin_exit(0);
    return 10 / x;
}

void a_small_allocation_may_succeed(int n) {
    int *a = malloc(n * sizeof *a);
    if (!a) return;
    assert(n != 5); //~ fails
}
