/* Numbers rows of a fixed width densely, in the order of their arrival. */
#pragma once

#include "base.h"

/* `entry` is the row's number plus one, or 0 in a free cell. */
typedef struct { u32 hash, entry; } Cell;

typedef struct {
    u32 width, count;
    u32 *rows;
    size_t capacity;
    Cell *cells;
    u32 mask;
    /* While rows of one word are dense, `direct` maps each word below `span` to its entry, and there are no cells. */
    u32 span;
    u32 *direct;
} Table;

/* The size in bytes of the largest map that a table has lately come close to needing. Whoever reads it resets it. */
extern _Thread_local size_t impending;

/* Stores a row without looking for it. Such a table can only be read by number. */
u32 table_append(Table *table, const u32 *row);
u32 table_add_new(Table *table, const u32 *row, u32 hash);
/* Stores the row of `entry` again, and from now on finds it under its new number. */
void table_renew(Table *table, u32 entry, const u32 *row);
/* Finds the columns `key` of each of the `rows`, at most a batch, in passes that each fetch what the next will read. */
void table_find_all(const Table *table, const u32 *key, u32 *const *rows, u32 count, u32 *entries);
size_t table_bytes(const Table *table);
void table_clear(Table *table);
void table_free(Table *table);

static inline const u32 *table_row(const Table *table, u32 entry) { return table->rows + (size_t)entry * table->width; }

/* One to one, so that equal hashes mean equal words. */
static inline u32 hash_word(u32 word) {
    word *= 0x9E3779B1u;
    return word ^ word >> 15;
}

static inline u32 hash_row(const u32 *row, u32 width) {
    if (width == 1) return hash_word(row[0]);
    u64 hash = width & 1 ? mix((u64)row[0] + 1) : 1;
    for (u32 i = width & 1; i < width; i += 2) hash = mix(hash + ((u64)row[i] << 32 | row[i + 1]));
    return (u32)mix(hash);
}

static inline u32 table_find_word(const Table *table, u32 word) {
    if (!table->cells) return word < table->span ? table->direct[word] - 1 : NONE;
    u32 hash = hash_word(word);
    for (u32 at = hash;; at++) {
        Cell cell = table->cells[at & table->mask];
        if (!cell.entry || cell.hash == hash) return cell.entry - 1;
    }
}

static inline u32 table_find_hashed(const Table *table, const u32 *row, u32 hash) {
    if (!table->cells) return NONE;
    for (u32 at = hash;; at++) {
        Cell cell = table->cells[at & table->mask];
        if (!cell.entry) return NONE;
        if (cell.hash != hash) continue;
        const u32 *stored = table_row(table, cell.entry - 1);
        u32 same = 0;
        while (same < table->width && stored[same] == row[same]) same++;
        if (same == table->width) return cell.entry - 1;
    }
}

static inline u32 table_find(const Table *table, const u32 *row) {
    if (table->width == 1) return table_find_word(table, row[0]);
    return table_find_hashed(table, row, hash_row(row, table->width));
}

/* The row's number. It is new if that is the count from before. */
static inline u32 table_add(Table *table, const u32 *row) {
    u32 hash = hash_row(row, table->width);
    u32 entry = table->width == 1 ? table_find_word(table, row[0]) : table_find_hashed(table, row, hash);
    return entry != NONE ? entry : table_add_new(table, row, hash);
}

static inline void place_cell(Cell *cells, u32 mask, Cell cell) {
    u32 at = cell.hash;
    while (cells[at & mask].entry) at++;
    cells[at & mask] = cell;
}

/* Replaces `*cells` by `size` cells, a power of two, with the same content. */
void resize_cells(Cell **cells, u32 *mask, size_t size);
