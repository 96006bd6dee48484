/* Immutable sets of words. Equal sets have one number, and the results of operations on them are remembered. */
#pragma once

#include "arena.h"
#include "table.h"

/* 0 is the empty set. With the bit SINGLE, the other bits are the only member. Any other is a piece of the arena. */
typedef u32 Set;
#define SINGLE 0x80000000u

/* The high half is a member divided by 32. The low half has a bit for each member with that quotient. */
typedef u64 Block;

/* `hash` is a sum over the blocks, so that of a larger set follows from the blocks that differ. */
typedef struct {
    u32 length, size, hash, stamp;
    Block blocks[];
} Stored;

enum { UNION = 1, INTERSECTION, DIFFERENCE, UNITE, MASKED };
typedef struct { u32 operation; Set left, right, result; } Remembered;

typedef struct {
    Arena arena;
    Cell *cells;
    u32 mask, live, stamp;
    bool remembers;
    Remembered *results;
    u32 results_mask;
    size_t bytes;
    /* Blocks read so far. It tells the engine when to look at the clock. */
    u64 effort;
    VECTOR(Block) scratch;
    Words dense, touched, distinct;
} Sets;

typedef struct { const Block *blocks; u32 length; } View;

static inline bool is_stored(Set set) { return (int32_t)set > 0; }

static inline Stored *stored_set(const Sets *sets, Set set) { return arena_at(&sets->arena, set); }

static inline void fetch_set(const Sets *sets, Set set) {
    if (is_stored(set)) fetch_bytes(stored_set(sets, set), 2 * CACHE_LINE);
}

/* `spare` must live as long as the view. */
static inline View set_view(const Sets *sets, Set set, Block *spare) {
    if (!is_stored(set)) {
        *spare = (u64)((set & ~SINGLE) >> 5) << 32 | 1u << (set & 31);
        return (View){spare, set != 0};
    }
    return (View){stored_set(sets, set)->blocks, stored_set(sets, set)->length};
}

static inline u32 set_size(const Sets *sets, Set set) {
    return set & SINGLE ? 1 : set ? stored_set(sets, set)->size : 0;
}

/* Runs the statement that follows for each `member` of the view, in rising order. `break` does not leave it. */
#define FOR_MEMBERS(member, view) \
    for (const Block *block_ = (view).blocks, *end_ = block_ + (view).length; block_ < end_; block_++) \
        for (u32 bits_ = (u32)*block_, member; \
             bits_ && (member = (u32)(*block_ >> 32) << 5 | (u32)__builtin_ctz(bits_), true); bits_ &= bits_ - 1)

static inline Remembered *place_of_result(Sets *sets, u32 operation, Set left, Set right) {
    return &sets->results[(u32)mix(mix((u64)left << 32 | right) + operation) & sets->results_mask];
}

Set set_of_large(Sets *sets, u32 member);
static inline Set set_of(Sets *sets, u32 member) { return member & SINGLE ? set_of_large(sets, member) : member | SINGLE; }

/* Whether `set` is the number of a set at all. It takes a search. */
bool set_exists(const Sets *sets, Set set);
bool set_has(const Sets *sets, Set set, u32 member);
Set set_union(Sets *sets, Set left, Set right);
Set set_intersection(Sets *sets, Set left, Set right);
Set set_difference(Sets *sets, Set left, Set right);
Set set_unite(Sets *sets, const Set *parts, size_t count);
/* The members that `bitmap` has. For one `identity`, the bit of a member must never change. */
Set set_masked(Sets *sets, Set set, const Words *bitmap, u32 identity);

/* To collect garbage: begin, keep every set that is in use, and sweep. */
void sets_begin_marking(Sets *sets);
static inline void set_keep(Sets *sets, Set set) {
    if (is_stored(set)) stored_set(sets, set)->stamp = sets->stamp;
}
void sets_sweep(Sets *sets);
void sets_free(Sets *sets);
