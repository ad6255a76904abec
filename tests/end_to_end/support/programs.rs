//! Small programs that several tests use.

/// Fails for `n == 0`, on line 2.
pub const MEAN: &str = "\
fn mean(total: int, n: int) -> int {
    return total / n;
}
";

/// All proved. The loop is on line 3, and the assertion, which intervals cannot prove, on line 6.
pub const COUNT: &str = "\
fn count(n: int) requires n >= 0 {
    var i = 0;
    while i < n {
        i += 1;
    }
    assert i == n;
}
";

/// Proved if `SIZE` is at most 8.
pub const SIZED_C: &str = "\
#include \"size.h\"
int last(void) {
    int cells[8] = {0};
    return cells[SIZE - 1];
}
";

pub const POINTER_C: &str = "\
int first(int *cells) {
    return *cells;
}
";
