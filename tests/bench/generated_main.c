/* Prints the nanoseconds of a generated tick and of one by hand, and the bytes of state. */

#define _POSIX_C_SOURCE 199309L
#include <stdio.h>
#include <time.h>

#include "setup.h"

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

__attribute__((noinline)) static dstruct_status generated(void *user) {
    static T tree;
    return T_tick(&tree, user);
}

static double fastest(dstruct_status (*tick)(void *)) {
    double best = 1e18;
    for (int round = 0; round < 200; round++) {
        double start = now();
        for (int count = 0; count < TICKS; count++) {
            if (tick(answers) != DSTRUCT_RUNNING) {
                return -1;
            }
        }
        double each = (now() - start) / TICKS;
        best = each < best ? each : best;
    }
    return best;
}

int main(void) {
    printf("%f %f %zu\n", fastest(generated), fastest(by_hand), sizeof(T));
    return 0;
}
