/* Takes rows out of a relation. A row stays if it has a support: a derivation whose premises in its own stratum are all
   older than it, so that no cycle keeps itself alive. A check is a routine that looks for one by one rule. */
#include "machine.h"

/* In units of effort, which are about a row of a loop each. */
#define AGE_EFFORT 3

bool take_up_trial(Machine *machine, u32 member) {
    Trial *trial = machine->trials;
    for (size_t count = machine->trial_count; count > 1; count -= count / 2) {
        if (trial[count / 2].member <= member) trial += count / 2;
    }
    machine->trial = trial;
    return trial->verdict != SUPPORTED;
}

static u32 age_of(Engine *engine, Relation *relation, const u32 *row) {
    engine->sets.effort += AGE_EFFORT;
    return relation_age(engine, relation, row);
}

bool is_older(Machine *machine, const u32 *operands) {
    Relation *relation = machine->relations[operands[0]];
    Trial *trial = machine->trial;
    trial->verdict = TOO_YOUNG;
    if (trial->step == NONE) return true;
    return age_of(machine->engine, relation, read_key(machine, operands + 1, relation->expanded.width)) < trial->step;
}

static const u32 *trial_row(const Relation *relation, u32 entry, u32 member, u32 *row) {
    for (u32 i = 0; i < relation->table.width; i++) row[i] = table_row(&relation->table, entry)[i];
    if (has_sets(relation)) row[relation->table.width] = member;
    return row;
}

/* Runs the check on the trials of one entry. Each time that half are supported, it starts again with the others. */
static void try_entry(Machine *machine, const Relation *relation, Trial *trials, size_t count) {
    Words *members = &machine->engine->parts;
    machine->trial = machine->trials = trials;
    machine->trial_count = count;
    do {
        members->count = 0;
        for (size_t i = 0; i < count; i++) {
            if (trials[i].verdict != SUPPORTED) PUSH(*members, set_of(machine->sets, trials[i].member));
        }
        if (!(machine->supports_wanted = (members->count + 1) / 2)) return;
        trial_row(relation, trials->entry, set_unite(machine->sets, members->at, members->count), machine->registers);
        machine->sets->effort += count / 16;
        engine_tick(machine->engine);
    } while (machine_run(machine, machine->routine->code.at));
}

static void run_check(Engine *engine, const Relation *relation, Routine *check) {
    double start = engine->profile ? seconds_now() : 0;
    Machine machine;
    machine_start(&machine, engine, check);
    for (Trial *first = engine->trials.at, *end = first + engine->trials.count, *next; first < end; first = next) {
        for (next = first + 1; next < end && next->entry == first->entry && next->member > next[-1].member;) next++;
        try_entry(&machine, relation, first, (size_t)(next - first));
    }
    routine_reset(engine, check);
    if (engine->profile) check->seconds += seconds_now() - start;
    engine_tidy(engine);
}

/* Leaves the trials that no check supports. With `offers`, the rows of the others are offered again. */
static void hold_trials(Engine *engine, Relation *relation, const u32 *checks, size_t count, bool offers) {
    for (size_t i = 0; i < count && engine->trials.count; i++) {
        if (!routine_may_match(engine->routines.at[checks[i]])) continue;
        run_check(engine, relation, engine->routines.at[checks[i]]);
        size_t kept = 0;
        for (size_t j = 0; j < engine->trials.count; j++) {
            Trial trial = engine->trials.at[j];
            u32 row[MAX_WIDTH];
            if (trial.verdict != SUPPORTED) engine->trials.at[kept++] = trial;
            else if (offers) relation_store(engine, relation, trial_row(relation, trial.entry, trial.member, row));
        }
        engine->trials.count = kept;
    }
}

static void try_suspects(Engine *engine, Relation *relation, u32 since) {
    const Relation *suspects = relation->suspects;
    for (u32 suspect = 0; suspect < suspects->table.count; suspect++) {
        u32 entry = table_find(&relation->table, table_row(&suspects->table, suspect)), row[MAX_WIDTH];
        engine_tick(engine);
        if (entry >= relation->committed || is_erased(relation, entry)) continue;
        Set present = has_sets(relation)
            ? set_intersection(&engine->sets, suspects->slots.at[suspect].set, relation->slots.at[entry].set)
            : set_of(&engine->sets, 0);
        Block spare;
        View view = set_view(&engine->sets, present, &spare);
        FOR_MEMBERS(member, view) {
            u32 step = age_of(engine, relation, trial_row(relation, entry, member, row));
            if (step >= since) PUSH(engine->trials, (Trial){entry, member, step, UNDERIVED});
        }
    }
}

/* Logs as lost the suspects that came in the step `since` or later and have no support. They stay until
   `relation_erase`, so that what they led to can be found. Returns the step of the oldest. */
u32 relation_refute(Engine *engine, Relation *relation, const u32 *checks, size_t count, u32 since) {
    u32 oldest = NONE, row[MAX_WIDTH];
    engine_step(engine, relation->suspects);
    try_suspects(engine, relation, since);
    relation_clear(engine, relation->suspects);
    hold_trials(engine, relation, checks, count, false);
    for (size_t i = 0; i < engine->trials.count; i++) {
        Trial trial = engine->trials.at[i];
        table_append(&relation->lost->table, trial_row(relation, trial.entry, trial.member, row));
        if (trial.step < oldest) oldest = trial.step;
        if (trial.verdict == TOO_YOUNG) PUSH(relation->hopeful, (Trial){trial.entry, trial.member, NONE, UNDERIVED});
    }
    RELEASE(engine->trials);
    engine_step(engine, relation->lost);
    return oldest;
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

static int compare_trials(const void *left, const void *right) {
    const Trial *a = left, *b = right;
    u64 first = (u64)a->entry << 32 | a->member, second = (u64)b->entry << 32 | b->member;
    return (first > second) - (first < second);
}

/* Once the stratum has nothing more to lose: offers the lost rows again that what is left still derives. */
void relation_rederive(Engine *engine, Relation *relation, const u32 *checks, size_t count) {
    if (relation->held_is_stale) relation->held = relation->keeps_held = relation->held_is_stale = false;
    if (!relation->hopeful.count) return;
    qsort(relation->hopeful.at, relation->hopeful.count, sizeof(Trial), compare_trials);
    for (size_t i = 0; i < relation->hopeful.count; i++) PUSH(engine->trials, relation->hopeful.at[i]);
    RELEASE(relation->hopeful);
    hold_trials(engine, relation, checks, count, true);
    RELEASE(engine->trials);
}

/* The limit holds again for the rows of `keys` from `mark` on. */
void relation_limit_again(Relation *relation, const Relation *keys, u32 mark) {
    for (u32 at = mark; at < keys->table.count; at++) {
        u32 entry = table_find(&relation->table, table_row(&keys->table, at));
        if (entry != NONE) relation->flags.at[entry] &= (u8)~EXEMPT;
    }
}
