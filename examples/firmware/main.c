/* A vacuum cleaner's main loop. Only the printing needs a C library. */

#include <stdio.h>

#include "vacuum.h"

enum { TILES = 8, FULL = 24, LOW = 9, TICK_MS = 100 };

typedef struct {
    uint32_t now;
    int tile, battery;
    int dirt[TILES];
} Robot;

uint32_t Vacuum_milliseconds(void *user) {
    return ((Robot *)user)->now;
}

bool Vacuum_low(void *user) {
    return ((Robot *)user)->battery <= LOW;
}

dstruct_status Vacuum_Scan(void *user, dstruct_call call, int32_t *tile) {
    Robot *robot = user;
    (void)call;
    for (*tile = 0; *tile < TILES; ++*tile) {
        if (robot->dirt[*tile] > 0) {
            return DSTRUCT_SUCCESS;
        }
    }
    return DSTRUCT_FAILURE;
}

dstruct_status Vacuum_Drive(void *user, dstruct_call call, int32_t tile) {
    Robot *robot = user;
    if (call == DSTRUCT_HALT || robot->tile == tile) {
        return DSTRUCT_SUCCESS;
    }
    if (call == DSTRUCT_START) {
        printf("%5u ms: driving to tile %d\n", (unsigned)robot->now, (int)tile);
    }
    robot->tile += tile > robot->tile ? 1 : -1;
    robot->battery--;
    return DSTRUCT_RUNNING;
}

dstruct_status Vacuum_Suck(void *user, dstruct_call call) {
    Robot *robot = user;
    if (call == DSTRUCT_HALT) {
        printf("%5u ms: stopped on tile %d\n", (unsigned)robot->now, robot->tile);
        return DSTRUCT_FAILURE;
    }
    robot->battery--;
    return --robot->dirt[robot->tile] > 0 ? DSTRUCT_RUNNING : DSTRUCT_SUCCESS;
}

dstruct_status Vacuum_Charge(void *user, dstruct_call call) {
    Robot *robot = user;
    if (call == DSTRUCT_START) {
        printf("%5u ms: charging\n", (unsigned)robot->now);
    }
    robot->battery += 2;
    return robot->battery < FULL ? DSTRUCT_RUNNING : DSTRUCT_SUCCESS;
}

int main(void) {
    Robot robot = {0, 0, FULL, {0, 0, 2, 0, 0, 5, 0, 4}};
    Vacuum tree = {0};
    while (Vacuum_tick(&tree, &robot) != DSTRUCT_FAILURE) {
        robot.now += TICK_MS;
    }
    printf("%5u ms: all clean\n", (unsigned)robot.now);
    return 0;
}
