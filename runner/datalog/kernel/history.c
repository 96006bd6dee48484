/* What a relation remembers between evaluations: its changes, its refusing keys, and the age of its rows. */
#include "engine.h"

#define LONG_CHAIN 24

/* Names the present state, so that `relation_rewind` can find what has come since. */
u32 relation_mark(Relation *relation) {
    if (!has_sets(relation)) return relation->committed;
    relation->logs = true;
    for (size_t i = relation->log.count; i-- && relation->flags.at[relation->log.at[i].entry] & LOGGED;) {
        relation->flags.at[relation->log.at[i].entry] &= (u8)~LOGGED;
    }
    return (u32)relation->log.count;
}

/* Makes everything since `mark` the delta. */
void relation_rewind(Engine *engine, Relation *relation, u32 mark) {
    if (!has_sets(relation)) {
        relation->newest = mark;
        return;
    }
    for (size_t i = mark; i < relation->log.count; i++) {
        Change change = relation->log.at[i];
        Slot *slot = &relation->slots.at[change.entry];
        if (slot->gain || !(slot->gain = set_difference(&engine->sets, slot->set, change.set))) continue;
        PUSH(relation->delta, change.entry);
        u8 *flags = &relation->flags.at[change.entry];
        *flags = (u8)((*flags & ~FRESH) | (change.set ? 0 : FRESH));
    }
}

void relation_exempt(Relation *relation) {
    graph_spread_refusals(relation);
    for (size_t i = 0; i < relation->refusing.count; i++) relation->flags.at[relation->refusing.at[i]] ^= REFUSING | EXEMPT;
    relation->refusing.count = 0;
}

/* Drops what only a `relation_rewind` to an earlier mark would need. */
void relation_forget(Engine *engine, Relation *relation) {
    relation_mark(relation);
    RELEASE(relation->log);
    if (relation->lost) relation_clear(engine, relation->lost);
}

bool relation_has(const Engine *engine, const Relation *relation, const u32 *row) {
    u32 entry = table_find(&relation->table, row);
    if (entry >= relation->committed) return false;
    if (!has_sets(relation)) return !is_erased(relation, entry);
    return set_has(&engine->sets, relation->slots.at[entry].set, row[relation->table.width]);
}

/* Moves the key's chain of gains to the table `dated`. The newest gain of a value counts. */
static void date_members(Engine *engine, Relation *relation, u32 entry) {
    for (u32 at = relation->last_gain.at[entry]; at; at = relation->gains.at[at - 1].older) {
        Gain *gain = &relation->gains.at[at - 1];
        Block spare;
        View view = set_view(&engine->sets, gain->set, &spare);
        FOR_MEMBERS(member, view) {
            u32 place = table_add(&relation->dated, (u32[]){entry, member});
            EXTEND(relation->ages, relation->dated.count);
            if (relation->ages.at[place] < gain->step) relation->ages.at[place] = gain->step;
        }
        engine->sets.effort += set_size(&engine->sets, gain->set);
        gain->set = 0;
    }
    relation->last_gain.at[entry] = 0;
}

static u32 member_age(Engine *engine, Relation *relation, u32 entry, u32 member) {
    u32 at = entry < relation->last_gain.count ? relation->last_gain.at[entry] : 0;
    for (u32 links = 0; at && links < LONG_CHAIN; at = relation->gains.at[at - 1].older, links++) {
        const Gain *gain = &relation->gains.at[at - 1];
        if (set_has(&engine->sets, gain->set, member)) return gain->step;
    }
    if (at) date_members(engine, relation, entry);
    u32 place = table_find(&relation->dated, (u32[]){entry, member});
    return place == NONE ? NONE : relation->ages.at[place];
}

/* The step that last committed the row, or NONE. It needs `dates`. */
u32 relation_age(Engine *engine, Relation *relation, const u32 *row) {
    u32 entry = table_find(&relation->table, row);
    if (has_sets(relation)) return member_age(engine, relation, entry, row[relation->table.width]);
    size_t low = 0, high = relation->commits.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (relation->commits.at[middle].count <= entry) low = middle + 1;
        else high = middle;
    }
    return low < relation->commits.count ? relation->commits.at[low].step : NONE;
}
