/* What each operation does to one match. A loop hands what it finds to `proceed`. */
#include "machine.h"

#include <math.h>

#define MAX_YIELDS (1u << 16)
#define NO_ANSWER UINT64_MAX
/* In words, for the batches of all loops that are open. A build for tests often runs out of it. */
#define ROOM (HASTE > 1 ? 20 * BATCH : 1 << 15)

/* A loop fetches its rows so many turns early. */
#define AHEAD 12

static const u32 FOUND[1];

static inline bool matches(const u32 *registers, const u32 *pairs, const u32 *row) {
    for (u32 left = *pairs++; left--; pairs += 2) {
        if (registers[pairs[1]] != row[pairs[0]]) return false;
    }
    return true;
}

static bool scan(Machine *machine, const u32 *operands) {
    Relation *relation = machine->relations[operands[0]];
    const u32 *next = after_pairs(operands + 2);
    bool sets = has_sets(relation);
    for (u32 entry = 0, end = visible_entries(relation); entry < end; entry++) {
        if (sets ? !relation->slots.at[entry].set : is_erased(relation, entry)) continue;
        u32 *match = new_match(machine);
        if (sets) match[operands[1]] = relation->slots.at[entry].set;
        bind(match, operands + 2, table_row(&relation->table, entry));
        if (proceed(machine, match, next)) return true;
    }
    return false;
}

/* An index keeps the entries of rows that are gone. One may still stand for others with the same projection. */
static bool is_gone(Machine *machine, Index *index, u32 entry) {
    const Relation *relation = index->relation;
    if (index->expanded) return !relation_has(machine->engine, relation, table_row(&relation->expanded, entry));
    if (!is_erased(relation, entry)) return false;
    const u32 *alive = index_alive(index, entry);
    return !alive || !*alive;
}

static bool loop(Machine *machine, const u32 *operands, u32 place) {
    Index *index = machine->indexes[operands[0]];
    const u32 *pairs = operands + 2 + index->keys.width, *next = after_pairs(pairs);
    const Table *source = index_source(index);
    bool sets = has_sets(index->relation) && !index->expanded, has_lost = index->relation->has_lost;
    for (u32 i = 0, count = index->buckets.at[place].count, fetched = 1; i < count; i++) {
        /* The code that follows may make records, and so move the bucket. */
        const u32 *entries = bucket_entries(index, &index->buckets.at[place]), entry = entries[i];
        for (; fetched < count && fetched < i + AHEAD; fetched++) fetch_indexed(index, entries[fetched]);
        u32 found = sets ? index->relation->slots.at[entry].set : entry;
        if (sets ? !found : has_lost && is_gone(machine, index, entry)) continue;
        u32 *match = new_match(machine);
        match[operands[1]] = found;
        bind(match, pairs, table_row(source, entry));
        if (proceed(machine, match, next)) return true;
    }
    return false;
}

static bool each_member(Machine *machine, const u32 *operands) {
    Block spare;
    View view = set_view(machine->sets, machine->registers[operands[1]], &spare);
    FOR_MEMBERS(member, view) {
        u32 *match = new_match(machine);
        match[operands[0]] = member;
        if (proceed(machine, match, operands + 2)) return true;
    }
    return false;
}

/* A double holds every value of the three kinds of number. */
static double as_double(u32 kind, u32 word) {
    float real;
    memcpy(&real, &word, sizeof real);
    return kind == 0 ? (double)(int32_t)word : kind == 1 ? (double)word : (double)real;
}

static bool range(Machine *machine, const u32 *operands) {
    u32 kind = operands[0], count = operands[2], *registers = machine->registers;
    double at = as_double(kind, registers[operands[3]]), end = as_double(kind, registers[operands[4]]);
    double step = count == 3 ? as_double(kind, registers[operands[5]]) : at <= end ? 1 : -1;
    while (step > 0 ? at < end : step < 0 ? at > end : at != end) {
        float real = (float)at;
        u32 *match = new_match(machine);
        if (kind == 2) memcpy(&match[operands[1]], &real, sizeof real);
        else match[operands[1]] = (u32)(int64_t)at;
        if (proceed(machine, match, operands + 3 + count)) return true;
        double next = kind == 2 ? (double)(real + (float)step) : at + step;
        if (next == at || isnan(next)) break;
        at = next;
    }
    return false;
}

