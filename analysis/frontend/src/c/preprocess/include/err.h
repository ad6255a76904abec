/* The reports that end the run. */
_Noreturn void err(int, const char *, ...);
_Noreturn void errx(int, const char *, ...);
_Noreturn void verr(int, const char *, ...);
_Noreturn void verrx(int, const char *, ...);
