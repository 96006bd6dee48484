#include "sets.h"

#define PLACE(block) ((u32)((block) >> 32))
#define PLACE_BITS 0xFFFFFFFF00000000u
#define MAX_REMEMBERED (1u << 20)
/* Many sets are united in a plain bitmap, unless that would need more words than this. */
#define MAX_DENSE (1u << 23)

static u32 count_bits(u32 bits) {
    bits -= bits >> 1 & 0x55555555u;
    bits = (bits & 0x33333333u) + (bits >> 2 & 0x33333333u);
    return ((bits + (bits >> 4)) & 0x0F0F0F0Fu) * 0x01010101u >> 24;
}

static size_t bytes_of(u32 length) { return sizeof(Stored) + length * sizeof(Block); }

static u32 hash_block(Block block) { return (u32)mix(mix(block)); }

/* The set of the first `length` blocks of the scratch, which has `size` members and is no single. */
static Set intern_hashed(Sets *sets, u32 length, u32 size, u32 hash) {
    const Block *blocks = sets->scratch.at;
    sets->effort += length;
    if (sets->live >= sets->mask / 2) resize_cells(&sets->cells, &sets->mask, sets->cells ? 2 * ((size_t)sets->mask + 1) : 1024);
    for (u32 at = hash; sets->cells[at & sets->mask].entry; at++) {
        Cell cell = sets->cells[at & sets->mask];
        if (cell.hash != hash) continue;
        const Stored *known = stored_set(sets, cell.entry);
        if (known->length == length && !memcmp(known->blocks, blocks, length * sizeof(Block))) return cell.entry;
    }
    Set set = arena_take(&sets->arena, bytes_of(length));
    Stored *stored = stored_set(sets, set);
    *stored = (Stored){length, size, hash, 0};
    memcpy(stored->blocks, blocks, length * sizeof(Block));
    place_cell(sets->cells, sets->mask, (Cell){hash, set});
    sets->live++;
    sets->bytes += bytes_of(length) + 32;
    return set;
}

/* The set of the first `length` blocks of the scratch. */
static Set intern(Sets *sets, u32 length) {
    const Block *blocks = sets->scratch.at;
    if (!length) return 0;
    u32 bits = (u32)blocks[0], size = 0, hash = 0;
    if (length == 1 && !(bits & (bits - 1)) && PLACE(blocks[0]) < SINGLE >> 5) {
        return SINGLE | PLACE(blocks[0]) << 5 | (u32)__builtin_ctz(bits);
    }
    for (u32 i = 0; i < length; i++) {
        size += count_bits((u32)blocks[i]);
        hash += hash_block(blocks[i]);
    }
    return intern_hashed(sets, length, size, hash);
}

Set set_of_large(Sets *sets, u32 member) {
    RESERVE(sets->scratch, 1);
    sets->scratch.at[0] = (u64)(member >> 5) << 32 | 1u << (member & 31);
    return intern(sets, 1);
}

static bool recall(Sets *sets, u32 operation, Set left, Set right, Set *result) {
    if (!sets->results) return false;
    const Remembered *known = place_of_result(sets, operation, left, right);
    *result = known->result;
    return known->operation == operation && known->left == left && known->right == right;
}

static Set remember(Sets *sets, u32 operation, Set left, Set right, Set result) {
    if (!sets->remembers || !sets->cells) return result;
    if (sets->results_mask < sets->mask && sets->results_mask < MAX_REMEMBERED - 1) {
        Remembered *larger = allocate_zeroed((size_t)(sets->mask & (MAX_REMEMBERED - 1)) + 1, sizeof(Remembered));
        free(sets->results);
        sets->results = larger;
        sets->results_mask = sets->mask & (MAX_REMEMBERED - 1);
    }
    *place_of_result(sets, operation, left, right) = (Remembered){operation, left, right, result};
    return result;
}

static inline u32 bisect(const Block *blocks, u32 low, u32 length, Block bound) {
    while (length > 1) {
        u32 half = length / 2;
        low += blocks[low + half - 1] < bound ? half : 0;
        length -= half;
    }
    return low + (length && blocks[low] < bound);
}

