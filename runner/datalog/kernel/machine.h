/* What the code of a routine works on while it runs. */
#pragma once

#include "engine.h"
#include "plan.h"

/* In place of an entry: the operation has to look for its key itself. */
#define UNSOUGHT (NONE - 1)

/* The matches that a loop has found, and that wait to run `code`. Their registers are the last in the room. */
typedef struct { const u32 *code; u32 count, *matches[BATCH]; } Batch;

typedef struct {
    Engine *engine;
    Sets *sets;
    Routine *routine;
    u32 *registers;
    Relation **relations;
    Index **indexes;
    /* NULL while matches run one by one, as they do when the room has no space for a batch. Each takes `width` words. */
    Batch *batch;
    u32 *room, *room_end, width;
    /* Of the innermost COLLECT: where its yields begin. Of the innermost AGGREGATE: its terms and value so far. */
    size_t first_yield;
    u64 terms;
    u32 total;
    /* In a check: the trials in hand, the present one, and how many more supports will end the run. */
    Trial *trials, *trial;
    size_t trial_count, supports_wanted;
    u32 key[MAX_WIDTH];
} Machine;

void machine_start(Machine *machine, Engine *engine, Routine *routine);
/* Runs matches one by one. True only if it ends in FOUND, or in the last SUPPORT that is wanted. */
bool machine_run(Machine *machine, const u32 *code);
/* Runs one operation for each match. Leaves those that go on, with their `next` code, and counts them. */
u32 machine_step(Machine *machine, const u32 *code, u32 **matches, u32 count, const u32 **next);

/* The code to run for the operands of a CHOOSE, or NULL if some part of the rule has no match. */
const u32 *choose(Machine *machine, const u32 *operands);

/* batch.c. The code must not end in FOUND or SUPPORT. */
void run_in_batches(Machine *machine, const u32 *code);
void run_batch(Machine *machine, Batch *batch);

/* delta.c */
void each_new(Machine *machine, const u32 *operands);

/* fetching.c */
void fetch_operands(Machine *machine, const u32 *code, u32 *const *matches, u32 count, u32 *entries);

/* retraction.c */
bool take_up_trial(Machine *machine, u32 member);
bool is_older(Machine *machine, const u32 *operands);

static inline const u32 *after_pairs(const u32 *pairs) { return pairs + 1 + 2 * pairs[0]; }

static inline void bind(u32 *registers, const u32 *pairs, const u32 *row) {
    for (const u32 *end = after_pairs(pairs++); pairs < end; pairs += 2) registers[pairs[1]] = row[pairs[0]];
}

/* The registers for the next match that a loop finds. Copying them after they are bound would wait for those writes. */
static inline u32 *new_match(Machine *machine) {
    u32 width = machine->width, *copy = machine->room;
    const u32 *registers = machine->registers;
    if (!machine->batch) return machine->registers;
    memcpy(copy, registers, COPIED_AT_ONCE * sizeof(u32));
    for (size_t i = COPIED_AT_ONCE; i < width; i += COPIED_AT_ONCE) memcpy(copy + i, registers + i, COPIED_AT_ONCE * sizeof(u32));
    return copy;
}

/* Runs `code` for a new match, now or with its batch. True ends all loops. */
static inline bool proceed(Machine *machine, u32 *match, const u32 *code) {
    Batch *batch = machine->batch;
    if (!batch) return engine_tick(machine->engine), machine_run(machine, code);
    machine->room = match + machine->width;
    batch->code = code;
    batch->matches[batch->count] = match;
    if (++batch->count == BATCH) run_batch(machine, batch);
    return false;
}

/* Valid until the next key is read. */
static inline const u32 *read_key(Machine *machine, const u32 *operands, u32 width) {
    for (u32 i = 0; i < width; i++) machine->key[i] = machine->registers[operands[i]];
    return machine->key;
}

static inline u32 find_key(Machine *machine, const Table *table, const u32 *operands) {
    if (table->width == 1) return table_find_word(table, machine->registers[operands[0]]);
    return table_find(table, read_key(machine, operands, table->width));
}

/* The place of a key's bucket, or NONE. */
static inline u32 find_bucket(Machine *machine, Index *index, const u32 *operands) {
    if (index_lag(index)) index_update(machine->engine, index);
    return find_key(machine, &index->keys, operands);
}
