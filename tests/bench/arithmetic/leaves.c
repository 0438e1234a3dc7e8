/* They are in a file of their own, so that none is inlined. `user` points to a sum of the calls. */

#include <stdlib.h>

#include "guard.h"

static dstruct_status note(void *user, uint32_t what, dstruct_status status) {
    *(uint32_t *)user += what;
    return status;
}

bool Guard_visible(void *user) {
    return note(user, 1, DSTRUCT_SUCCESS) == DSTRUCT_SUCCESS;
}

dstruct_status Guard_Flee(void *user, dstruct_call call, int32_t speed) {
    return note(user, (uint32_t)speed << call, DSTRUCT_RUNNING);
}

dstruct_status Guard_Cool(void *user, dstruct_call call) {
    return note(user, 3u << call, DSTRUCT_RUNNING);
}

dstruct_status Guard_Chase(void *user, dstruct_call call) {
    return note(user, 5u << call, DSTRUCT_RUNNING);
}

dstruct_status Guard_Patrol(void *user, dstruct_call call) {
    return note(user, 7u << call, DSTRUCT_RUNNING);
}

dstruct_status Guard_Reload(void *user, dstruct_call call) {
    return note(user, 11u << call, call == DSTRUCT_TICK ? DSTRUCT_SUCCESS : DSTRUCT_RUNNING);
}

dstruct_status Guard_Shoot(void *user, dstruct_call call) {
    return note(user, 13u << call, DSTRUCT_SUCCESS);
}

void Guard_abort(void *user, const char *reason) {
    abort();
}
