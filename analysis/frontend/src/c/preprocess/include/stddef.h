/* The null pointer, and the places of fields. */
#undef NULL
#define NULL ((void *)0)
#define offsetof __builtin_offsetof
#if __STDC_VERSION__ > 201710L
#define unreachable() __builtin_unreachable()
#endif
