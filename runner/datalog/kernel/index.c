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

void fetch_buckets(const Index *index, const u32 *key, u32 *const *rows, u32 count, u32 *places) {
    table_fetch(&index->keys, key, rows, count, places);
    for (u32 i = 0; i < count; i++) {
        if (places[i] != NONE) fetch(&index->buckets.at[places[i]]);
    }
}

/* Asks for the memory that the next few rows will be stored in. Returns where they end. */
static u32 fetch_places(const Index *index, u32 first, u32 end) {
    u32 count = end - first < BATCH ? end - first : BATCH, entries[BATCH];
    if (count < 2) return end;
    const Table *source = index_source(index);
    const u32 *columns = index->columns.at;
    u32 *rows[BATCH];
    for (u32 i = 0; i < count; i++) rows[i] = source->rows + (size_t)(first + i) * source->width;
    if (index->columns.count > index->keys.width) table_fetch(&index->projections, columns, rows, count, entries);
    fetch_buckets(index, columns, rows, count, entries);
    return first + count;
}

void index_update(Engine *engine, Index *index) {
    if (index->expanded) expand(engine, index->relation);
    const Table *source = index_source(index);
    u32 end = index->expanded ? source->count : visible_entries(index->relation);
    bool projects = index->columns.count > index->keys.width;
    RESERVE(index->next, end);
    for (u32 fetched = (u32)index->next.count; index->next.count < end;) {
        if (fetched == index->next.count) fetched = fetch_places(index, fetched, end);
        engine_tick(engine);
        u32 entry = (u32)index->next.count++, key[MAX_WIDTH];
        const u32 *row = table_row(source, entry);
        for (size_t i = 0; i < index->columns.count; i++) key[i] = row[index->columns.at[i]];
        index->next.at[entry] = NONE;
        if (is_erased(index->relation, entry)) continue;
        if (projects) {
            u32 known = index->projections.count, projection = table_add(&index->projections, key);
            if (engine->dates) {
                EXTEND(index->alive, index->projections.count);
                index->alive.at[projection]++;
            }
            if (projection < known) continue;
        }
        u32 place = table_add(&index->keys, key);
        if (place == index->buckets.count) {
            PUSH(index->buckets, (Bucket){entry, entry, 1});
        } else {
            Bucket *bucket = &index->buckets.at[place];
            index->next.at[bucket->last] = entry;
            bucket->last = entry;
            bucket->count++;
        }
    }
}

/* How many rows have the same projection as `entry`. NULL unless the index projects and has taken that entry in. */
u32 *index_alive(Index *index, u32 entry) {
    if (index->columns.count == index->keys.width || entry >= index->next.count) return NULL;
    u32 key[MAX_WIDTH];
    const u32 *row = table_row(&index->relation->table, entry);
    for (size_t i = 0; i < index->columns.count; i++) key[i] = row[index->columns.at[i]];
    return &index->alive.at[table_find(&index->projections, key)];
}

void index_clear(Index *index) {
    table_free(&index->keys);
    table_free(&index->projections);
    RELEASE(index->buckets);
    RELEASE(index->next);
    RELEASE(index->alive);
    index->regret = 0;
}