/* The first block from `at` on that does not lie before `block`. */
static inline u32 seek(View view, u32 at, Block block) {
    Block bound = block & PLACE_BITS;
    for (int i = 0; i < 4; i++, at++) {
        if (at == view.length || view.blocks[at] >= bound) return at;
    }
    u32 step = 8;
    for (; at + step < view.length && view.blocks[at + step - 1] < bound; step *= 4) at += step;
    return bisect(view.blocks, at, at + step < view.length ? step : view.length - at, bound);
}

static inline u32 bits_at(View view, u32 at, Block block) {
    return at < view.length && PLACE(view.blocks[at]) == PLACE(block) ? (u32)view.blocks[at] : 0;
}

bool set_exists(const Sets *sets, Set set) {
    if (!is_stored(set)) return true;
    if (!sets->cells || !arena_has(&sets->arena, set)) return false;
    for (u32 at = stored_set(sets, set)->hash; sets->cells[at & sets->mask].entry; at++) {
        if (sets->cells[at & sets->mask].entry == set) return true;
    }
    return false;
}

bool set_has(const Sets *sets, Set set, u32 member) {
    if (set & SINGLE || !set) return set && (set & ~SINGLE) == member;
    View view = {stored_set(sets, set)->blocks, stored_set(sets, set)->length};
    Block bound = (u64)(member >> 5) << 32;
    u32 low = 0, high = view.length;
    if (high > 8) {
        /* Places rise by at least one, so in a dense set few blocks can be the one. */
        u32 before = PLACE(bound) - PLACE(view.blocks[0]), after = PLACE(view.blocks[high - 1]) - PLACE(bound);
        if (after < high) low = high - 1 - after;
        if (before < high) high = before + 1;
    }
    return bits_at(view, bisect(view.blocks, low, high - low, bound), bound) >> (member & 31) & 1;
}

#define SWAP(type, a, b) do { type held_ = a; a = b; b = held_; } while (0)

static inline Block *copy_blocks(Block *to, const Block *from, u32 count) {
    return (Block *)memcpy(to, from, count * sizeof(Block)) + count;
}

Set set_union(Sets *sets, Set left, Set right) {
    if (left == right || !right) return left;
    if (!left) return right;
    if (left > right) SWAP(Set, left, right);
    Set result;
    if (recall(sets, UNION, left, right, &result)) return result;
    Block spare[2];
    View large = set_view(sets, left, spare), small = set_view(sets, right, spare + 1);
    result = left;
    if (set_size(sets, left) < set_size(sets, right)) {
        SWAP(View, large, small);
        result = right;
    }
    RESERVE(sets->scratch, (size_t)large.length + small.length);
    Block *out = sets->scratch.at;
    u32 at = 0, copied = 0, added = 0, hash = is_stored(result) ? stored_set(sets, result)->hash : hash_block(*large.blocks);
    for (u32 i = 0; i < small.length; i++) {
        Block block = small.blocks[i];
        at = seek(large, at, block);
        u32 known = bits_at(large, at, block);
        if (!((u32)block & ~known)) continue;
        added += count_bits((u32)block & ~known);
        hash += hash_block(block | known) - (known ? hash_block(large.blocks[at]) : 0);
        out = copy_blocks(out, large.blocks + copied, at - copied);
        *out++ = block | known;
        copied = at + (known != 0);
    }
    sets->effort += at;
    if (added) {
        out = copy_blocks(out, large.blocks + copied, large.length - copied);
        result = intern_hashed(sets, (u32)(out - sets->scratch.at), set_size(sets, result) + added, hash);
    }
    return remember(sets, UNION, left, right, result);
}

