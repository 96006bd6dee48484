/* Looks up the keys of an operation for several matches, and asks for the memory that it will then read. */
#include "machine.h"

static void fetch_sets(const Sets *sets, u32 place, u32 *const *matches, u32 count) {
    for (u32 i = 0; i < count; i++) fetch_set(sets, matches[i][place]);
}

static void find_slots(const Relation *relation, const u32 *key, u32 *const *matches, u32 count, u32 *entries) {
    table_find_all(&relation->table, key, matches, count, entries);
    for (u32 i = 0; has_sets(relation) && i < count; i++) {
        if (entries[i] != NONE) fetch(&relation->slots.at[entries[i]]);
    }
}

static void fetch_first_rows(const Index *index, const u32 *places, u32 count) {
    const u32 *firsts[BATCH];
    u32 found = 0;
    for (u32 i = 0; i < count; i++) {
        if (places[i] != NONE) fetch(firsts[found++] = bucket_entries(index, &index->buckets.at[places[i]]));
    }
    for (u32 i = 0; i < found; i++) fetch_indexed(index, *firsts[i]);
}

static void fetch_results(Sets *sets, u32 operation, const u32 *operands, u32 *const *matches, u32 count) {
    for (u32 i = 0; sets->results && i < count; i++) {
        Set left = matches[i][operands[0]], right = matches[i][operands[1]];
        bool swapped = operation == INTERSECTION && left > right;
        if (!is_stored(left) || !is_stored(right)) continue;
        fetch(place_of_result(sets, operation, swapped ? right : left, swapped ? left : right));
    }
    fetch_sets(sets, operands[0], matches, count);
    fetch_sets(sets, operands[1], matches, count);
}

static void fetch_estimates(Machine *machine, const u32 *operands, u32 *const *matches, u32 count) {
    const u32 *option = operands + 1;
    u32 places[BATCH];
    for (u32 left = operands[0]; left--; option += 2 + option[1]) {
        if (option[2] == BY_MATCHES) find_buckets(machine->indexes[option[3]], option + 5, matches, count, places);
        if (option[2] == BY_SIZE) fetch_sets(machine->sets, option[3], matches, count);
    }
}

/* True if it has set the `entries`. */
static bool prepare(Machine *machine, const u32 *code, u32 *const *matches, u32 count, u32 *entries) {
    const u32 *operands = code + 1;
    Relation **relations = machine->relations;
    Sets *sets = machine->sets;
    switch (*code) {
    case OP_FIND:
    case OP_PEEK:
    case OP_MAKE: find_slots(relations[operands[0]], operands + 2, matches, count, entries); return true;
    case OP_LACKS:
    case OP_INSERT: find_slots(relations[operands[0]], operands + 1, matches, count, entries); return true;
    case OP_OFFER:
        find_slots(relations[operands[0]], operands + 2, matches, count, entries);
        for (u32 i = 0; i < count; i++) {
            if (entries[i] == NONE || !(matches[i][operands[1]] & SINGLE)) continue;
            fetch_set(sets, relations[operands[0]]->slots.at[entries[i]].set);
        }
        return true;
    case OP_LOOP: {
        Index *index = machine->indexes[operands[0]];
        if (index_lag(index)) index_update(machine->engine, index);
        find_buckets(index, operands + 2, matches, count, entries);
        fetch_first_rows(index, entries, count);
        return true;
    }
    case OP_LINK:
        find_slots(relations[operands[0]], operands + 2, matches, count, entries);
        find_slots(relations[operands[0]], operands + 2 + relations[operands[0]]->table.width, matches, count, entries);
        break;
    case OP_CHOOSE: fetch_estimates(machine, operands, matches, count); break;
    case OP_UNPACK:
        for (u32 i = 0; i < count; i++) fetch(table_row(&relations[operands[0]]->table, matches[i][operands[1]]));
        break;
    case OP_MEMBER: fetch_sets(sets, operands[0], matches, count); break;
    case OP_EACH: fetch_sets(sets, operands[1], matches, count); break;
    case OP_INTERSECT: fetch_results(sets, INTERSECTION, operands + 1, matches, count); break;
    case OP_SUBTRACT: fetch_results(sets, DIFFERENCE, operands + 1, matches, count); break;
    case OP_BRANCH:
        for (u32 i = 0; sets->results && i < count; i++) {
            const Relation *records = relations[operands[2]];
            Set set = matches[i][operands[1]];
            if (set & SINGLE) fetch(table_row(&records->table, set & ~SINGLE));
            else fetch(place_of_result(sets, MASKED, set, records->first_identity + operands[3]));
        }
        break;
    case OP_EXISTS: prepare(machine, operands + 2, matches, count, entries); break;
    }
    return false;
}

void fetch_operands(Machine *machine, const u32 *code, u32 *const *matches, u32 count, u32 *entries) {
    if (count > 1 && prepare(machine, code, matches, count, entries)) return;
    for (u32 i = 0; i < count; i++) entries[i] = UNSOUGHT;
}
