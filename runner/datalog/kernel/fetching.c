/* Asks for the memory that an operation will read for several matches. Nothing here changes a result. */
#include "machine.h"

static bool is_stored(Set set) { return set && !(set & SINGLE); }

static void fetch_set(const Sets *sets, Set set) {
    if (sets->stored.count) fetch(sets->stored.at[is_stored(set) ? set : 0]);
}

static void fetch_sets(const Sets *sets, u32 place, u32 *const *matches, u32 count) {
    for (u32 i = 0; i < count; i++) fetch_set(sets, matches[i][place]);
}

static void fetch_slots(const Relation *relation, const u32 *key, u32 *const *matches, u32 count, u32 *entries) {
    table_fetch(&relation->table, key, matches, count, entries);
    for (u32 i = 0; has_sets(relation) && i < count; i++) {
        if (entries[i] != NONE) fetch(&relation->slots.at[entries[i]]);
    }
}

static void fetch_first_rows(const Index *index, const u32 *places, u32 count) {
    for (u32 i = 0; i < count; i++) {
        if (places[i] != NONE) fetch_indexed(index, index->buckets.at[places[i]].first);
    }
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
        if (option[2] == BY_MATCHES) fetch_buckets(machine->indexes[option[3]], option + 5, matches, count, places);
        if (option[2] == BY_SIZE) fetch_sets(machine->sets, option[3], matches, count);
    }
}

void fetch_operands(Machine *machine, const u32 *code, u32 *const *matches, u32 count) {
    const u32 *operands = code + 1;
    Relation **relations = machine->relations;
    Sets *sets = machine->sets;
    u32 entries[BATCH];
    switch (*code) {
    case OP_FIND:
    case OP_PEEK:
    case OP_MAKE: fetch_slots(relations[operands[0]], operands + 2, matches, count, entries); break;
    case OP_LACKS:
    case OP_INSERT: fetch_slots(relations[operands[0]], operands + 1, matches, count, entries); break;
    case OP_OFFER:
        fetch_slots(relations[operands[0]], operands + 2, matches, count, entries);
        for (u32 i = 0; i < count; i++) {
            if (entries[i] == NONE || !(matches[i][operands[1]] & SINGLE)) continue;
            fetch_set(sets, relations[operands[0]]->slots.at[entries[i]].set);
        }
        break;
    case OP_LINK:
        fetch_slots(relations[operands[0]], operands + 2, matches, count, entries);
        fetch_slots(relations[operands[0]], operands + 2 + relations[operands[0]]->table.width, matches, count, entries);
        break;
    case OP_LOOP:
        fetch_buckets(machine->indexes[operands[0]], operands + 2, matches, count, entries);
        fetch_first_rows(machine->indexes[operands[0]], entries, count);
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
    case OP_EXISTS: fetch_operands(machine, operands + 2, matches, count); break;
    }
}
