/* Takes a stratum to its fixed point, and does what is due on the way: observing, and collecting garbage. */
#include "engine.h"

#define POLL_SECONDS 0.01
#define EFFORT_BETWEEN_LOOKS 50000
#define MIN_GARBAGE (8u << 20)

/* When a member of a stratum takes its steps: while any light one can, no other does. */
enum { LIGHT, HEAVY_UNTIL_SETTLED, HEAVY };

static void observe(Engine *engine) {
    Outcome outcome = engine->host.observe(engine->host.context);
    engine->next_poll = seconds_now() + POLL_SECONDS;
    if (outcome == HOST_ERROR || (outcome == STOPPED && !engine->stopping)) escape(outcome);
}

void engine_look_up(Engine *engine) {
    engine->next_look = engine->sets.effort + EFFORT_BETWEEN_LOOKS;
    if (seconds_now() >= engine->next_poll) observe(engine);
}

void engine_collect_garbage(Engine *engine) {
    Sets *sets = &engine->sets;
    size_t roots = engine->offers.count;
    sets_begin_marking(sets);
    for (size_t i = 0; i < engine->offers.count; i++) set_keep(sets, engine->offers.at[i].set);
    for (size_t number = 0; number < engine->relations.count; number++) {
        const Relation *relation = engine->relations.at[number];
        for (size_t i = 0; i < relation->slots.count; i++) {
            set_keep(sets, relation->slots.at[i].set);
            set_keep(sets, relation->slots.at[i].gain);
            set_keep(sets, relation->slots.at[i].offer);
        }
        for (size_t i = 0; i < relation->log.count; i++) set_keep(sets, relation->log.at[i].set);
        for (size_t i = 0; i < relation->gains.count; i++) set_keep(sets, relation->gains.at[i].set);
        for (size_t i = 0; i < relation->shown.count; i++) set_keep(sets, relation->shown.at[i]);
        set_keep(sets, relation->held);
        roots += relation->slots.count;
    }
    sets_sweep(sets);
    engine->collect_at = sets->bytes + (sets->bytes + 16 * roots + MIN_GARBAGE) / HASTE;
}

static void fire(Engine *engine, Routine *routine) {
    if (!routine_may_match(routine)) return;
    double start = engine->profile ? seconds_now() : 0;
    routine_run(engine, routine);
    routine_reset(engine, routine);
    if (engine->profile) routine->seconds += seconds_now() - start;
    engine_tidy(engine);
}

/* Most firings are over in a few operations, and would mostly wait for their routine to come from memory. */
static void fetch_parts(const Routine *routine) {
    fetch_bytes(routine->code.at, 3 * CACHE_LINE);
    fetch(routine->needed.at);
    fetch(routine->registers.at);
    fetch(routine->relations.at);
    fetch(routine->indexes.at);
    fetch(routine->stages.at);
}

void engine_step(Engine *engine, Relation *relation) {
    double start = engine->profile ? seconds_now() : 0;
    engine->steps++;
    relation_commit(engine, relation);
    if (engine->profile) relation->seconds += seconds_now() - start;
    if (has_delta(relation) && !engine->stopping) {
        Routine **readers = relation->readers.at;
        for (size_t i = 0, count = relation->readers.count; i < count; i++) {
            if (i + 2 < count) fetch_bytes(readers[i + 2], sizeof(Routine));
            if (i + 1 < count) fetch_parts(readers[i + 1]);
            fire(engine, readers[i]);
        }
    }
    relation_end_delta(relation);
}

static bool sweep(Engine *engine, const u32 *members, size_t count, u32 turn) {
    bool stepped = false;
    for (size_t i = 0; i < count; i++) {
        Relation *relation = engine->relations.at[members[2 * i]];
        if (members[2 * i + 1] != turn || !has_pending(relation)) continue;
        stepped = true;
        engine_step(engine, relation);
        while (turn == HEAVY_UNTIL_SETTLED && has_pending(relation)) {
            observe(engine);
            engine_step(engine, relation);
        }
    }
    return stepped;
}

