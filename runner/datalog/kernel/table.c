#include "table.h"

#define MAX_ROWS (1u << 30)
/* A direct map may take this many words for each row. Cells take three to six. */
#define DIRECT_WORDS 12
/* A table with fewer cells stays emptier and grows faster, so that most searches end at their first cell. */
#define SPARSE_CELLS (1u << 14)

_Thread_local size_t impending;

void resize_cells(Cell **cells, u32 *mask, size_t size) {
    if (size > 2 * (size_t)MAX_ROWS) escape(OUT_OF_MEMORY);
    Cell *larger = allocate_zeroed(size, sizeof(Cell));
    for (size_t at = 0; *cells && at <= *mask; at++) {
        if ((*cells)[at].entry) place_cell(larger, (u32)size - 1, (*cells)[at]);
    }
    free(*cells);
    *cells = larger;
    *mask = (u32)size - 1;
}

u32 table_append(Table *table, const u32 *row) {
    if (table->count == MAX_ROWS) escape(OUT_OF_MEMORY);
    size_t used = (size_t)table->count * table->width;
    if (used + table->width >= table->capacity) {
        table->rows = enlarge(table->rows, &table->capacity, used + table->width + 1, sizeof(u32));
    }
    for (u32 i = 0; i < table->width; i++) table->rows[used + i] = row[i];
    return table->count++;
}

static void drop_maps(Table *table) {
    free(table->cells);
    free(table->direct);
    table->cells = NULL;
    table->direct = NULL;
    table->mask = table->span = 0;
}

static void remap_words(Table *table) {
    u32 largest = 0;
    for (u32 entry = 0; entry < table->count; entry++) {
        if (table->rows[entry] > largest) largest = table->rows[entry];
    }
    drop_maps(table);
    if (largest < MAX_ROWS && largest / DIRECT_WORDS < table->count) {
        u32 span = largest + largest / 2 + 16;
        table->direct = allocate_zeroed(span, sizeof(u32));
        table->span = span;
        for (u32 entry = 0; entry < table->count; entry++) table->direct[table->rows[entry]] = entry + 1;
        return;
    }
    size_t size = 16;
    while (size < (size <= SPARSE_CELLS ? 4 : 2) * (size_t)table->count) size *= 2;
    resize_cells(&table->cells, &table->mask, size);
    /* Of a row that was renewed, the latest entry has to be found first. */
    for (u32 entry = table->count; entry--;) {
        place_cell(table->cells, table->mask, (Cell){hash_word(table->rows[entry]), entry + 1});
    }
}

u32 table_add_new(Table *table, const u32 *row, u32 hash) {
    u32 entry = table_append(table, row);
    bool small = table->mask < SPARSE_CELLS, full = entry >= (small ? table->mask / 8 * 3 : table->mask / 8 * 5);
    if (!(entry & 1023) && !full && entry >= table->mask / 2 && impending / (2 * sizeof(Cell)) < table->mask) {
        impending = 2 * sizeof(Cell) * table->mask;
    }
    if (table->width == 1 && row[0] < table->span) {
        table->direct[row[0]] = entry + 1;
    } else if (table->width == 1 && full) {
        remap_words(table);
    } else {
        if (full) resize_cells(&table->cells, &table->mask, table->cells ? (small ? 4 : 2) * ((size_t)table->mask + 1) : 16);
        place_cell(table->cells, table->mask, (Cell){hash, entry + 1});
    }
    return entry;
}

void table_renew(Table *table, u32 entry, const u32 *row) {
    u32 renewed = table_append(table, row) + 1;
    if (!table->cells) {
        table->direct[row[0]] = renewed;
        return;
    }
    u32 at = hash_row(row, table->width);
    while (table->cells[at & table->mask].entry != entry + 1) at++;
    table->cells[at & table->mask].entry = renewed;
}

size_t table_bytes(const Table *table) {
    return ((size_t)table->count * table->width + table->span) * sizeof(u32) + table->mask * sizeof(Cell);
}

void table_clear(Table *table) {
    if (!table->count) return;
    if (table->cells && table->mask < 256) {
        memset(table->cells, 0, (table->mask + 1) * sizeof(Cell));
        table->count = 0;
    } else {
        table_free(table);
    }
}

void table_free(Table *table) {
    drop_maps(table);
    free(table->rows);
    *table = (Table){.width = table->width};
}

static inline __attribute__((always_inline)) void find_rows(const Table *table, u32 width, const u32 *key,
                                                            u32 *const *rows, u32 count, u32 *restrict entries) {
    const Cell *cells = table->cells;
    const u32 *stored = table->rows;
    u32 mask = table->mask, hashes[BATCH], words[MAX_WIDTH];
    for (u32 i = 0; i < count; i++) {
        for (u32 j = 0; j < width; j++) words[j] = rows[i][key[j]];
        hashes[i] = hash_row(words, width);
        fetch(&cells[hashes[i] & mask]);
    }
    for (u32 i = 0; i < count; i++) {
        u32 at = hashes[i] & mask;
        while (cells[at].entry && cells[at].hash != hashes[i]) at = (at + 1) & mask;
        entries[i] = cells[at].entry - 1;
        if (width > 1) fetch(stored + (size_t)(cells[at].entry ? entries[i] : 0) * width);
    }
    for (u32 i = 0; width > 1 && i < count; i++) {
        if (entries[i] == NONE) continue;
        u32 differs = 0;
        for (u32 j = 0; j < width; j++) differs |= stored[(size_t)entries[i] * width + j] ^ rows[i][key[j]];
        if (!differs) continue;
        for (u32 j = 0; j < width; j++) words[j] = rows[i][key[j]];
        entries[i] = table_find_hashed(table, words, hashes[i]);
    }
}

void table_find_all(const Table *table, const u32 *key, u32 *const *rows, u32 count, u32 *restrict entries) {
    if (!table->width) {
        for (u32 i = 0; i < count; i++) entries[i] = table->count - 1;
    } else if (!table->cells) {
        for (u32 i = 0; i < count; i++) {
            u32 word = rows[i][key[0]];
            entries[i] = word < table->span ? table->direct[word] - 1 : NONE;
        }
    } else {
        /* With a constant width, the compiler unrolls the loops over columns. */
        switch (table->width) {
        case 1: find_rows(table, 1, key, rows, count, entries); break;
        case 2: find_rows(table, 2, key, rows, count, entries); break;
        case 3: find_rows(table, 3, key, rows, count, entries); break;
        case 4: find_rows(table, 4, key, rows, count, entries); break;
        default: find_rows(table, table->width, key, rows, count, entries);
        }
    }
}