/* The members of `set` that `other` has, or with all bits in `flip`, those that it lacks. */
static Set filter(Sets *sets, Set set, Set other, u32 flip) {
    Block spare[2];
    View view = set_view(sets, set, spare), against = set_view(sets, other, spare + 1);
    RESERVE(sets->scratch, view.length);
    Block *out = sets->scratch.at;
    u32 at = 0, length = 0, lost = 0;
    for (u32 i = 0; i < view.length; i++) {
        Block block = view.blocks[i];
        at = seek(against, at, block);
        u32 kept = (u32)block & (bits_at(against, at, block) ^ flip);
        lost |= kept ^ (u32)block;
        out[length] = (block & PLACE_BITS) | kept;
        length += kept != 0;
    }
    sets->effort += view.length;
    return lost ? intern(sets, length) : set;
}

Set set_intersection(Sets *sets, Set left, Set right) {
    if (left == right) return left;
    if (left > right) SWAP(Set, left, right);
    if (!left) return 0;
    if (right & SINGLE) return set_has(sets, left, right & ~SINGLE) ? right : 0;
    Set result;
    if (recall(sets, INTERSECTION, left, right, &result)) return result;
    bool shorter = stored_set(sets, left)->length < stored_set(sets, right)->length;
    return remember(sets, INTERSECTION, left, right, filter(sets, shorter ? left : right, shorter ? right : left, 0));
}

Set set_difference(Sets *sets, Set left, Set right) {
    if (left == right || !left) return 0;
    if (!right) return left;
    if (left & SINGLE) return set_has(sets, right, left & ~SINGLE) ? 0 : left;
    if (right & SINGLE && !set_has(sets, left, right & ~SINGLE)) return left;
    Set result;
    if (recall(sets, DIFFERENCE, left, right, &result)) return result;
    return remember(sets, DIFFERENCE, left, right, filter(sets, left, right, NONE));
}

Set set_masked(Sets *sets, Set set, const Words *bitmap, u32 identity) {
    Set result;
    if (!(set & SINGLE) && recall(sets, MASKED, set, identity, &result)) return result;
    Block spare;
    View view = set_view(sets, set, &spare);
    RESERVE(sets->scratch, view.length);
    u32 length = 0, lost = 0;
    for (u32 i = 0; i < view.length; i++) {
        Block block = view.blocks[i];
        u32 kept = PLACE(block) < bitmap->count ? (u32)block & bitmap->at[PLACE(block)] : 0;
        lost |= kept ^ (u32)block;
        sets->scratch.at[length] = (block & PLACE_BITS) | kept;
        length += kept != 0;
    }
    result = lost ? intern(sets, length) : set;
    return set & SINGLE ? result : remember(sets, MASKED, set, identity, result);
}

static void next_stamp(Sets *sets) {
    if (++sets->stamp) return;
    for (size_t at = 0; sets->cells && at <= sets->mask; at++) {
        if (sets->cells[at].entry) stored_set(sets, sets->cells[at].entry)->stamp = 0;
    }
    sets->stamp = 1;
}

/* The set of some words, which it sorts. */
static Set of_words(Sets *sets, u32 *words, size_t count) {
    sort_words(words, count);
    RESERVE(sets->scratch, count);
    Block *out = sets->scratch.at;
    u32 length = 0;
    for (size_t i = 0; i < count; i++) {
        if (!length || PLACE(out[length - 1]) != words[i] >> 5) out[length++] = (u64)(words[i] >> 5) << 32;
        out[length - 1] |= 1u << (words[i] & 31);
    }
    return intern(sets, length);
}

static Set unite_densely(Sets *sets, const Set *parts, size_t count, u32 last_place) {
    EXTEND(sets->dense, (size_t)last_place + 1);
    RESERVE(sets->touched, (size_t)last_place + 2);
    u32 *dense = sets->dense.at, *touched = sets->touched.at, length = 0;
    for (size_t i = 0; i < count; i++) {
        const Stored *part = stored_set(sets, parts[i]);
        for (u32 j = 0; j < part->length; j++) {
            u32 place = PLACE(part->blocks[j]);
            touched[length] = place;
            length += !dense[place];
            dense[place] |= (u32)part->blocks[j];
        }
        sets->effort += part->length;
    }
    if (length > last_place / 16) {
        for (u32 place = 0, at = 0; place <= last_place; place++) {
            touched[at] = place;
            at += dense[place] != 0;
        }
    } else {
        sort_words(touched, length);
    }
    RESERVE(sets->scratch, length);
    for (u32 i = 0; i < length; i++) {
        sets->scratch.at[i] = (u64)touched[i] << 32 | dense[touched[i]];
        dense[touched[i]] = 0;
    }
    return intern(sets, length);
}

