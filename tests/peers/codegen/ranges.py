"""What `dstruct tick` cannot show: the values that a program reads and writes between ticks."""

from pathlib import Path

import toolchains
from toolchains import DIALECTS, STRICT, run

SOURCE = """
const FULL = 6, LOW = -3, RATE = 0.5, WORD = "a??/", USUAL = wary, ON = true
enum temper { calm, wary }
key level: 1..5, tilt: -5..5
var ammo: 0..FULL = FULL, mood: temper = USUAL, word: string = WORD
@instant action Tell(in tilt: -9..9, in level: double, in mood: temper)
tree Guard = [ammo := ammo - 1, word := word] -> Tell(tilt = tilt, level = level, mood = mood)
"""

PROGRAM = r"""
#include <setjmp.h>
#include <stdio.h>
#include "ranges.h"

static jmp_buf thrown;

dstruct_status Guard_Tell(void *user, dstruct_call call, int8_t tilt, double level,
                          enum Guard_temper mood) {
    (void)user;
    (void)call;
    printf("told %d %g %d, ", tilt, level, mood == Guard_USUAL);
    return DSTRUCT_SUCCESS;
}

void Guard_abort(void *user, const char *reason) {
    (void)user;
    puts(reason);
    longjmp(thrown, 1);
}

static void tick(Guard *tree) {
    if (!setjmp(thrown)) {
        Guard_tick(tree, NULL);
        printf("%d left of %s\n", tree->ammo, tree->word);
    }
}

int main(void) {
    Guard zero = {0}, written = {0}, made = Guard_new();
    printf("%d %d %g %s %d\n", Guard_FULL, -Guard_LOW, Guard_RATE, Guard_WORD, Guard_ON);
    printf("%d %d %d\n", made.ammo, made.level, made.tilt);
    tick(&zero);
    written.ammo = 2;
    written.level = 4;
    tick(&written);
    made.ammo = 0;
    tick(&made);
    zero.ammo = 7;
    tick(&zero);
    written.level = 0;
    tick(&written);
    return 0;
}
"""

EXPECTED = """\
6 3 0.5 a??/ 1
6 1 -5
told 0 1 1, 5 left of a??/
told 0 4 1, 1 left of a??/
`[ammo := ammo - 1, word := word]` sets `ammo` to a value outside its range 0..6
`ammo` is outside its range 0..6
`level` is outside its range 1..5
"""

if __name__ == "__main__":
    Path("ranges.dstruct").write_text(SOURCE)
    toolchains.lint(*toolchains.generate(Path("ranges.dstruct"), Path.cwd()))
    for dialect in DIALECTS:
        run(*dialect, *STRICT, "-I.", "-", "-o", "ranges", stdin=PROGRAM)
        assert (output := run("./ranges")) == EXPECTED, output
    print("ok: first values, constants, and writes outside a range")
