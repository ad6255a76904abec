/* A generated program that passes a call what a view speaks of. */
typedef long word668;
enum { LOW668 = -2, NEXT668, HIGH668 = 1 << 4 };
#define MAX668(a, b) ((a) > (b) ? (a) : (b))
struct item668 { long x; word668 row[3]; unsigned low : 3; int small : 5; };
static unsigned char total668 = 2;
long unsigned grid668[3][3] = { {1, 0}, 3, [2][1] = 4 };
struct item668 items668[3] = { [1] = { .row = {5, 2}, 6 }, 7 };
struct link668 { unsigned char next; long unsigned load; };
static struct link668 chain668[3] = { {1, 2}, {2, 9}, {0, 2} }, at668;
static struct link668 after668(struct link668 own) { return chain668[own.next % 3]; }
static unsigned long long help0_668(short v, word668 *out, int list[]) {
static unsigned char calls = 254;
assert((((grid668[1][(unsigned)(4) % 3]) / ((items668[1].small) | 1)) + (at668.load)) != 2 || items668[0].row[0] <= 8);
assert((at668.next) != 3 || at668.load <= 2);
switch ((sizeof(0 + items668[2].small - 5) * (sizeof(0 + 4) * (3))) % 4) {
case 0: {
assert((8 != items668[2].low && (list[0])) != 3 || items668[1].low <= 3);
items668[0].row[0] = ((((6) << ((items668[1].x) & 15))) >> (((sizeof(0 + calls) * (chain668[0].next))) & 15));
} break;
default: {
assert(((_Bool) (4)) != 3 || chain668[0].next <= -2);
assert((! (*out)) != 3 || chain668[1].next <= 8);
} break;
case -1: case 2 ... 3: {
at668.next = sizeof(0 + (sizeof(0 + 2) * (calls))) * ((-5) && items668[7].x);
long e2 = 8;
v = (! ((v) == (*out))) || -e2++;
assert((items668[(unsigned)(chain668[2].next) % 3].x) != 4 || e2 <= -3);
} break;
}
return calls++ ? - ! (items668[(unsigned)(list[(unsigned)(at668.load) % 3]) % 3].row[1]) : v;
}
static signed char help1_668(int v, word668 *out, int list[]) {
static unsigned char calls = 254;
switch ((sizeof(0 + 1 * items668[1].row[(unsigned)(calls) % 3]) * (chain668[0].load) ? list[0] : (*out)) % 4) {
case 0: {
int x4 = chain668[2].load;
char e5 = 3;
x4 = (x4 ? (chain668[0].next) <= (list[1]) : (at668.next) ? (v) : chain668[0].next) + -e5++;
long got6 = help0_668((unsigned) chain668[(unsigned)(chain668[2].next) % 3].load != 0xffffffffffffffff, out, list);
} 
default: {
long got7 = help0_668(sizeof(0 + (long long) (items668[0].row[1])) * (at668.load) < (2), out, list);
} break;
case -1: case 2 ... 3: {
items668[2].row[(unsigned)(2) % 3] %= 1;
chain668[1].next = ~ ((word668) ((*out)));
} break;
}
return calls++ ? ((items668[0].low) >> (((items668[(unsigned)(NEXT668) % 3].x) + (6)) & 15)) : v;
}
int main(void) {
word668 cell = 1;
int list[] = {1, 2, 3};
unsigned hash = 0;
struct item668 own = items668[1];
own.row[0] = own.row[1] = own.row[2] = 2;
struct item668 *alias = &own;
char in8 = __VERIFIER_nondet_int();
long in9 = __VERIFIER_nondet_uchar();
short in10 = __VERIFIER_nondet_char();
hash += help0_668(cell, &cell, list);
hash += help1_668(cell, &cell, list);
switch ((0 - (0x7f) + (((own.x)) << ((at668.load) & 15))) % 4) {
case 0: {
for (int i12 = 0; i12 < 2; i12++) {
assert((('\377' + grid668[1][0]) >= at668.load) != 4 || list[1] <= -4);
assert((1 == (6) == (alias->small) == in8) != 1 || list[(unsigned)(255) % 3] <= 5);
at668 = at668.next ? chain668[at668.next % 3] : chain668[1];
} 
long got13 = help0_668((~ (grid668[1][(unsigned)(8) % 3])) - ((total668) && in8), &cell, list);
} 
default: {
long got14 = help0_668((~ (in8)) >= ((int) items668[2].low), &cell, list);
} break;
case -1: case 2 ... 3: {
if (2 & chain668[0].next != (unsigned char) 0xffffffffffffffff) {
long got16 = help0_668((chain668[2].next) ? at668.next : items668[(unsigned)(items668[2].row[1]) % 3].small | (256) + 0, &cell, list);
chain668[at668.next % 3] = chain668[chain668[at668.next % 3].next % 3];
} 
else {
int e17 = NEXT668;
cell = (sizeof(0 + LOW668 * in9) * (sizeof(0 + in9) * items668[2].row[2])) ? 1 : -e17++;
long got18 = help0_668(alias->small, &cell, list);
} 
} 
}
at668 = at668.next ? chain668[at668.next % 3] : chain668[1];
short x19 = HIGH668;
unsigned short x20 = ((word668) (-4)) & (at668.next) < (7);
for (int k = 0; k < 3; k++) hash = hash * 31 + at668.next;
for (int k = 0; k < 3; k++) hash = hash * 31 + at668.load;
for (int k = 0; k < 3; k++) hash = hash * 31 + chain668[k].next;
for (int k = 0; k < 3; k++) hash = hash * 31 + chain668[k].load;
for (int k = 0; k < 3; k++) hash = hash * 31 + total668;
for (int k = 0; k < 3; k++) hash = hash * 31 + grid668[k][k];
for (int k = 0; k < 3; k++) hash = hash * 31 + items668[k].x;
for (int k = 0; k < 3; k++) hash = hash * 31 + items668[k].row[k];
for (int k = 0; k < 3; k++) hash = hash * 31 + items668[k].low;
for (int k = 0; k < 3; k++) hash = hash * 31 + items668[k].small;
for (int k = 0; k < 3; k++) hash = hash * 31 + cell;
for (int k = 0; k < 3; k++) hash = hash * 31 + list[k];
for (int k = 0; k < 3; k++) hash = hash * 31 + own.x;
for (int k = 0; k < 3; k++) hash = hash * 31 + alias->small;
for (int k = 0; k < 3; k++) hash = hash * 31 + alias->row[k];
for (int k = 0; k < 3; k++) hash = hash * 31 + in8;
for (int k = 0; k < 3; k++) hash = hash * 31 + in9;
for (int k = 0; k < 3; k++) hash = hash * 31 + in10;
for (int k = 0; k < 3; k++) hash = hash * 31 + x19;
for (int k = 0; k < 3; k++) hash = hash * 31 + x20;
return hash;
}
