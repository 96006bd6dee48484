/* Takes the matches of a loop through the code after it together, an operation at a time.

   One match alone would wait for memory at nearly every operation. Each match has its own copy of the registers. */
#include "machine.h"

static void run_together(Machine *machine, const u32 *code, u32 **matches, u32 count);

/* A choice may have parted the matches. Runs those that go on elsewhere than the first, and counts the others. */
static u32 run_strays(Machine *machine, u32 **matches, const u32 **next, u32 count) {
    for (u32 same = 1; same < count;) {
        if (next[same] == next[0]) {
            same++;
            continue;
        }
        const u32 *code = next[same];
        u32 *strays[BATCH], stray_count = 0, kept = same;
        for (u32 i = same; i < count; i++) {
            if (next[i] == code) {
                strays[stray_count++] = matches[i];
            } else {
                matches[kept] = matches[i];
                next[kept++] = next[i];
            }
        }
        count = kept;
        run_together(machine, code, strays, stray_count);
    }
    return count;
}

static void run_together(Machine *machine, const u32 *code, u32 **matches, u32 count) {
    u32 *registers = machine->registers;
    Batch found, *outer = machine->batch;
    const u32 *next[BATCH];
    found.count = 0;
    machine->batch = machine->room_end - machine->room >= BATCH * machine->width ? &found : NULL;
    for (; *code != OP_DONE; code = next[0]) {
        count = machine_step(machine, code, matches, count, next);
        if (found.count) run_batch(machine, &found);
        if (!count) break;
        if (*code == OP_CHOOSE) count = run_strays(machine, matches, next, count);
    }
    machine->batch = outer;
    machine->registers = registers;
}

void run_batch(Machine *machine, Batch *batch) {
    u32 *first = batch->matches[0];
    machine->sets->effort += batch->count - 1;
    engine_tick(machine->engine);
    run_together(machine, batch->code, batch->matches, batch->count);
    machine->room = first;
    batch->count = 0;
}

void run_in_batches(Machine *machine, const u32 *code) { run_together(machine, code, (u32 *[]){machine->registers}, 1); }
