/* The state of one run, and what the parts of the kernel ask of each other. docs/engine.md explains the design. */
#pragma once

#include "sets.h"
#include "symbols.h"

typedef struct Engine Engine;
typedef struct Graph Graph;
typedef struct Index Index;
typedef struct Relation Relation;
typedef struct Routine Routine;

/* ROWS keeps whole rows. SETS maps all columns but the last to a set. RECORDS numbers the values of a type, each a
   row of its branch and its fields. COPIED is SETS with a graph along which the sets are copied. */
typedef enum { ROWS, SETS, COPIED, RECORDS } Storage;

/* What a key has: `set` is committed, `gain` is its newest part, and `offer` and the list `more` are pending. */
typedef struct { Set set, gain, offer; u32 more; } Slot;
typedef struct { Set set; u32 next, length; } Offer;
typedef struct { u32 entry; Set set; } Change;
typedef struct { u32 step, older; Set set; } Gain;
typedef struct { u32 step, count; } Commit;
typedef struct { Words columns; Table taken; } Domain;
/* Has the bit `value & mask` for the value in one column of each of the first `rows` entries. `seen` has all their bits. */
typedef struct { u64 *bits; u32 mask, rows, seen; } Sieve;
/* Asks for a derivation of the row `entry`, or of that key's `member`, from premises that came before `step`. */
typedef struct { u32 entry, member, step; enum { UNDERIVED, TOO_YOUNG, SUPPORTED } verdict; } Trial;

enum { FRESH = 1, LOGGED = 2, STALE = 4, REFUSING = 8, EXEMPT = 16 };

struct Relation {
    Storage storage;
    Table table;
    /* Rules see the entries below `committed`. Those from `newest` on are the delta of a relation of rows. */
    u32 committed, newest;
    u64 size;
    /* Whether each entry of a relation of rows is erased. A row that comes back gets a new entry. */
    VECTOR(u8) erased;
    VECTOR(Index *) indexes;
    VECTOR(Sieve) sieves;
    VECTOR(Routine *) readers;
    double seconds;
    /* Of the rows that agree in the columns of any of these, only the first is kept. */
    VECTOR(Domain) domains;

    VECTOR(Slot) slots;
    VECTOR(u8) flags;
    Words offered, delta;
    Graph *graph;
    /* The union of all sets, once a rule has asked for it. It may have too much while values are being erased. */
    bool keeps_held, held_is_stale;
    Set held;
    /* For each mark, the earlier set of every key that has changed since. */
    bool logs;
    VECTOR(Change) log;
    /* The sets as rows, once an index needs the last column. `shown` is how much of each set is there, and
       `to_show` how many rows there will be. Once the relation `has_lost` values, some rows are no longer true. */
    bool expands, has_lost;
    u64 to_show;
    Table expanded;
    Words shown, stale;
    /* A key whose set would pass `limit` refuses all that comes for it, until it is made exempt. */
    u32 limit;
    Words refusing;

    /* With `dates`: when each row came. A key's long chain of gains is moved to `dated`, with the steps in `ages`. */
    VECTOR(Commit) commits;
    VECTOR(Gain) gains;
    Words last_gain, ages;
    Table dated;

    /* For retraction: the rows that may have lost their support, a log of those that had, and those among them
       that may have another derivation. */
    Relation *suspects, *lost;
    VECTOR(Trial) hopeful;

    /* For RECORDS, the members of each branch as a bitmap, up to the value `classified`. */
    VECTOR(Words) branches;
    u32 classified, first_identity;
};

/* A single entry is `at` itself. More lie there in the index's `lists`, with room for the next power of two. */
typedef struct { u32 count, at; } Bucket;

/* Lists the rows that agree in `columns`. It is brought up to date only when it is used. */
struct Index {
    Relation *relation;
    /* It is over the expanded rows of a relation of sets, not over its keys. */
    bool expanded;
    /* The key's columns. Any further ones make a projection: only the first row with the same values is listed. */
    Words columns;
    Table keys, projections;
    VECTOR(Bucket) buckets;
    Words lists;
    /* For each power of two, the place plus one of a list that was outgrown. Its first word leads to the next. */
    u32 outgrown[32];
    /* How many entries it has taken in. */
    u32 taken;
    /* For retraction, how many rows each projection stands for. */
    Words alive;
    /* The work that was done for lack of this index. It is built when that would have paid for it. */
    u64 regret;
};

typedef struct { Table questions; VECTOR(u64) answers; } Memo;

/* The number of registers is a multiple of this. */
#define COPIED_AT_ONCE 8

/* One way to fire a rule. plan.h gives its format. */
struct Routine {
    Words code, registers, stages;
    VECTOR(Relation *) relations, needed, temporaries;
    VECTOR(Index *) indexes;
    VECTOR(Memo) memos;
    double seconds;
    u64 offered;
};

typedef struct {
    /* Returns FINISHED to go on. */
    Outcome (*observe)(void *context);
    /* 1 or 0, -1 for a pattern that is not valid, and -2 after an error. */
    int (*match)(void *context, u32 pattern, u32 text);
    void *context;
} Host;

struct Engine {
    Host host;
    /* Both provenance and retraction need the `dates` of rows. */
    bool provenance, dates, profile, ordering;
    Symbols symbols;
    Sets sets;
    VECTOR(Relation *) relations;
    VECTOR(Routine *) routines;
    Words constants;
    u32 steps, identities;
    /* The pending sets of all relations, and the first free place among them. */
    VECTOR(Offer) offers;
    u32 free_offer;
    Words parts, yields, room;
    VECTOR(Trial) trials;
    VECTOR(char) text;
    Memo matches;
    Routine *running;
    bool stopping;
    u64 next_look;
    double next_poll;
    size_t collect_at;
};

