/* Words, growing arrays, and the way out of a computation that cannot go on. */
#pragma once

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef uint8_t u8;
typedef uint32_t u32;
typedef uint64_t u64;

#define NONE UINT32_MAX
/* The most columns of a relation or fields of a record. The compiler refuses more. */
#define MAX_WIDTH 128
/* So many rows are looked up together, so that they wait for memory at the same time. */
#define BATCH 64
/* A build for tests collects garbage so many times as often, to show any set that is freed while in use. */
#ifndef HASTE
#define HASTE 1
#endif

typedef enum { FINISHED, STOPPED, HOST_ERROR, OUT_OF_MEMORY } Outcome;

/* Whatever is allocated hangs from the engine at all times, so that jumping out leaks nothing. */
extern _Thread_local jmp_buf *landing;
_Noreturn void escape(Outcome outcome);

void *allocate_zeroed(size_t count, size_t size);
void *reallocate(void *old, size_t count, size_t size);
void *enlarge(void *old, size_t *capacity, size_t needed, size_t size);
double seconds_now(void);

#define VECTOR(type) struct { type *at; size_t count, capacity; }
#define RESERVE(v, n) \
    ((n) > (v).capacity ? (void)((v).at = enlarge((v).at, &(v).capacity, (n), sizeof *(v).at)) : (void)0)
/* The item must not be an expression that changes the vector. */
#define PUSH(v, ...) (RESERVE(v, (v).count + 1), (v).at[(v).count] = (__VA_ARGS__), (void)(v).count++)
#define RELEASE(v) (free((v).at), (v).at = NULL, (void)((v).count = (v).capacity = 0))
/* Lengthens the vector to `n` items, if it is shorter, with zeroes. */
#define EXTEND(v, n) \
    do { \
        size_t wanted_ = (n); \
        if (wanted_ > (v).count) { \
            RESERVE(v, wanted_); \
            memset((v).at + (v).count, 0, (wanted_ - (v).count) * sizeof *(v).at); \
            (v).count = wanted_; \
        } \
    } while (0)

typedef VECTOR(u32) Words;

void sort_words(u32 *words, size_t count);

static inline u64 mix(u64 x) {
    x *= 0x9E3779B97F4A7C15u;
    return x ^ x >> 32;
}

#define CACHE_LINE 64

/* Asks for memory that will be read soon. It need not exist. */
static inline void fetch(const void *address) {
    __builtin_prefetch(address);
    /* GCC drops the calls of a function that does nothing else. */
    __asm__ volatile("");
}

static inline void fetch_bytes(const void *start, size_t count) {
    for (size_t at = 0; at < count; at += CACHE_LINE) fetch((const void *)((uintptr_t)start + at));
}