static Set collect(Machine *machine, const u32 *inner) {
    Words *yields = &machine->engine->yields;
    size_t outer = machine->first_yield, first = machine->first_yield = yields->count;
    run_in_batches(machine, inner);
    Set united = yields->count > first ? set_unite(machine->sets, yields->at + first, yields->count - first) : 0;
    yields->count = first;
    machine->first_yield = outer;
    return united;
}

static void yield(Machine *machine, Set set) {
    Words *yields = &machine->engine->yields;
    size_t count = yields->count - machine->first_yield;
    if (count && yields->at[yields->count - 1] == set) return;
    if (count == MAX_YIELDS) {
        yields->at[machine->first_yield] = set_unite(machine->sets, yields->at + machine->first_yield, count);
        yields->count = machine->first_yield + 1;
    }
    PUSH(*yields, set);
}

static u64 aggregate(Machine *machine, const u32 *inner, enum Totals kind) {
    u64 terms = machine->terms;
    u32 total = machine->total;
    machine->terms = machine->total = 0;
    machine_run(machine, inner);
    if (kind == MEAN) {
        float mean = (float)as_double(2, machine->total) / (float)(machine->terms ? machine->terms : 1);
        memcpy(&machine->total, &mean, sizeof mean);
    }
    u64 answer = machine->terms || kind == SUM ? machine->total : NO_ANSWER;
    machine->terms = terms;
    machine->total = total;
    return answer;
}

static void accumulate(Machine *machine, const u32 *operands) {
    u32 value = machine->registers[operands[1]];
    if (operands[2] != NONE) value *= set_size(machine->sets, machine->registers[operands[2]]);
    if (machine->terms++) apply_functor(machine->engine, operands[0], (u32[]){machine->total, value}, 2, &value);
    machine->total = value;
}

/* The answer of the inner code, which runs once for each key in a firing. Without a `kind` of total, it collects. */
static u64 answer(Machine *machine, Memo *memo, const u32 *key, u32 kind) {
    u32 place = table_add(&memo->questions, read_key(machine, key, memo->questions.width));
    if (place == memo->answers.count) {
        const u32 *inner = key + memo->questions.width + 1;
        u64 found = kind == NONE ? collect(machine, inner) : aggregate(machine, inner, kind);
        PUSH(memo->answers, found);
    }
    return memo->answers.at[place];
}

static void link_keys(Machine *machine, const u32 *operands) {
    Relation *relation = machine->relations[operands[0]];
    u32 width = relation->table.width;
    u32 from = relation_add_key(relation, read_key(machine, operands + 2, width));
    u32 to = relation_add_key(relation, read_key(machine, operands + 2 + width, width));
    graph_link(machine->engine, relation, from, to, operands[1]);
    machine->routine->offered++;
}

/* Gives the code to go on with, or NULL where this match ends, or FOUND where all loops end.

   `entry` is what `fetch_operands` has found for the operation's key. */
