/* Offers rows to a relation, and commits them. */
#include "engine.h"

/* So many pending sets of one key are united at once, to bound the memory that repeats take. */
#define MAX_OFFERS 256

void relation_init(Engine *engine, Relation *relation, Storage storage, u32 width, u32 branches) {
    *relation = (Relation){.storage = storage, .limit = NONE, .first_identity = engine->identities};
    relation->table.width = width - has_sets(relation);
    relation->expanded.width = width;
    relation->dated.width = 2;
    EXTEND(relation->branches, branches);
    engine->identities += branches;
}

static void free_rows(Relation *relation) {
    table_free(&relation->table);
    table_free(&relation->expanded);
    table_free(&relation->dated);
    graph_free(relation);
    RELEASE(relation->slots);
    RELEASE(relation->flags);
    RELEASE(relation->offered);
    RELEASE(relation->delta);
    RELEASE(relation->log);
    RELEASE(relation->shown);
    RELEASE(relation->stale);
    RELEASE(relation->refusing);
    RELEASE(relation->commits);
    RELEASE(relation->gains);
    RELEASE(relation->last_gain);
    RELEASE(relation->ages);
    RELEASE(relation->erased);
    RELEASE(relation->hopeful);
    for (size_t i = 0; i < relation->sieves.count; i++) free(relation->sieves.at[i].bits);
    RELEASE(relation->sieves);
    for (size_t i = 0; i < relation->indexes.count; i++) index_clear(relation->indexes.at[i]);
    for (size_t i = 0; i < relation->domains.count; i++) table_free(&relation->domains.at[i].taken);
}

void relation_clear(Engine *engine, Relation *relation) {
    if (!relation->table.count) return;
    for (size_t entry = 0; entry < relation->slots.count; entry++) {
        if (relation->slots.at[entry].more) slot_take(engine, &relation->slots.at[entry]);
    }
    free_rows(relation);
    relation->size = relation->to_show = relation->committed = relation->newest = relation->held = 0;
    relation->keeps_held = relation->logs = relation->expands = relation->has_lost = false;
}

void relation_free(Relation *relation) {
    if (!relation) return;
    free_rows(relation);
    for (size_t i = 0; i < relation->indexes.count; i++) {
        if (relation->indexes.at[i]) RELEASE(relation->indexes.at[i]->columns);
        free(relation->indexes.at[i]);
    }
    for (size_t i = 0; i < relation->branches.count; i++) RELEASE(relation->branches.at[i]);
    for (size_t i = 0; i < relation->domains.count; i++) RELEASE(relation->domains.at[i].columns);
    RELEASE(relation->domains);
    RELEASE(relation->branches);
    RELEASE(relation->indexes);
    RELEASE(relation->readers);
    free(relation);
}

/* Takes the row's values in every domain, unless those in some domain are taken. */
bool relation_claim(Relation *relation, const u32 *row) {
    u32 key[MAX_WIDTH];
    for (int takes = 0; takes < 2; takes++) {
        for (size_t i = 0; i < relation->domains.count; i++) {
            Domain *domain = &relation->domains.at[i];
            for (size_t j = 0; j < domain->columns.count; j++) key[j] = row[domain->columns.at[j]];
            if (takes) table_add(&domain->taken, key);
            else if (table_find(&domain->taken, key) != NONE) return false;
        }
    }
    return true;
}

u32 relation_add_key(Relation *relation, const u32 *key) {
    u32 entry = table_add(&relation->table, key);
    if (entry == relation->slots.count) {
        PUSH(relation->slots, (Slot){0});
        PUSH(relation->flags, 0);
    }
    return entry;
}

/* True if the slot had nothing pending, and now has. */
bool slot_offer(Engine *engine, Slot *slot, Set set) {
    if (set == slot->offer) return false;
    if (!slot->offer) {
        slot->offer = set;
        return true;
    }
    u32 length = 1;
    if (slot->more) {
        if (engine->offers.at[slot->more].set == set) return false;
        length += engine->offers.at[slot->more].length;
    }
    if (!engine->free_offer) {
        EXTEND(engine->offers, engine->offers.count + 1 + !engine->offers.count);
        if (engine->offers.count >= NONE) escape(OUT_OF_MEMORY);
        engine->free_offer = (u32)engine->offers.count - 1;
    }
    u32 place = engine->free_offer;
    engine->free_offer = engine->offers.at[place].next;
    engine->offers.at[place] = (Offer){set, slot->more, length};
    slot->more = place;
    if (length == MAX_OFFERS) {
        Set united = slot_take(engine, slot);
        slot->offer = united;
    }
    return false;
}

/* Removes what is pending, and returns its union. */
Set slot_take(Engine *engine, Slot *slot) {
    Set parts[MAX_OFFERS + 1];
    size_t count = 1;
    parts[0] = slot->offer;
    slot->offer = 0;
    if (!slot->more) return parts[0];
    while (slot->more) {
        u32 place = slot->more;
        parts[count++] = engine->offers.at[place].set;
        slot->more = engine->offers.at[place].next;
        engine->offers.at[place] = (Offer){0, engine->free_offer, 0};
        engine->free_offer = place;
    }
    return set_unite(&engine->sets, parts, count);
}

void relation_offer(Engine *engine, Relation *relation, u32 entry, Set set) {
    Slot *slot = &relation->slots.at[entry];
    if (set == slot->set || (set & SINGLE && set_has(&engine->sets, slot->set, set & ~SINGLE))) return;
    if (slot_offer(engine, slot, set)) PUSH(relation->offered, entry);
}

