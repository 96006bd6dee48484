/* Takes rows out of a relation. A row stays if it has a support: a derivation whose premises in its own stratum are all
   older than it, so that no cycle keeps itself alive. A check is a routine that looks for one by one rule. */
#include "engine.h"

static void add_trial(Engine *engine, const u32 *row, u32 width, u32 step) {
    for (u32 i = 0; i < width; i++) PUSH(engine->trials, row[i]);
    PUSH(engine->trials, step);
    PUSH(engine->trials, UNDERIVED);
}

/* Leaves the trials that no check supports. The rows of the others are offered to `taker`, if there is one. */
static void hold_trials(Engine *engine, u32 width, const u32 *checks, size_t count, Relation *taker) {
    Words *trials = &engine->trials;
    size_t length = width + 2;
    for (size_t i = 0; i < count && trials->count; i++) {
        Routine *check = engine->routines.at[checks[i]];
        if (!routine_may_match(check)) continue;
        double start = engine->profile ? seconds_now() : 0;
        routine_try(engine, check, trials->at, trials->count / length, width);
        routine_reset(engine, check);
        if (engine->profile) check->seconds += seconds_now() - start;
        u32 *kept = trials->at;
        for (const u32 *trial = trials->at, *end = trial + trials->count; trial < end; trial += length) {
            if (trial[width + 1] != SUPPORTED) {
                if (kept != trial) memcpy(kept, trial, length * sizeof(u32));
                kept += length;
            } else if (taker) {
                relation_store(engine, taker, trial);
            }
        }
        trials->count = (size_t)(kept - trials->at);
        engine_tidy(engine);
    }
}

static void try_suspects(Engine *engine, Relation *relation) {
    const Relation *suspects = relation->suspects;
    u32 width = relation->expanded.width, row[MAX_WIDTH];
    for (u32 suspect = 0; suspect < suspects->table.count; suspect++) {
        engine_tick(engine);
        for (u32 i = 0; i < suspects->table.width; i++) row[i] = table_row(&suspects->table, suspect)[i];
        u32 entry = table_find(&relation->table, row);
        if (entry >= relation->committed || is_erased(relation, entry)) continue;
        if (!has_sets(relation)) {
            add_trial(engine, row, width, relation_age(engine, relation, row));
            continue;
        }
        Block spare;
        Set present = set_intersection(&engine->sets, suspects->slots.at[suspect].set, relation->slots.at[entry].set);
        View view = set_view(&engine->sets, present, &spare);
        FOR_MEMBERS(member, view) {
            engine_tick(engine);
            row[width - 1] = member;
            add_trial(engine, row, width, relation_age(engine, relation, row));
        }
    }
}

/* Logs as lost the suspects without a support. They stay until `relation_erase`, so that what they led to is found. */
void relation_refute(Engine *engine, Relation *relation, const u32 *checks, size_t count) {
    u32 width = relation->expanded.width;
    engine_step(engine, relation->suspects);
    try_suspects(engine, relation);
    relation_clear(engine, relation->suspects);
    hold_trials(engine, width, checks, count, NULL);
    for (size_t at = 0; at < engine->trials.count; at += width + 2) {
        u32 entry = table_append(&relation->lost->table, engine->trials.at + at);
        if (engine->trials.at[at + width + 1] == TOO_YOUNG) PUSH(relation->hopeful, entry);
    }
    RELEASE(engine->trials);
    engine_step(engine, relation->lost);
}

static void erase_row(Relation *relation, u32 entry) {
    EXTEND(relation->erased, (size_t)entry + 1);
    relation->erased.at[entry] = true;
    for (size_t i = 0; i < relation->indexes.count; i++) {
        u32 *alive = index_alive(relation->indexes.at[i], entry);
        if (alive) --*alive;
    }
}

/* Takes out what has been logged as lost since `mark`. */
void relation_erase(Engine *engine, Relation *relation, u32 mark) {
    const Table *lost = &relation->lost->table;
    u32 key_width = relation->table.width;
    relation->has_lost = true;
    relation->size -= lost->count - mark;
    for (u32 at = mark; at < lost->count;) {
        const u32 *key = table_row(lost, at);
        u32 entry = table_find(&relation->table, key);
        if (!has_sets(relation)) {
            erase_row(relation, entry);
            at++;
            continue;
        }
        engine->parts.count = 0;
        for (; at < lost->count && !memcmp(table_row(lost, at), key, key_width * sizeof(u32)); at++) {
            Set member = set_of(&engine->sets, table_row(lost, at)[key_width]);
            PUSH(engine->parts, member);
        }
        Set members = set_unite(&engine->sets, engine->parts.at, engine->parts.count);
        relation->slots.at[entry].set = set_difference(&engine->sets, relation->slots.at[entry].set, members);
        relation->held_is_stale = true;
    }
}

/* Once the stratum has nothing more to lose: offers the lost rows again that what is left still derives. */
void relation_rederive(Engine *engine, Relation *relation, const u32 *checks, size_t count) {
    u32 width = relation->expanded.width;
    if (relation->held_is_stale) relation->held = relation->keeps_held = relation->held_is_stale = false;
    for (size_t i = 0; i < relation->hopeful.count; i++) {
        add_trial(engine, table_row(&relation->lost->table, relation->hopeful.at[i]), width, NONE);
    }
    RELEASE(relation->hopeful);
    hold_trials(engine, width, checks, count, relation);
    RELEASE(engine->trials);
}

/* The limit holds again for the rows of `keys` from `mark` on. */
void relation_limit_again(Relation *relation, const Relation *keys, u32 mark) {
    for (u32 at = mark; at < keys->table.count; at++) {
        u32 entry = table_find(&relation->table, table_row(&keys->table, at));
        if (entry != NONE) relation->flags.at[entry] &= (u8)~EXEMPT;
    }
}