/* One after the other, a large set would be copied once for each small one. */
static Set unite_in_pairs(Sets *sets, const Set *parts, size_t count) {
    if (count <= 1) return count ? parts[0] : 0;
    Set left = unite_in_pairs(sets, parts, count / 2);
    return set_union(sets, left, unite_in_pairs(sets, parts + count / 2, count - count / 2));
}

/* Unites distinct stored sets. The set of their numbers names the question, so that its answer can be remembered. */
static Set unite_stored(Sets *sets, Set *parts, size_t count) {
    u64 blocks = 0;
    u32 last_place = 0;
    for (size_t i = 0; i < count; i++) {
        const Stored *part = stored_set(sets, parts[i]);
        blocks += part->length;
        if (PLACE(part->blocks[part->length - 1]) > last_place) last_place = PLACE(part->blocks[part->length - 1]);
    }
    if (count <= 2 || last_place >= MAX_DENSE) return unite_in_pairs(sets, parts, count);
    if (blocks < 16 * count) return unite_densely(sets, parts, count, last_place);
    Set result, question = of_words(sets, parts, count);
    if (recall(sets, UNITE, question, 0, &result)) return result;
    return remember(sets, UNITE, question, 0, unite_densely(sets, parts, count, last_place));
}

Set set_unite(Sets *sets, const Set *parts, size_t count) {
    if (count <= 2) return count == 2 ? set_union(sets, parts[0], parts[1]) : count ? parts[0] : 0;
    RESERVE(sets->distinct, count);
    next_stamp(sets);
    u32 *distinct = sets->distinct.at;
    size_t stored = 0, singles = 0;
    for (size_t i = 0; i < count; i++) {
        if (parts[i] & SINGLE) {
            distinct[count - ++singles] = parts[i] & ~SINGLE;
        } else if (parts[i] && stored_set(sets, parts[i])->stamp != sets->stamp) {
            set_keep(sets, parts[i]);
            distinct[stored++] = parts[i];
        }
    }
    Set loose = of_words(sets, distinct + count - singles, singles);
    return set_union(sets, unite_stored(sets, distinct, stored), loose);
}

void sets_begin_marking(Sets *sets) { next_stamp(sets); }

/* What is remembered goes too: finding out which of it still holds would cost more than it saves. */
void sets_sweep(Sets *sets) {
    if (!sets->cells) return;
    Words *found = &sets->distinct;
    RESERVE(*found, (size_t)sets->live + 1);
    u32 count = 0;
    for (size_t at = 0; at <= sets->mask; at++) {
        found->at[count] = sets->cells[at].entry;
        count += sets->cells[at].entry != 0;
    }
    memset(sets->cells, 0, ((size_t)sets->mask + 1) * sizeof(Cell));
    if (sets->results) memset(sets->results, 0, ((size_t)sets->results_mask + 1) * sizeof(Remembered));
    for (u32 i = 0; i < count; i++) {
        if (i + BATCH < count) fetch(stored_set(sets, found->at[i + BATCH]));
        const Stored *stored = stored_set(sets, found->at[i]);
        if (stored->stamp == sets->stamp) {
            place_cell(sets->cells, sets->mask, (Cell){stored->hash, found->at[i]});
        } else {
            sets->bytes -= bytes_of(stored->length) + 32;
            sets->live--;
            arena_give_back(&sets->arena, found->at[i], bytes_of(stored->length));
        }
    }
}

void sets_free(Sets *sets) {
    arena_free(&sets->arena);
    RELEASE(sets->scratch);
    RELEASE(sets->dense);
    RELEASE(sets->touched);
    RELEASE(sets->distinct);
    free(sets->cells);
    free(sets->results);
}
