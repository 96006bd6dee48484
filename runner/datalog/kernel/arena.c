#include "arena.h"

static size_t units_of(size_t bytes) { return (bytes + UNIT_BYTES - 1) / UNIT_BYTES; }

static u32 new_chunk(Arena *arena, size_t units) {
    EXTEND(arena->chunks, 1);
    if (!arena->free_chunks.count) {
        if (arena->chunks.count >> (31 - CHUNK_BITS)) escape(OUT_OF_MEMORY);
        PUSH(arena->chunks, NULL);
        PUSH(arena->free_chunks, (u32)arena->chunks.count - 1);
    }
    u32 chunk = arena->free_chunks.at[arena->free_chunks.count - 1];
    EXTEND(arena->units, arena->chunks.count);
    arena->chunks.at[chunk] = reallocate(NULL, units, UNIT_BYTES);
    arena->units.at[chunk] = (u32)units;
    arena->free_chunks.count--;
    return chunk << CHUNK_BITS;
}

u32 arena_take(Arena *arena, size_t bytes) {
    size_t units = units_of(bytes);
    if (units > SHARED_UNITS) return new_chunk(arena, units);
    u32 piece = arena->free_pieces[units];
    if (piece) {
        memcpy(&arena->free_pieces[units], arena_at(arena, piece), sizeof(u32));
        if (arena->free_pieces[units]) fetch(arena_at(arena, arena->free_pieces[units]));
        return piece;
    }
    if (!arena->next || arena->next % CHUNK_UNITS + units >= CHUNK_UNITS) arena->next = new_chunk(arena, CHUNK_UNITS);
    piece = arena->next;
    arena->next += (u32)units;
    return piece;
}

void arena_give_back(Arena *arena, u32 piece, size_t bytes) {
    size_t units = units_of(bytes);
    if (units > SHARED_UNITS) {
        PUSH(arena->free_chunks, piece >> CHUNK_BITS);
        free(arena->chunks.at[piece >> CHUNK_BITS]);
        arena->chunks.at[piece >> CHUNK_BITS] = NULL;
        arena->units.at[piece >> CHUNK_BITS] = 0;
    } else {
        memcpy(arena_at(arena, piece), &arena->free_pieces[units], sizeof(u32));
        arena->free_pieces[units] = piece;
    }
}

void arena_free(Arena *arena) {
    for (size_t chunk = 0; chunk < arena->chunks.count; chunk++) free(arena->chunks.at[chunk]);
    RELEASE(arena->chunks);
    RELEASE(arena->units);
    RELEASE(arena->free_chunks);
}
