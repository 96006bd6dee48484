/* Runs the code of a routine. Each loop calls `run` for the code after it, which returns true to end all loops. */
#include "machine.h"

#include <math.h>

#define MAX_YIELDS (1u << 16)
#define NO_ANSWER UINT64_MAX
#define GUARD_IS_RELATION 0x80000000u

static bool run(Machine *machine, const u32 *code);

static inline const u32 *after_pairs(const u32 *pairs) { return pairs + 1 + 2 * pairs[0]; }

static inline void bind(u32 *registers, const u32 *pairs, const u32 *row) {
    for (u32 left = *pairs++; left--; pairs += 2) registers[pairs[1]] = row[pairs[0]];
}

static inline bool matches(const u32 *registers, const u32 *pairs, const u32 *row) {
    for (u32 left = *pairs++; left--; pairs += 2) {
        if (registers[pairs[1]] != row[pairs[0]]) return false;
    }
    return true;
}

static const Table *guard_table(Machine *machine, u32 guard) {
    if (guard == NONE) return NULL;
    if (guard & GUARD_IS_RELATION) return &machine->relations[guard & ~GUARD_IS_RELATION]->table;
    if (index_lag(machine->indexes[guard])) index_update(machine->engine, machine->indexes[guard]);
    return &machine->indexes[guard]->keys;
}

static void each_new(Machine *machine, const u32 *operands) {
    Relation *relation = machine->relations[operands[0]];
    const Table *guard = guard_table(machine, operands[3]);
    const u32 *key = operands + 4, *wanted = key + (guard ? guard->width : 0);
    const u32 *bound = after_pairs(wanted), *next = after_pairs(bound);
    u32 *registers = machine->registers;
    bool sets = has_sets(relation);
    /* Where the guard is on the whole key, the smaller side can lead. */
    bool whole = sets && guard && guard->width == 1 && relation->table.width == 1 && bound[0] == 1 && bound[2] == key[0];
    bool guard_leads = whole && guard->count < relation->delta.count / 2;
    size_t count = guard_leads ? guard->count : sets ? relation->delta.count : relation->committed - relation->newest;
    for (size_t i = 0; i < count; i++) {
        u32 entry = guard_leads ? table_find_word(&relation->table, guard->rows[i])
                    : sets      ? relation->delta.at[i]
                                : relation->newest + (u32)i;
        if (is_erased(relation, entry)) continue;
        if (guard_leads && (entry == NONE || !relation->slots.at[entry].gain)) continue;
        const u32 *row = table_row(&relation->table, entry);
        if (whole) {
            if (!guard_leads && table_find_word(guard, row[0]) == NONE) continue;
            registers[key[0]] = row[0];
        } else {
            if (!matches(registers, wanted, row)) continue;
            bind(registers, bound, row);
            if (guard && find_key(machine, guard, key) == NONE) continue;
        }
        if (sets) {
            if (operands[1] && !(relation->flags.at[entry] & FRESH)) continue;
            registers[operands[2]] = relation->slots.at[entry].gain;
        }
        engine_tick(machine->engine);
        run(machine, next);
    }
}

