#include <assert.h>
#include <stdlib.h>

struct stack {
    int size;
    int items[8];
};

static int depth;
static const int steps[3] = {1, 2, 4};

static void push(struct stack *stack, int item) {
    stack->items[stack->size++] = item; //~ proved
}

static void swap(int *a, int *b) {
    int kept = *a;
    *a = *b;
    *b = kept;
}

static void fill(int values[], int count, int value) {
    for (int i = 0; i < count; i++) values[i] = value; //~ proved
}

static int deeper(void) {
    depth = 1;
    return 0;
}

static int positive(int n) {
    if (n <= 0) exit(1);
    return n;
}

void passes_by_reference(void) {
    struct stack stack = {0};
    push(&stack, 5);
    int x = 1, y = 2;
    swap(&x, &y);
    assert(stack.size == 1 && x == 2 && y == 1); //~ proved
    int values[10];
    fill(values, 10, 7);
}

//@ requires 0 < n < 1000;
void allocates(int n) {
    int *values = malloc(n * sizeof *values);
    for (int i = 0; i < n; i++) values[i] = i; //~ proved
    values[n] = 0; //~ fails
    free(values);
}

void reads_a_table(unsigned i) {
    assert(steps[i % 3] <= 4); //~ proved
}

void order_is_open(void) {
    depth = 0;
    assert(depth + deeper() == 0); //~ unprovable
}

int either_may_come_first(int n) {
    return positive(n) / 2 + 100 / n / 2; //~ fails
}

void jumps_past_an_initialiser(int skip) {
    if (skip) goto check;
    int x = 1;
check:
    assert(x == 1); //~ fails
}

/*@ requires 0 <= n <= 1000;
    ensures \result == 2 * n; */
int twice(int n) {
    int sum = 0;
    //@ loop invariant sum == 2 * i && i <= n;
    for (int i = 0; i < n; i++) sum += 2;
    //@ assert sum % 2 == 0;
    return sum;
}

int share(int total, unsigned char parts) {
    return twice(parts) + total % 1000 / parts; //~ fails
}
