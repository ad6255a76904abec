#include <assert.h>

//@ requires divisor > 0;
static int share(int total, int divisor) { return total / divisor; }

int a_pointer_may_hold_a_function_with_a_contract(void) {
    int (*operation)(int, int) = share;
    return operation(1, 0); //~ unprovable
}

void too_few_arguments_rule_it_out(void (*notify)(int), int code) {
    notify(code);
    assert(code != 3); //~ fails
}
