int table[8];

int before(unsigned i) {
    return table[i - 1]; //~ fails
}

//@ requires (unsigned)(i - 1) < 8;
int before_with_a_cast(unsigned i) {
    return table[i - 1];
}

int hidden(void) {
    extern int unseen;
    return 10 / unseen; //~ nofix
}
