/* Goes through the new rows of a relation. Most concern few rules, so guards sift them first, at least cost. */
#include "machine.h"

#define SIFTED 256
/* A sieve has so many bits for each row, unless fewer tell all its values apart. */
#define SIEVE_BITS 32

static const Sieve *sieve_for(Relation *relation, u32 column) {
    EXTEND(relation->sieves, (size_t)column + 1);
    Sieve *sieve = &relation->sieves.at[column];
    const Table *table = &relation->table;
    if (sieve->bits && sieve->rows == table->count) return sieve;
    for (u32 entry = sieve->rows; entry < table->count; entry++) sieve->seen |= table_row(table, entry)[column];
    u32 mask = sieve->mask | (CACHE_LINE * 8 - 1);
    while (mask < sieve->seen && mask / SIEVE_BITS < table->count) mask = 2 * mask + 1;
    if (mask != sieve->mask) {
        u64 *bits = allocate_zeroed(mask / 64 + 1, sizeof(u64));
        free(sieve->bits);
        *sieve = (Sieve){bits, mask, 0, sieve->seen};
    }
    for (; sieve->rows < table->count; sieve->rows++) {
        u32 value = table_row(table, sieve->rows)[column] & mask;
        sieve->bits[value >> 6] |= (u64)1 << (value & 63);
    }
    return sieve;
}

/* Leaves the entries whose `value` passes the test, without a branch that would be hard to predict. */
#define KEEP_IF(test) \
    u32 kept = 0; \
    for (u32 i = 0; i < count; i++) { \
        u32 value = table_row(table, entries[i])[column]; \
        entries[kept] = entries[i]; \
        kept += (test); \
    } \
    return kept

static u32 keep_equal(const Table *table, u32 column, u32 wanted, u32 *entries, u32 count) { KEEP_IF(value == wanted); }

static u32 keep_guarded(Machine *machine, const Table *table, const u32 *guard, u32 *entries, u32 count) {
    u32 column = guard[2];
    if (guard[0] == NONE) {
        KEEP_IF(set_has(machine->sets, machine->registers[guard[1]], value));
    }
    Sieve sieve = *sieve_for(machine->relations[guard[0]], guard[1]);
    KEEP_IF(sieve.bits[(value & sieve.mask) >> 6] >> (value & 63) & 1);
}

void each_new(Machine *machine, const u32 *operands) {
    Relation *relation = machine->relations[operands[0]];
    const Table *table = &relation->table;
    const u32 *guards = operands + 4, *wanted = guards + 3 * operands[3];
    const u32 *bound = after_pairs(wanted), *next = after_pairs(bound);
    u32 *registers = machine->registers, entries[SIFTED];
    bool sets = has_sets(relation);
    size_t total = sets ? relation->delta.count : relation->committed - relation->newest;
    for (size_t done = 0; done < total; done += SIFTED) {
        u32 count = total - done < SIFTED ? (u32)(total - done) : SIFTED;
        if (sets) memcpy(entries, relation->delta.at + done, count * sizeof(u32));
        else for (u32 i = 0; i < count; i++) entries[i] = relation->newest + (u32)done + i;
        for (const u32 *pair = wanted + 1; pair < bound; pair += 2) {
            count = keep_equal(table, pair[0], registers[pair[1]], entries, count);
        }
        for (const u32 *guard = guards; count && guard < wanted; guard += 3) {
            count = keep_guarded(machine, table, guard, entries, count);
        }
        for (u32 i = 0; i < count; i++) {
            u32 entry = entries[i];
            if (is_erased(relation, entry) || (operands[1] && !(relation->flags.at[entry] & FRESH))) continue;
            u32 *match = new_match(machine);
            if (sets) match[operands[2]] = relation->slots.at[entry].gain;
            bind(match, bound, table_row(table, entry));
            proceed(machine, match, next);
        }
    }
}
