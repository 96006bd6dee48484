/* Memory that is known by a number of 31 bits, from which its address follows without a search or a cache miss. */
#pragma once

#include "base.h"

#define UNIT_BYTES 16
#define CHUNK_BITS 11
#define CHUNK_UNITS (1u << CHUNK_BITS)
/* A larger piece has a chunk to itself. The sanitizers watch only those, so a build for tests has more of them. */
#define SHARED_UNITS (HASTE > 1 ? 2 : 64)

typedef struct {
    VECTOR(char *) chunks;
    Words units;
    Words free_chunks;
    /* Where the next small piece goes. */
    u32 next;
    /* For each size, a piece that was given back, or 0. Its first word leads to the next. */
    u32 free_pieces[SHARED_UNITS + 1];
} Arena;

static inline void *arena_at(const Arena *arena, u32 piece) {
    return arena->chunks.at[piece >> CHUNK_BITS] + piece % CHUNK_UNITS * UNIT_BYTES;
}

/* Whether a unit at `piece` can be read. */
static inline bool arena_has(const Arena *arena, u32 piece) {
    return piece >> CHUNK_BITS < arena->units.count && piece % CHUNK_UNITS < arena->units.at[piece >> CHUNK_BITS];
}

/* Never gives 0. */
u32 arena_take(Arena *arena, size_t bytes);
void arena_give_back(Arena *arena, u32 piece, size_t bytes);
void arena_free(Arena *arena);