static bool scan(Machine *machine, const u32 *operands) {
    Relation *relation = machine->relations[operands[0]];
    const u32 *next = after_pairs(operands + 2);
    bool sets = has_sets(relation);
    for (u32 entry = 0, end = visible_entries(relation); entry < end; entry++) {
        engine_tick(machine->engine);
        if (sets && !(machine->registers[operands[1]] = relation->slots.at[entry].set)) continue;
        if (is_erased(relation, entry)) continue;
        bind(machine->registers, operands + 2, table_row(&relation->table, entry));
        if (run(machine, next)) return true;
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

static bool loop(Machine *machine, const u32 *operands) {
    Index *index = machine->indexes[operands[0]];
    Bucket bucket = find_bucket(machine, index, operands + 2);
    if (!bucket.count) return false;
    const u32 *pairs = operands + 2 + index->keys.width, *next = after_pairs(pairs);
    const Table *source = index_source(index);
    bool sets = has_sets(index->relation) && !index->expanded, has_lost = index->relation->has_lost;
    for (u32 entry = bucket.first;; entry = index->next.at[entry]) {
        engine_tick(machine->engine);
        if (entry != bucket.last) {
            u32 coming = index->next.at[entry];
            __builtin_prefetch(table_row(source, coming));
            __builtin_prefetch(&index->next.at[coming]);
            if (sets) __builtin_prefetch(&index->relation->slots.at[coming]);
        }
        machine->registers[operands[1]] = sets ? index->relation->slots.at[entry].set : entry;
        if (sets ? machine->registers[operands[1]] : !has_lost || !is_gone(machine, index, entry)) {
            bind(machine->registers, pairs, table_row(source, entry));
            if (run(machine, next)) return true;
        }
        if (entry == bucket.last) return false;
    }
}

static bool each_member(Machine *machine, const u32 *operands) {
    Block spare;
    View view = set_view(machine->sets, machine->registers[operands[1]], &spare);
    FOR_MEMBERS(member, view) {
        engine_tick(machine->engine);
        machine->registers[operands[0]] = member;
        if (run(machine, operands + 2)) return true;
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
        engine_tick(machine->engine);
        float real = (float)at;
        if (kind == 2) memcpy(&registers[operands[1]], &real, sizeof real);
        else registers[operands[1]] = (u32)(int64_t)at;
        if (run(machine, operands + 3 + count)) return true;
        double next = kind == 2 ? (double)(real + (float)step) : at + step;
        if (next == at || isnan(next)) break;
        at = next;
    }
    return false;
}

static Set collect(Machine *machine, const u32 *inner) {
    Words *yields = &machine->engine->yields;
    size_t outer = machine->first_yield, first = machine->first_yield = yields->count;
    run(machine, inner);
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
    run(machine, inner);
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

static bool run(Machine *machine, const u32 *code) {
    u32 *registers = machine->registers;
    Sets *sets = machine->sets;
    for (;;) {
        const u32 *operands = code + 1;
        switch (*code) {
        case OP_DONE: return false;
        case OP_FOUND: return true;
        case OP_DELTA: each_new(machine, operands); return false;
        case OP_SCAN: return scan(machine, operands);
        case OP_LOOP: return loop(machine, operands);
        case OP_RANGE: return range(machine, operands);
        case OP_EACH:
            if (!(registers[operands[1]] & SINGLE)) return each_member(machine, operands);
            registers[operands[0]] = registers[operands[1]] & ~SINGLE;
            code += 3;
            break;
        case OP_FIND: {
            const Relation *relation = machine->relations[operands[0]];
            u32 entry = find_key(machine, &relation->table, operands + 2);
            if (entry >= visible_entries(relation) || is_erased(relation, entry)) return false;
            if (!has_sets(relation)) registers[operands[1]] = entry;
            else if (!(registers[operands[1]] = relation->slots.at[entry].set)) return false;
            code += 3 + relation->table.width;
            break;
        }
        case OP_PEEK: {
            const Relation *relation = machine->relations[operands[0]];
            u32 entry = find_key(machine, &relation->table, operands + 2);
            registers[operands[1]] = entry == NONE ? 0 : relation->slots.at[entry].set;
            code += 3 + relation->table.width;
            break;
        }
        case OP_LACKS: {
            const Relation *relation = machine->relations[operands[0]];
            u32 entry = find_key(machine, &relation->table, operands + 1);
            bool known = entry < relation->committed && !is_erased(relation, entry);
            if (known && (!has_sets(relation) || relation->slots.at[entry].set)) return false;
            code += 2 + relation->table.width;
            break;
        }
        case OP_MAKE: {
            Table *table = &machine->relations[operands[0]]->table;
            registers[operands[1]] = table_add(table, read_key(machine, operands + 2, table->width));
            code += 3 + table->width;
            break;
        }
        case OP_UNPACK: {
            const u32 *row = table_row(&machine->relations[operands[0]]->table, registers[operands[1]]);
            if (!matches(registers, operands + 2, row)) return false;
            code = after_pairs(operands + 2);
            bind(registers, code, row);
            code = after_pairs(code);
            break;
        }
        case OP_EQUAL:
            if (registers[operands[0]] != registers[operands[1]]) return false;
            code += 3;
            break;
        case OP_MEMBER:
            if (!set_has(sets, registers[operands[0]], registers[operands[1]])) return false;
            code += 3;
            break;
        case OP_ONLY:
            registers[operands[0]] = set_of(sets, registers[operands[1]]);
            code += 3;
            break;
        case OP_INTERSECT:
            registers[operands[0]] = set_intersection(sets, registers[operands[1]], registers[operands[2]]);
            if (!registers[operands[0]]) return false;
            code += 4;
            break;
        case OP_SUBTRACT:
            registers[operands[0]] = set_difference(sets, registers[operands[1]], registers[operands[2]]);
            if (!registers[operands[0]]) return false;
            code += 4;
            break;
        case OP_BRANCH:
            registers[operands[0]] =
                relation_branch(machine->engine, machine->relations[operands[2]], registers[operands[1]], operands[3]);
            if (!registers[operands[0]]) return false;
            code += 5;
            break;
        case OP_HELD:
            registers[operands[0]] = relation_held(machine->engine, machine->relations[operands[1]]);
            if (!registers[operands[0]]) return false;
            code += 3;
            break;
        case OP_CALL: {
            const u32 *arguments = read_key(machine, operands + 3, operands[2]);
            if (!apply_functor(machine->engine, operands[0], arguments, operands[2], &registers[operands[1]])) return false;
            code += 4 + operands[2];
            break;
        }
        case OP_EXISTS:
            if (run(machine, operands + 2) != (bool)operands[0]) return false;
            code += 3 + operands[1];
            break;
        case OP_TRIAL:
            if (!take_up_trial(machine, registers[operands[0]])) return false;
            code += 2;
            break;
        case OP_OLDER:
            if (!is_older(machine, operands)) return false;
            code += 2 + machine->relations[operands[0]]->expanded.width;
            break;
        case OP_SUPPORT: machine->trial->verdict = SUPPORTED; return !--machine->supports_wanted;
        case OP_COLLECT: {
            Memo *memo = &machine->routine->memos.at[operands[1]];
            const u32 *inner = operands + 2 + memo->questions.width;
            bool trivial = registers[operands[2]] & SINGLE;
            registers[operands[0]] = trivial ? collect(machine, inner + 1) : (Set)answer(machine, memo, operands + 2, NONE);
            if (!registers[operands[0]]) return false;
            code = inner + 1 + *inner;
            break;
        }
        case OP_YIELD: yield(machine, registers[operands[0]]); return false;
        case OP_AGGREGATE: {
            Memo *memo = &machine->routine->memos.at[operands[2]];
            u64 value = answer(machine, memo, operands + 3, operands[1]);
            if (value == NO_ANSWER) return false;
            registers[operands[0]] = (u32)value;
            code = operands + 3 + memo->questions.width;
            code += 1 + *code;
            break;
        }
        case OP_ACCUMULATE: accumulate(machine, operands); return false;
        case OP_UNIQUE: {
            Table *seen = &machine->routine->memos.at[operands[0]].questions;
            u32 known = seen->count;
            if (table_add(seen, read_key(machine, operands + 1, seen->width)) < known) return false;
            code += 2 + seen->width;
            break;
        }
        case OP_CHOOSE:
            if (!(code = choose(machine, operands))) return false;
            break;
        case OP_INSERT: {
            Relation *relation = machine->relations[operands[0]];
            relation_insert(relation, read_key(machine, operands + 1, relation->table.width));
            machine->routine->offered++;
            code += 2 + relation->table.width;
            break;
        }
        case OP_OFFER: {
            Relation *relation = machine->relations[operands[0]];
            u32 entry = relation_add_key(relation, read_key(machine, operands + 2, relation->table.width));
            relation_offer(machine->engine, relation, entry, registers[operands[1]]);
            if (machine->engine->profile) machine->routine->offered += set_size(sets, registers[operands[1]]);
            code += 3 + relation->table.width;
            break;
        }
        case OP_LINK: link_keys(machine, operands); return false;
        case OP_CUT: {
            Relation *relation = machine->relations[operands[0]];
            u32 from = find_key(machine, &relation->table, operands + 2);
            graph_cut(relation, from, find_key(machine, &relation->table, operands + 2 + relation->table.width), operands[1]);
            return false;
        }
        default: __builtin_unreachable();
        }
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
}

bool machine_run(Machine *machine, const u32 *code) { return run(machine, code); }

/* Runs each stage on what the earlier ones left in the temporary relations. The caller resets the routine. */
void routine_run(Engine *engine, Routine *routine) {
    Machine machine;
    machine_start(&machine, engine, routine);
    for (size_t stage = 0; stage < routine->stages.count; stage++) {
        run(&machine, routine->code.at + routine->stages.at[stage]);
        for (size_t i = 0; i < routine->temporaries.count; i++) {
            if (has_pending(routine->temporaries.at[i])) relation_commit(engine, routine->temporaries.at[i]);
        }
    }
}
