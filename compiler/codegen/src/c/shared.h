typedef enum { DSTRUCT_START, DSTRUCT_TICK, DSTRUCT_HALT } dstruct_call;

/* All functions are static, so a program writes only the leaves of the trees that it ticks. */
#if defined(__GNUC__)
#define DSTRUCT_INLINE static inline __attribute__((unused))
#else
#define DSTRUCT_INLINE static inline
#endif

/* A large tree that is inlined into one function takes long to optimise. */
#if defined(__GNUC__) && defined(__OPTIMIZE__)
#define DSTRUCT_APART static __attribute__((noinline, unused))
#else
#define DSTRUCT_APART DSTRUCT_INLINE
#endif

DSTRUCT_INLINE dstruct_call dstruct_next_call(bool is_running) {
    return is_running ? DSTRUCT_TICK : DSTRUCT_START;
}

DSTRUCT_INLINE uint32_t dstruct_since(uint32_t now, uint32_t then) {
    return now - then;
}

DSTRUCT_INLINE const char *dstruct_text(const char *text) {
    return text ? text : "";
}

DSTRUCT_INLINE bool dstruct_same_text(const char *one, const char *other) {
    while (*one && *one == *other) {
        one++;
        other++;
    }
    return *one == *other;
}

DSTRUCT_INLINE bool dstruct_is_close(double one, double other) {
    const double tolerance = 1.0 / 8388608.0;
    return one - other <= tolerance && other - one <= tolerance;
}

DSTRUCT_INLINE bool dstruct_is_whole(double real) {
    const double limit = 9223372036854775808.0;
    return real >= -limit && real < limit && (double)(int64_t)real == real;
}

DSTRUCT_INLINE bool dstruct_is_within(int64_t integer, int64_t low, int64_t high) {
    return integer >= low && integer <= high;
}

DSTRUCT_INLINE int64_t dstruct_min(int64_t one, int64_t other) {
    return one < other ? one : other;
}

DSTRUCT_INLINE int64_t dstruct_max(int64_t one, int64_t other) {
    return one > other ? one : other;
}

DSTRUCT_INLINE int64_t dstruct_abs(int64_t integer) {
    return integer < 0 ? -integer : integer;
}

/* Neither factor is INT64_MIN. */
DSTRUCT_INLINE int64_t dstruct_saturating_mul(int64_t one, int64_t other) {
    if (one != 0 && dstruct_abs(other) > INT64_MAX / dstruct_abs(one)) {
        return (one < 0) == (other < 0) ? INT64_MAX : INT64_MIN;
    }
    return one * other;
}
