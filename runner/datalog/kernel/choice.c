/* Chooses the next loop of a join by how many rows each would go through, for the values in hand. */
#include "machine.h"

/* No other loop is looked at when one is this short. */
#define SHORT 2
/* An index that lacks no more than this is brought up to date without a second thought. */
#define TRIFLE 64
#define UNKNOWN UINT64_MAX

static bool is_indexed(const u32 *estimate) { return estimate[0] == BY_MATCHES || estimate[0] == BY_SPREAD; }

static bool pays_off(Index *index, u32 price) {
    u64 cost = index_lag(index) * price;
    if (cost <= TRIFLE) return true;
    if (cost > index->regret) return false;
    index->regret -= cost;
    return true;
}

static u32 count_matches(Machine *machine, Index *index, const u32 *key) {
    u32 place = find_bucket(machine, index, key);
    return place == NONE ? 0 : index->buckets.at[place].count;
}

static u64 spread(Machine *machine, Index *index, const u32 *operands, u64 bound) {
    Set set = machine->registers[operands[1]];
    u64 total = set_size(machine->sets, set);
    Block spare;
    View view = set_view(machine->sets, set, &spare);
    FOR_MEMBERS(member, view) {
        if (total >= bound) return total;
        machine->registers[operands[0]] = member;
        total += count_matches(machine, index, operands + 2);
    }
    return total;
}

static u64 measure(Machine *machine, const u32 *estimate, u64 bound) {
    switch (estimate[0]) {
    case BY_FIXED: return estimate[1];
    case BY_SIZE: return (u64)set_size(machine->sets, machine->registers[estimate[1]]) * estimate[2] + estimate[3];
    case BY_ENTRIES: return visible_entries(machine->relations[estimate[1]]);
    }
    Index *index = machine->indexes[estimate[1]];
    if (!pays_off(index, estimate[2])) return UNKNOWN;
    if (estimate[0] == BY_SPREAD) return spread(machine, index, estimate + 3, bound);
    return count_matches(machine, index, estimate + 3);
}

const u32 *choose(Machine *machine, const u32 *operands) {
    const u32 *first = operands + 1, *best = first, *option = first;
    u64 least = UNKNOWN;
    u32 unknown = 0;
    if (is_indexed(first + 2) && first[2] == BY_MATCHES && first[4] == 1) {
        /* The compiler's own guess needs no evidence. */
        least = count_matches(machine, machine->indexes[first[3]], first + 5);
        option += 2 + option[1];
    }
    for (u32 i = option != first; i < operands[0] && least > SHORT; i++, option += 2 + option[1]) {
        u64 rows = measure(machine, option + 2, least);
        if (rows == UNKNOWN) unknown |= 1u << i;
        if (rows < least) {
            least = rows;
            best = option;
        }
    }
    if (least == UNKNOWN) return operands + first[0];
    for (option = first; unknown; unknown >>= 1, option += 2 + option[1]) {
        if (unknown & 1) machine->indexes[option[3]]->regret += least;
    }
    return least ? operands + best[0] : NULL;
}
