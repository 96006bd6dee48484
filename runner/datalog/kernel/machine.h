/* What the code of a routine works on while it runs. */
#pragma once

#include "engine.h"
#include "plan.h"

typedef struct {
    Engine *engine;
    Sets *sets;
    Routine *routine;
    u32 *registers;
    Relation **relations;
    Index **indexes;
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
/* True only if it ends in FOUND, or in the last SUPPORT that is wanted. */
bool machine_run(Machine *machine, const u32 *code);

/* The code to run for the operands of a CHOOSE, or NULL if some part of the rule has no match. */
const u32 *choose(Machine *machine, const u32 *operands);

/* retraction.c */
bool take_up_trial(Machine *machine, u32 member);
bool is_older(Machine *machine, const u32 *operands);

/* Valid until the next key is read. */
static inline const u32 *read_key(Machine *machine, const u32 *operands, u32 width) {
    for (u32 i = 0; i < width; i++) machine->key[i] = machine->registers[operands[i]];
    return machine->key;
}

static inline u32 find_key(Machine *machine, const Table *table, const u32 *operands) {
    if (table->width == 1) return table_find_word(table, machine->registers[operands[0]]);
    return table_find(table, read_key(machine, operands, table->width));
}

static inline Bucket find_bucket(Machine *machine, Index *index, const u32 *operands) {
    if (index_lag(index)) index_update(machine->engine, index);
    u32 place = find_key(machine, &index->keys, operands);
    return place == NONE ? (Bucket){0} : index->buckets.at[place];
}