static void reach_fixed_point(Engine *engine, const u32 *members, size_t count) {
    for (;;) {
        if (!sweep(engine, members, count, LIGHT)) {
            sweep(engine, members, count, HEAVY_UNTIL_SETTLED);
            sweep(engine, members, count, HEAVY);
        }
        size_t settled = 0;
        while (settled < count && !has_pending(engine->relations.at[members[2 * settled]])) settled++;
        if (settled == count) return;
        observe(engine);
    }
}

static void fire_starts(Engine *engine, const u32 *starts, size_t count) {
    for (size_t i = 0; i < count; i++, starts += 3) {
        Relation *changed = starts[1] == NONE ? NULL : engine->relations.at[starts[1]];
        if (changed && !has_delta(changed)) relation_rewind(engine, changed, starts[2]);
        fire(engine, engine->routines.at[starts[0]]);
        if (changed && (i + 1 == count || starts[4] != starts[1])) relation_end_delta(changed);
    }
}

/* A start is a routine, then NONE or the relation whose delta it reads, then the mark from which that delta counts.
   A member is a relation and its turn. A stratum that is stopped keeps what it has derived, and fires no more rules. */
Outcome engine_evaluate(Engine *engine, const u32 *starts, size_t start_count, const u32 *members, size_t member_count) {
    jmp_buf here, *outer = landing;
    volatile Outcome outcome = FINISHED;
    landing = &here;
    switch (setjmp(here)) {
    case FINISHED:
        fire_starts(engine, starts, start_count);
        reach_fixed_point(engine, members, member_count);
        break;
    case STOPPED: outcome = STOPPED; break;
    case HOST_ERROR: outcome = HOST_ERROR; break;
    default: outcome = OUT_OF_MEMORY;
    }
    landing = outer;
    if (outcome == STOPPED) {
        if (engine->running) routine_reset(engine, engine->running);
        for (size_t i = 0; i < engine->relations.count; i++) relation_end_delta(engine->relations.at[i]);
        engine->stopping = true;
        for (size_t i = 0; i < member_count; i++) {
            Relation *relation = engine->relations.at[members[2 * i]];
            relation->keeps_held = false;
            engine_step(engine, relation);
        }
        engine->stopping = false;
    }
    return outcome;
}

/* Of the sets, rows, dates and indexes, which are most of the memory. */
size_t engine_bytes(const Engine *engine) {
    size_t bytes = engine->sets.bytes;
    for (size_t i = 0; i < engine->relations.count; i++) {
        const Relation *relation = engine->relations.at[i];
        bytes += table_bytes(&relation->table) + table_bytes(&relation->expanded) + table_bytes(&relation->dated);
        bytes += relation->slots.count * sizeof(Slot) + relation->gains.count * sizeof(Gain);
        for (size_t j = 0; j < relation->indexes.count; j++) {
            const Index *index = relation->indexes.at[j];
            bytes += table_bytes(&index->keys) + table_bytes(&index->projections);
            bytes += index->buckets.count * sizeof(Bucket) + index->lists.count * sizeof(u32);
        }
    }
    return bytes;
}

void engine_free(Engine *engine) {
    for (size_t i = 0; i < engine->routines.count; i++) routine_free(engine->routines.at[i]);
    for (size_t i = 0; i < engine->relations.count; i++) relation_free(engine->relations.at[i]);
    RELEASE(engine->routines);
    RELEASE(engine->relations);
    RELEASE(engine->constants);
    RELEASE(engine->offers);
    RELEASE(engine->parts);
    RELEASE(engine->yields);
    RELEASE(engine->room);
    RELEASE(engine->trials);
    RELEASE(engine->text);
    memo_free(&engine->matches);
    symbols_free(&engine->symbols);
    sets_free(&engine->sets);
    *engine = (Engine){0};
}
