/* What a relation remembers between evaluations: its changes, its refusing keys, and the age of its rows. */
#include "engine.h"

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
        if (slot->gain) continue;
        PUSH(relation->delta, change.entry);
        slot->gain = set_difference(&engine->sets, slot->set, change.set);
        u8 *flags = &relation->flags.at[change.entry];
        *flags = (u8)((*flags & ~FRESH) | (change.set ? 0 : FRESH));
    }
}

void relation_exempt(Relation *relation) {
    graph_spread_refusals(relation);
    for (size_t i = 0; i < relation->refusing.count; i++) relation->flags.at[relation->refusing.at[i]] ^= REFUSING | EXEMPT;
    relation->refusing.count = 0;
}

/* The step that committed the row, or NONE. It needs provenance. */
u32 relation_age(const Engine *engine, const Relation *relation, const u32 *row) {
    u32 entry = table_find(&relation->table, row);
    if (has_sets(relation)) {
        u32 at = entry < relation->last_gain.count ? relation->last_gain.at[entry] : 0;
        for (; at; at = relation->gains.at[at - 1].older) {
            const Gain *gain = &relation->gains.at[at - 1];
            if (set_has(&engine->sets, gain->set, row[relation->table.width])) return gain->step;
        }
        return NONE;
    }
    size_t low = 0, high = relation->batches.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (relation->batches.at[middle].count <= entry) low = middle + 1;
        else high = middle;
    }
    return low < relation->batches.count ? relation->batches.at[low].step : NONE;
}