static inline __attribute__((always_inline)) const u32 *step(Machine *machine, u32 *registers, u32 operation,
                                                             const u32 *code, u32 entry) {
    Sets *sets = machine->sets;
    const u32 *operands = code + 1;
    switch (operation) {
    case OP_DONE: return NULL;
    case OP_FOUND: return FOUND;
    case OP_DELTA: each_new(machine, operands); return NULL;
    case OP_SCAN: return scan(machine, operands) ? FOUND : NULL;
    case OP_LOOP:
        if (entry == UNSOUGHT) entry = find_bucket(machine, machine->indexes[operands[0]], operands + 2);
        return entry != NONE && loop(machine, operands, entry) ? FOUND : NULL;
    case OP_RANGE: return range(machine, operands) ? FOUND : NULL;
    case OP_EACH:
        if (!(registers[operands[1]] & SINGLE)) return each_member(machine, operands) ? FOUND : NULL;
        registers[operands[0]] = registers[operands[1]] & ~SINGLE;
        return code + 3;
    case OP_FIND: {
        const Relation *relation = machine->relations[operands[0]];
        if (entry == UNSOUGHT) entry = find_key(machine, &relation->table, operands + 2);
        if (entry >= visible_entries(relation) || is_erased(relation, entry)) return NULL;
        if (!has_sets(relation)) registers[operands[1]] = entry;
        else if (!(registers[operands[1]] = relation->slots.at[entry].set)) return NULL;
        return code + 3 + relation->table.width;
    }
    case OP_PEEK: {
        const Relation *relation = machine->relations[operands[0]];
        if (entry == UNSOUGHT) entry = find_key(machine, &relation->table, operands + 2);
        registers[operands[1]] = entry == NONE ? 0 : relation->slots.at[entry].set;
        return code + 3 + relation->table.width;
    }
    case OP_LACKS: {
        const Relation *relation = machine->relations[operands[0]];
        if (entry == UNSOUGHT) entry = find_key(machine, &relation->table, operands + 1);
        bool known = entry < relation->committed && !is_erased(relation, entry);
        if (known && (!has_sets(relation) || relation->slots.at[entry].set)) return NULL;
        return code + 2 + relation->table.width;
    }
    case OP_MAKE: {
        Table *table = &machine->relations[operands[0]]->table;
        registers[operands[1]] = entry < UNSOUGHT ? entry : table_add(table, read_key(machine, operands + 2, table->width));
        return code + 3 + table->width;
    }
    case OP_UNPACK: {
        const u32 *row = table_row(&machine->relations[operands[0]]->table, registers[operands[1]]);
        if (!matches(registers, operands + 2, row)) return NULL;
        code = after_pairs(operands + 2);
        bind(registers, code, row);
        return after_pairs(code);
    }
    case OP_EQUAL:
        if (registers[operands[0]] != registers[operands[1]]) return NULL;
        return code + 3;
    case OP_MEMBER:
        if (!set_has(sets, registers[operands[0]], registers[operands[1]])) return NULL;
        return code + 3;
    case OP_ONLY:
        registers[operands[0]] = set_of(sets, registers[operands[1]]);
        return code + 3;
    case OP_INTERSECT:
        registers[operands[0]] = set_intersection(sets, registers[operands[1]], registers[operands[2]]);
        if (!registers[operands[0]]) return NULL;
        return code + 4;
    case OP_SUBTRACT:
        registers[operands[0]] = set_difference(sets, registers[operands[1]], registers[operands[2]]);
        if (!registers[operands[0]]) return NULL;
        return code + 4;
    case OP_BRANCH:
        registers[operands[0]] =
            relation_branch(machine->engine, machine->relations[operands[2]], registers[operands[1]], operands[3]);
        if (!registers[operands[0]]) return NULL;
        return code + 5;
    case OP_HELD:
        registers[operands[0]] = relation_held(machine->engine, machine->relations[operands[1]]);
        if (!registers[operands[0]]) return NULL;
        return code + 3;
    case OP_CALL: {
        const u32 *arguments = read_key(machine, operands + 3, operands[2]);
        if (!apply_functor(machine->engine, operands[0], arguments, operands[2], &registers[operands[1]])) return NULL;
        return code + 4 + operands[2];
    }
    case OP_EXISTS:
        if (machine_run(machine, operands + 2) != (bool)operands[0]) return NULL;
        return code + 3 + operands[1];
    case OP_TRIAL:
        if (!take_up_trial(machine, registers[operands[0]])) return NULL;
        return code + 2;
    case OP_OLDER:
        if (!is_older(machine, operands)) return NULL;
        return code + 2 + machine->relations[operands[0]]->expanded.width;
    case OP_SUPPORT: machine->trial->verdict = SUPPORTED; return --machine->supports_wanted ? NULL : FOUND;
    case OP_COLLECT: {
        Memo *memo = &machine->routine->memos.at[operands[1]];
        const u32 *inner = operands + 2 + memo->questions.width;
        bool trivial = registers[operands[2]] & SINGLE;
        registers[operands[0]] = trivial ? collect(machine, inner + 1) : (Set)answer(machine, memo, operands + 2, NONE);
        if (!registers[operands[0]]) return NULL;
        return inner + 1 + *inner;
    }
    case OP_YIELD: yield(machine, registers[operands[0]]); return NULL;
    case OP_AGGREGATE: {
        Memo *memo = &machine->routine->memos.at[operands[2]];
        u64 value = answer(machine, memo, operands + 3, operands[1]);
        if (value == NO_ANSWER) return NULL;
        registers[operands[0]] = (u32)value;
        code = operands + 3 + memo->questions.width;
        return code + 1 + *code;
    }
    case OP_ACCUMULATE: accumulate(machine, operands); return NULL;
    case OP_UNIQUE: {
        Table *seen = &machine->routine->memos.at[operands[0]].questions;
        u32 known = seen->count;
        if (table_add(seen, read_key(machine, operands + 1, seen->width)) < known) return NULL;
        return code + 2 + seen->width;
    }
    case OP_CHOOSE: return choose(machine, operands);
    case OP_INSERT: {
        Relation *relation = machine->relations[operands[0]];
        if (entry >= UNSOUGHT || is_erased(relation, entry)) {
            relation_insert(relation, read_key(machine, operands + 1, relation->table.width));
        }
        machine->routine->offered++;
        return code + 2 + relation->table.width;
    }
    case OP_OFFER: {
        Relation *relation = machine->relations[operands[0]];
        if (entry >= UNSOUGHT) entry = relation_add_key(relation, read_key(machine, operands + 2, relation->table.width));
        relation_offer(machine->engine, relation, entry, registers[operands[1]]);
        if (machine->engine->profile) machine->routine->offered += set_size(sets, registers[operands[1]]);
        return code + 3 + relation->table.width;
    }
    case OP_LINK: link_keys(machine, operands); return NULL;
    case OP_CUT: {
        Relation *relation = machine->relations[operands[0]];
        u32 from = find_key(machine, &relation->table, operands + 2);
        graph_cut(relation, from, find_key(machine, &relation->table, operands + 2 + relation->table.width), operands[1]);
        return NULL;
    }
    default: __builtin_unreachable();
    }
}

