/* Ticks generated trees on steps from standard input. drivers.py has the protocol, and writes leaves.h. */

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char line[1 << 16];
static jmp_buf thrown;

static char *find(const char *name, const char *end) {
    static char pattern[1024];
    int length = sprintf(pattern, " ");
    for (; *name; name++) {
        length += sprintf(pattern + length, "%02x", (unsigned char)*name);
    }
    length += sprintf(pattern + length, "%s", end);
    char *found = strstr(line, pattern);
    return found ? found + length : NULL;
}

/* The next digit of a plan. The last repeats. */
static int next(const char *name) {
    char *plan = find(name, "=");
    if (!plan) {
        return 0;
    }
    int digit = *plan - '0';
    for (; plan[1] != ' '; plan++) {
        plan[0] = plan[1];
    }
    return digit;
}

static long number(const char *name, long otherwise) {
    const char *digits = find(name, ":");
    return digits ? atol(digits) : otherwise;
}

static void note(const char *event, const char *name) {
    printf("%s:", event);
    for (; *name; name++) {
        printf("%02x", (unsigned char)*name);
    }
    printf(" ");
}

static int action(const char *name, int call) {
    note(call == 0 ? "start" : call == 1 ? "tick" : "halt", name);
    return call == 2 ? 0 : next(name);
}

static int check(const char *name) {
    note("check", name);
    return next(name);
}

#include "leaves.h"

int main(void) {
    while (fgets(line, sizeof line, stdin)) {
        if (setjmp(thrown)) {
            puts("threw");
        } else {
            printf("%d\n", trees[atoi(line + 1)](line[0] == 'H'));
        }
    }
    return 0;
}
