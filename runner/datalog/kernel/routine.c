/* Reads a routine from its plan. The plan comes from the compiler, and is trusted. */
#include "engine.h"

static const u32 *read_words(Words *words, const u32 *plan) {
    EXTEND(*words, *plan);
    if (*plan) memcpy(words->at, plan + 1, *plan * sizeof(u32));
    return plan + 1 + *plan;
}

static const u32 *read_relations(Engine *engine, Routine *routine, const u32 *plan) {
    for (u32 left = *plan++; left--;) {
        if (*plan != NONE) {
            PUSH(routine->relations, engine->relations.at[*plan]);
            plan++;
            continue;
        }
        RESERVE(routine->temporaries, routine->temporaries.count + 1);
        Relation *temporary = allocate_zeroed(1, sizeof(Relation));
        PUSH(routine->temporaries, temporary);
        relation_init(engine, temporary, plan[1], plan[2], 0);
        PUSH(routine->relations, temporary);
        plan += 3;
    }
    return plan;
}

u32 routine_define(Engine *engine, const u32 *plan) {
    RESERVE(engine->routines, engine->routines.count + 1);
    Routine *routine = allocate_zeroed(1, sizeof(Routine));
    PUSH(engine->routines, routine);
    for (u32 left = *plan++; left--; plan += 2) PUSH(routine->registers, plan[0] ? engine->constants.at[plan[1]] : plan[1]);
    EXTEND(routine->registers, (routine->registers.count + COPIED_AT_ONCE - 1) / COPIED_AT_ONCE * COPIED_AT_ONCE);
    plan = read_relations(engine, routine, plan);
    for (u32 left = *plan++; left--; plan++) PUSH(routine->needed, routine->relations.at[*plan]);
    for (u32 left = *plan++; left--; plan += 4 + plan[3]) {
        Index *index = index_for(routine->relations.at[plan[0]], plan[1], plan + 4, plan[2], plan[3]);
        PUSH(routine->indexes, index);
    }
    for (u32 left = *plan++; left--; plan++) PUSH(routine->memos, (Memo){.questions.width = *plan});
    read_words(&routine->code, read_words(&routine->stages, plan));
    return (u32)engine->routines.count - 1;
}

void memo_free(Memo *memo) {
    table_free(&memo->questions);
    RELEASE(memo->answers);
}

bool routine_may_match(const Routine *routine) {
    for (size_t i = 0; i < routine->needed.count; i++) {
        if (!routine->needed.at[i]->size) return false;
    }
    return true;
}

/* Forgets what held for one firing only. */
void routine_reset(Engine *engine, Routine *routine) {
    for (size_t i = 0; i < routine->temporaries.count; i++) relation_clear(engine, routine->temporaries.at[i]);
    for (size_t i = 0; i < routine->memos.count; i++) {
        Memo *memo = &routine->memos.at[i];
        if (memo->answers.capacity > 256) RELEASE(memo->answers);
        memo->answers.count = 0;
        table_clear(&memo->questions);
    }
    engine->yields.count = 0;
    engine->running = NULL;
}

void routine_free(Routine *routine) {
    for (size_t i = 0; i < routine->temporaries.count; i++) relation_free(routine->temporaries.at[i]);
    for (size_t i = 0; i < routine->memos.count; i++) memo_free(&routine->memos.at[i]);
    RELEASE(routine->code);
    RELEASE(routine->registers);
    RELEASE(routine->stages);
    RELEASE(routine->relations);
    RELEASE(routine->needed);
    RELEASE(routine->temporaries);
    RELEASE(routine->indexes);
    RELEASE(routine->memos);
    free(routine);
}