void relation_store(Engine *engine, Relation *relation, const u32 *row) {
    if (!has_sets(relation)) {
        relation_insert(relation, row);
        return;
    }
    u32 entry = relation_add_key(relation, row);
    relation_offer(engine, relation, entry, set_of(&engine->sets, row[relation->table.width]));
}

static bool refuses(Engine *engine, Relation *relation, u32 entry, Set gain) {
    u8 *flags = &relation->flags.at[entry];
    if (*flags & (REFUSING | EXEMPT)) return *flags & REFUSING;
    u64 size = (u64)set_size(&engine->sets, relation->slots.at[entry].set) + set_size(&engine->sets, gain);
    if (size <= relation->limit) return false;
    *flags |= REFUSING;
    PUSH(relation->refusing, entry);
    return true;
}

/* Adds `set` to what the key has and to the delta. Returns the part that is new. */
Set relation_accept(Engine *engine, Relation *relation, u32 entry, Set set) {
    Sets *sets = &engine->sets;
    Slot *slot = &relation->slots.at[entry];
    Set gain = set_difference(sets, set, slot->set);
    if (!gain || (relation->limit != NONE && refuses(engine, relation, entry, gain))) return 0;
    if (!slot->gain) {
        u8 *flags = &relation->flags.at[entry];
        PUSH(relation->delta, entry);
        if (relation->logs && !(*flags & LOGGED)) PUSH(relation->log, (Change){entry, slot->set});
        if (relation->expands && !(*flags & STALE)) PUSH(relation->stale, entry);
        *flags = (u8)((*flags & ~FRESH) | (slot->set ? 0 : FRESH) | (relation->logs ? LOGGED : 0)
                      | (relation->expands ? STALE : 0));
    }
    bool all_new = slot->gain == slot->set;
    slot->set = set_union(sets, slot->set, gain);
    slot->gain = all_new ? slot->set : set_union(sets, slot->gain, gain);
    relation->size += set_size(sets, gain);
    relation->to_show += set_size(sets, gain);
    if (engine->dates && !engine->running) {
        EXTEND(relation->last_gain, (size_t)entry + 1);
        PUSH(relation->gains, (Gain){engine->steps, relation->last_gain.at[entry], gain});
        relation->last_gain.at[entry] = (u32)relation->gains.count;
    }
    return gain;
}

static void add_part(Engine *engine, Set set) {
    if (set && (!engine->parts.count || engine->parts.at[engine->parts.count - 1] != set)) PUSH(engine->parts, set);
}

/* What was pending becomes visible, and is the delta until `relation_end_delta`. */
void relation_commit(Engine *engine, Relation *relation) {
    if (!has_sets(relation)) {
        relation->size += relation->table.count - relation->committed;
        relation->committed = relation->table.count;
        if (engine->dates) PUSH(relation->commits, (Commit){engine->steps, relation->committed});
        return;
    }
    relation->newest = relation->committed = relation->table.count;
    if (relation->graph) {
        graph_propagate(engine, relation);
    } else {
        for (size_t i = 0; i < relation->offered.count; i++) {
            u32 entry = relation->offered.at[i];
            if (i + 8 < relation->offered.count) fetch(&relation->slots.at[relation->offered.at[i + 8]]);
            if (i + 4 < relation->offered.count) fetch_slot_sets(engine, &relation->slots.at[relation->offered.at[i + 4]]);
            relation_accept(engine, relation, entry, slot_take(engine, &relation->slots.at[entry]));
            if (!engine->running) engine_tidy(engine);
            engine_tick(engine);
        }
        relation->offered.count = 0;
    }
    if (relation->keeps_held) {
        engine->parts.count = 0;
        for (size_t i = 0; i < relation->delta.count; i++) add_part(engine, relation->slots.at[relation->delta.at[i]].gain);
        Set gains = set_unite(&engine->sets, engine->parts.at, engine->parts.count);
        relation->held = set_union(&engine->sets, relation->held, gains);
    }
}

void relation_end_delta(Relation *relation) {
    for (size_t i = 0; i < relation->delta.count; i++) relation->slots.at[relation->delta.at[i]].gain = 0;
    relation->delta.count = 0;
    relation->newest = relation->committed;
}

Set relation_held(Engine *engine, Relation *relation) {
    if (!relation->keeps_held && relation->size) {
        engine->parts.count = 0;
        for (size_t entry = 0; entry < relation->slots.count; entry++) add_part(engine, relation->slots.at[entry].set);
        relation->held = set_unite(&engine->sets, engine->parts.at, engine->parts.count);
        relation->keeps_held = true;
    }
    return relation->held;
}

/* The members of `set` that belong to one branch of their type. */
Set relation_branch(Engine *engine, Relation *records, Set set, u32 branch) {
    if (set & SINGLE) return table_row(&records->table, set & ~SINGLE)[0] == branch ? set : 0;
    for (; records->classified < records->table.count; records->classified++) {
        u32 value = records->classified;
        Words *bitmap = &records->branches.at[table_row(&records->table, value)[0]];
        EXTEND(*bitmap, (size_t)(value >> 5) + 1);
        bitmap->at[value >> 5] |= 1u << (value & 31);
    }
    return set_masked(&engine->sets, set, &records->branches.at[branch], records->first_identity + branch);
}
