/* Prints the nanoseconds of a generated tick and of one by hand, each with a sum of what it did. */

#define _POSIX_C_SOURCE 199309L
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "guard.h"

enum { TICKS = 1 << 16, ROUNDS = 200 };

enum action { NONE, FLEE, COOL, RELOAD, CHASE, PATROL };

/* As a person would write it: it checks no range, and keeps only which action is running. */
typedef struct {
    int health, armor, distance, ammo, heat, threat, score;
    enum action running;
} ByHand;

#define RUN(name, action, ...) \
    (last = action, Guard_##name(user, it->running == action ? DSTRUCT_TICK : DSTRUCT_START, ##__VA_ARGS__))

__attribute__((noinline)) static dstruct_status by_hand(ByHand *it, void *user) {
    enum action last = NONE;
    dstruct_status status = DSTRUCT_FAILURE;
    it->heat = it->heat > 2 ? it->heat - 2 : 0;
    it->threat = (3 * it->threat + 5 * (200 - it->distance)) / 4;
    if (it->health + it->armor / 2 < 30 && it->threat > 400) {
        status = RUN(Flee, FLEE, it->threat);
    }
    if (status == DSTRUCT_FAILURE && it->heat > 80) {
        status = RUN(Cool, COOL);
    }
    if (status == DSTRUCT_FAILURE && Guard_visible(user) && abs(it->distance - 40) < 60) {
        if (it->ammo == 0) {
            status = RUN(Reload, RELOAD);
            it->ammo = status == DSTRUCT_SUCCESS ? 30 : 0;
        } else if ((status = Guard_Shoot(user, DSTRUCT_START)) == DSTRUCT_SUCCESS) {
            it->ammo--;
            it->heat = it->heat < 93 ? it->heat + 7 : 100;
            it->score = (it->score + it->threat / (it->distance + 1)) % 1000;
        }
    }
    if (status == DSTRUCT_FAILURE && it->threat > 400) {
        status = RUN(Chase, CHASE);
    }
    if (status == DSTRUCT_FAILURE) {
        status = RUN(Patrol, PATROL);
    }
    if (it->running != last) {
        switch (it->running) {
        case FLEE: Guard_Flee(user, DSTRUCT_HALT, it->threat); break;
        case COOL: Guard_Cool(user, DSTRUCT_HALT); break;
        case RELOAD: Guard_Reload(user, DSTRUCT_HALT); break;
        case CHASE: Guard_Chase(user, DSTRUCT_HALT); break;
        case PATROL: Guard_Patrol(user, DSTRUCT_HALT); break;
        case NONE: break;
        }
    }
    it->running = status == DSTRUCT_RUNNING ? last : NONE;
    return status;
}

__attribute__((noinline)) static dstruct_status generated(Guard *tree, void *user) {
    return Guard_tick(tree, user);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

/* The keys change slowly, so that mispredicted branches do not hide the difference. */
#define MEASURE(tick, state) \
    do { \
        double best = 1e18; \
        uint32_t sum = 0; \
        for (int round = 0; round < ROUNDS; round++) { \
            double start = now(); \
            for (int count = 0; count < TICKS; count++) { \
                state.health = count >> 10; \
                state.armor = count >> 5 & 31; \
                state.distance = 20 + (count >> 3 & 127); \
                dstruct_status status = tick(&state, &sum); \
                sum += status; \
            } \
            double each = (now() - start) / TICKS; \
            best = each < best ? each : best; \
        } \
        printf("%f %u\n", best, sum + state.score + state.ammo + state.heat); \
    } while (0)

int main(void) {
    Guard tree = {0};
    ByHand plain = {.ammo = 30};
    MEASURE(generated, tree);
    MEASURE(by_hand, plain);
    return 0;
}