bool machine_run(Machine *machine, const u32 *code) {
    Batch *outer = machine->batch;
    machine->batch = NULL;
    do code = step(machine, machine->registers, *code, code, UNSOUGHT);
    while (code && code != FOUND);
    machine->batch = outer;
    return code;
}

#define STEP_EACH(operation) \
    for (u32 i = 0; i < count; i++) { \
        matches[left] = machine->registers = matches[i]; \
        next[left] = step(machine, matches[i], operation, code, entries[i]); \
        left += next[left] != NULL; \
    } \
    return left
/* A frequent operation has a loop of its own, without the others' code. */
#define FREQUENT(name) case OP_##name: STEP_EACH(OP_##name);

u32 machine_step(Machine *machine, const u32 *code, u32 **matches, u32 count, const u32 **next) {
    u32 left = 0, entries[BATCH];
    fetch_operands(machine, code, matches, count, entries);
    switch (*code) {
    FREQUENT(LOOP) FREQUENT(FIND) FREQUENT(LACKS) FREQUENT(MAKE) FREQUENT(UNPACK) FREQUENT(EQUAL) FREQUENT(MEMBER)
    FREQUENT(ONLY) FREQUENT(INTERSECT) FREQUENT(EACH) FREQUENT(CHOOSE) FREQUENT(INSERT) FREQUENT(OFFER)
    default: STEP_EACH(*code);
    }
}

void machine_start(Machine *machine, Engine *engine, Routine *routine) {
    memset(machine, 0, offsetof(Machine, key));
    machine->engine = engine;
    machine->sets = &engine->sets;
    machine->routine = engine->running = routine;
    machine->registers = routine->registers.at;
    machine->relations = routine->relations.at;
    machine->indexes = routine->indexes.at;
    machine->width = (u32)routine->registers.count;
    EXTEND(engine->room, ROOM);
    machine->room = engine->room.at;
    machine->room_end = machine->room + ROOM;
}

/* Runs each stage on what the earlier ones left in the temporary relations. The caller resets the routine. */
void routine_run(Engine *engine, Routine *routine) {
    Machine machine;
    machine_start(&machine, engine, routine);
    for (size_t stage = 0; stage < routine->stages.count; stage++) {
        run_in_batches(&machine, routine->code.at + routine->stages.at[stage]);
        for (size_t i = 0; i < routine->temporaries.count; i++) {
            if (has_pending(routine->temporaries.at[i])) relation_commit(engine, routine->temporaries.at[i]);
        }
    }
}
