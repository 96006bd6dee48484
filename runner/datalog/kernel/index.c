/* Finds the rows of a relation by some of their columns. */
#include "engine.h"

Index *index_for(Relation *relation, bool expanded, const u32 *columns, u32 key_width, u32 width) {
    for (size_t i = 0; i < relation->indexes.count; i++) {
        Index *index = relation->indexes.at[i];
        if (index->expanded == expanded && index->keys.width == key_width && index->columns.count == width
            && (!width || !memcmp(index->columns.at, columns, width * sizeof(u32)))) {
            return index;
        }
    }
    RESERVE(relation->indexes, relation->indexes.count + 1);
    Index *index = allocate_zeroed(1, sizeof(Index));
    PUSH(relation->indexes, index);
    *index = (Index){.relation = relation, .expanded = expanded, .keys.width = key_width, .projections.width = width};
    for (u32 i = 0; i < width; i++) PUSH(index->columns, columns[i]);
    return index;
}

static void expand_key(Engine *engine, Relation *relation, u32 entry) {
    u32 row[MAX_WIDTH], last = relation->table.width, before = relation->expanded.count;
    Set set = relation->slots.at[entry].set;
    Block spare;
    View view = set_view(&engine->sets, set_difference(&engine->sets, set, relation->shown.at[entry]), &spare);
    memcpy(row, table_row(&relation->table, entry), last * sizeof(u32));
    FOR_MEMBERS(member, view) {
        row[last] = member;
        table_append(&relation->expanded, row);
    }
    relation->shown.at[entry] = relation->has_lost ? set_union(&engine->sets, set, relation->shown.at[entry]) : set;
    relation->flags.at[entry] &= (u8)~STALE;
    /* A stop loses nothing: a key that is expanded again gives only what is new. */
    engine->sets.effort += relation->expanded.count - before;
    engine_tick(engine);
}

static void expand(Engine *engine, Relation *relation) {
    EXTEND(relation->shown, relation->slots.count);
    if (!relation->expands) {
        for (u32 entry = 0; entry < relation->committed; entry++) expand_key(engine, relation, entry);
        relation->expands = true;
    }
    for (size_t i = 0; i < relation->stale.count; i++) expand_key(engine, relation, relation->stale.at[i]);
    relation->stale.count = 0;
    relation->to_show = relation->expanded.count;
}

void find_buckets(const Index *index, const u32 *key, u32 *const *rows, u32 count, u32 *places) {
    table_find_all(&index->keys, key, rows, count, places);
    for (u32 i = 0; i < count; i++) {
        if (places[i] != NONE) fetch(&index->buckets.at[places[i]]);
    }
}

/* Moves a full bucket to a list with twice the room. */
static void enlarge_bucket(Index *index, Bucket *bucket) {
    u32 *free_place = &index->outgrown[__builtin_ctz(bucket->count)], at = free_place[1] - 1;
    if (at != NONE) {
        free_place[1] = index->lists.at[at];
    } else {
        size_t end = index->lists.count + 2 * (size_t)bucket->count;
        if (end >= NONE) escape(OUT_OF_MEMORY);
        RESERVE(index->lists, end);
        at = (u32)index->lists.count;
        index->lists.count = end;
    }
    memcpy(index->lists.at + at, bucket_entries(index, bucket), bucket->count * sizeof(u32));
    if (bucket->count > 1) {
        index->lists.at[bucket->at] = *free_place;
        *free_place = bucket->at + 1;
    }
    bucket->at = at;
}

/* `place` is that of the entry's bucket, or NONE if it had none a moment ago. */
static void take_in(Engine *engine, Index *index, u32 entry, const u32 *row, u32 place) {
    u32 key[MAX_WIDTH];
    for (size_t i = 0; i < index->columns.count; i++) key[i] = row[index->columns.at[i]];
    if (index->columns.count > index->keys.width) {
        u32 known = index->projections.count, projection = table_add(&index->projections, key);
        if (engine->dates) {
            EXTEND(index->alive, index->projections.count);
            index->alive.at[projection]++;
        }
        if (projection < known) return;
    }
    if (place == NONE) place = table_add(&index->keys, key);
    if (place == index->buckets.count) {
        PUSH(index->buckets, (Bucket){1, entry});
        return;
    }
    Bucket *bucket = &index->buckets.at[place];
    if (!(bucket->count & (bucket->count - 1))) enlarge_bucket(index, bucket);
    index->lists.at[bucket->at + bucket->count++] = entry;
}

void index_update(Engine *engine, Index *index) {
    if (index->expanded) expand(engine, index->relation);
    const Table *source = index_source(index);
    u32 end = index->expanded ? source->count : visible_entries(index->relation);
    while (index->taken < end) {
        u32 count = end - index->taken < BATCH ? end - index->taken : BATCH, *rows[BATCH], places[BATCH];
        for (u32 i = 0; i < count; i++) rows[i] = source->rows + (size_t)(index->taken + i) * source->width;
        if (index->projections.count) table_find_all(&index->projections, index->columns.at, rows, count, places);
        find_buckets(index, index->columns.at, rows, count, places);
        for (u32 i = 0; i < count; i++, index->taken++) {
            engine_tick(engine);
            if (!is_erased(index->relation, index->taken)) take_in(engine, index, index->taken, rows[i], places[i]);
        }
    }
}

/* How many rows have the same projection as `entry`. NULL unless the index projects and has taken that entry in. */
u32 *index_alive(Index *index, u32 entry) {
    if (index->columns.count == index->keys.width || entry >= index->taken) return NULL;
    u32 key[MAX_WIDTH];
    const u32 *row = table_row(&index->relation->table, entry);
    for (size_t i = 0; i < index->columns.count; i++) key[i] = row[index->columns.at[i]];
    return &index->alive.at[table_find(&index->projections, key)];
}

void index_clear(Index *index) {
    table_free(&index->keys);
    table_free(&index->projections);
    RELEASE(index->buckets);
    RELEASE(index->lists);
    RELEASE(index->alive);
    memset(index->outgrown, 0, sizeof index->outgrown);
    index->regret = index->taken = 0;
}