/* relation.c */
void relation_init(Engine *engine, Relation *relation, Storage storage, u32 width, u32 branches);
void relation_clear(Engine *engine, Relation *relation);
void relation_free(Relation *relation);
bool relation_claim(Relation *relation, const u32 *row);
u32 relation_add_key(Relation *relation, const u32 *key);
bool slot_offer(Engine *engine, Slot *slot, Set set);
Set slot_take(Engine *engine, Slot *slot);
void relation_offer(Engine *engine, Relation *relation, u32 entry, Set set);
void relation_store(Engine *engine, Relation *relation, const u32 *row);
Set relation_accept(Engine *engine, Relation *relation, u32 entry, Set set);
void relation_commit(Engine *engine, Relation *relation);
void relation_end_delta(Relation *relation);
Set relation_held(Engine *engine, Relation *relation);
Set relation_branch(Engine *engine, Relation *records, Set set, u32 branch);

static inline bool has_sets(const Relation *relation) {
    return relation->storage == SETS || relation->storage == COPIED;
}

static inline bool is_erased(const Relation *relation, u32 entry) {
    return entry < relation->erased.count && relation->erased.at[entry];
}

static inline void relation_insert(Relation *relation, const u32 *row) {
    if (relation->domains.count && !relation_claim(relation, row)) return;
    u32 entry = table_add(&relation->table, row);
    if (is_erased(relation, entry)) table_renew(&relation->table, entry, row);
}

/* Asks for what committing the slot will read. */
static inline void fetch_slot_sets(const Engine *engine, const Slot *slot) {
    fetch_set(&engine->sets, slot->set);
    fetch_set(&engine->sets, slot->offer);
    if (slot->more) fetch(&engine->offers.at[slot->more]);
}

static inline u32 visible_entries(const Relation *relation) {
    return relation->storage == RECORDS ? relation->table.count : relation->committed;
}

static inline bool has_pending(const Relation *relation) {
    return has_sets(relation) ? relation->offered.count > 0 : relation->committed < relation->table.count;
}

static inline bool has_delta(const Relation *relation) {
    return relation->delta.count || relation->newest < relation->committed;
}

/* history.c */
u32 relation_mark(Relation *relation);
void relation_rewind(Engine *engine, Relation *relation, u32 mark);
void relation_exempt(Relation *relation);
void relation_forget(Engine *engine, Relation *relation);
bool relation_has(const Engine *engine, const Relation *relation, const u32 *row);
u32 relation_age(Engine *engine, Relation *relation, const u32 *row);

/* retraction.c */
u32 relation_refute(Engine *engine, Relation *relation, const u32 *checks, size_t count, u32 since);
void relation_erase(Engine *engine, Relation *relation, u32 mark);
void relation_rederive(Engine *engine, Relation *relation, const u32 *checks, size_t count);
void relation_limit_again(Relation *relation, const Relation *keys, u32 mark);

/* index.c */
Index *index_for(Relation *relation, bool expanded, const u32 *columns, u32 key_width, u32 width);
void index_update(Engine *engine, Index *index);
void find_buckets(const Index *index, const u32 *key, u32 *const *rows, u32 count, u32 *places);
void index_clear(Index *index);
u32 *index_alive(Index *index, u32 entry);

static inline const Table *index_source(const Index *index) {
    return index->expanded ? &index->relation->expanded : &index->relation->table;
}

/* Valid until the index is updated. */
static inline const u32 *bucket_entries(const Index *index, const Bucket *bucket) {
    return bucket->count == 1 ? &bucket->at : index->lists.at + bucket->at;
}

static inline void fetch_indexed(const Index *index, u32 entry) {
    fetch(table_row(index_source(index), entry));
    if (has_sets(index->relation) && !index->expanded) fetch(&index->relation->slots.at[entry]);
}

/* How many rows the index has yet to take in. */
static inline u64 index_lag(const Index *index) {
    return (index->expanded ? index->relation->to_show : visible_entries(index->relation)) - index->taken;
}

/* graph.c */
void graph_link(Engine *engine, Relation *relation, u32 from, u32 to, u32 label);
void graph_cut(Relation *relation, u32 from, u32 to, u32 label);
void graph_remove_cut_edges(Relation *relation);
void graph_propagate(Engine *engine, Relation *relation);
void graph_spread_refusals(Relation *relation);
void graph_free(Relation *relation);

/* routine.c */
u32 routine_define(Engine *engine, const u32 *plan);
bool routine_may_match(const Routine *routine);
void routine_reset(Engine *engine, Routine *routine);
void routine_free(Routine *routine);
void memo_free(Memo *memo);

/* machine.c */
void routine_run(Engine *engine, Routine *routine);

/* functors.c. False where there is no result. */
bool apply_functor(Engine *engine, u32 functor, const u32 *arguments, u32 count, u32 *result);

/* engine.c */
void engine_look_up(Engine *engine);
void engine_step(Engine *engine, Relation *relation);
void engine_collect_garbage(Engine *engine);
Outcome engine_evaluate(Engine *engine, const u32 *starts, size_t start_count, const u32 *members, size_t member_count);
size_t engine_bytes(const Engine *engine);
void engine_free(Engine *engine);

/* Counts a unit of work. It may call the observer, and so may not return. */
static inline void engine_tick(Engine *engine) {
    if (++engine->sets.effort >= engine->next_look) engine_look_up(engine);
}

/* Only where every set in use is stored in a relation. */
static inline void engine_tidy(Engine *engine) {
    if (engine->sets.bytes > engine->collect_at) engine_collect_garbage(engine);
}
