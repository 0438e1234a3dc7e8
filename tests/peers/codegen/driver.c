/* Ticks generated trees on steps from standard input. drivers.py has the protocol, and writes leaves.h. */

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "words.h"

/* Not every suite needs each function. */
#define HELPER static __attribute__((unused))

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

static long integer(const char *name) {
    return atol(find(name, ":"));
}

HELPER double real(const char *name) {
    long bits = integer(name);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

HELPER const char *text(const char *name) {
    return words[integer(name)];
}

static void show_hex(const char *text) {
    for (; text && *text; text++) {
        printf("%02x", (unsigned char)*text);
    }
    printf(" ");
}

HELPER void show_integer(const char *name, long value) {
    printf("%s=%ld ", name, value);
}

HELPER void show_real(const char *name, double value) {
    long bits;
    memcpy(&bits, &value, sizeof bits);
    printf("%s=r%ld ", name, bits);
}

HELPER void show_text(const char *name, const char *value) {
    printf("%s=t", name);
    show_hex(value);
}

static void note(const char *event, const char *name) {
    printf("%s:", event);
    show_hex(name);
}

HELPER void stop(const char *reason) {
    puts(strstr(reason, "out of range") ? "overflowed" : "threw");
    longjmp(thrown, 1);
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
        if (!setjmp(thrown)) {
            printf("%d\n", trees[atoi(line + 1)](line[0] == 'H'));
        }
    }
    return 0;
}
