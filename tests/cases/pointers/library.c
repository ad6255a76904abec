#include <assert.h>
#include <stdio.h>
#include <string.h>

void copies(void) {
    char name[6];
    strcpy(name, "five."); //~ proved
    strcpy(name, "seven.."); //~ fails
}

void prints(unsigned char level) {
    char text[6];
    sprintf(text, "<%u>", level); //~ proved
    sprintf(text, "<%u>.", level); //~ fails
}

void with_a_sign(void) {
    char text[2];
    sprintf(text, "%-+1d", 5); //~ unprovable
}

void counts(void) {
    int printed = 0;
    printf("ab%n", &printed);
    assert(printed == 0); //~ unprovable
}

void arguments_come_first(void) {
    char to[4] = {0}, from[4] = {2, 7, 8, 9};
    memcpy(to, from + to[0], 2);
    assert(to[1] == 7); //~ proved
}

int stops_at_a_difference(void) {
    char bare[2] = {'a', 'b'};
    return strncmp(bare, "xyz", 3); //~ safe
}

//@ requires valid_read_string(text);
char first_digit(const char *text) {
    while (*text && (*text < '0' || *text > '9')) text++; //~ proved
    return text[1]; //~ fails
}
