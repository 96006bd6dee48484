/* Sorts the rows of columns. */
#include "columns.h"

#define DIGIT_BITS 11
#define DIGITS (1u << DIGIT_BITS)

/* Sorts the rows in `*order` by one column, and keeps the order of equals. It may swap the two arrays. */
static void sort_by(Column column, u32 **order, u32 **spare) {
    int32_t least = INT32_MAX, most = INT32_MIN;
    for (u32 i = 0; i < column.count; i++) {
        if (column.at[i] < least) least = column.at[i];
        if (column.at[i] > most) most = column.at[i];
    }
    u64 range = column.count ? (u32)most - (u32)least : 0;
    for (int shift = 0; range >> shift; shift += DIGIT_BITS) {
#define DIGIT(row) (((u32)column.at[row] - (u32)least) >> shift & (DIGITS - 1))
        u32 next[DIGITS + 1] = {0}, *from = *order, *to = *spare;
        for (u32 row = 0; row < column.count; row++) next[DIGIT(row) + 1]++;
        for (u32 digit = 1; digit < DIGITS; digit++) next[digit] += next[digit - 1];
        for (u32 i = 0; i < column.count; i++) to[next[DIGIT(from[i])]++] = from[i];
        *order = to, *spare = from;
    }
}

static bool rows_differ(const Column *columns, u32 width, u32 a, u32 b) {
    for (u32 i = 0; i < width; i++) {
        if (columns[i].at[a] != columns[i].at[b]) return true;
    }
    return false;
}

PyObject *column_group(ColumnCall *call) {
    if (!equally_long(call->columns, call->width)) return NULL;
    Column numbers = call->columns[0];
    const Column *keys = call->columns + 1;
    u32 width = call->width - 1, groups = 0;
    u32 *order = borrow(call, numbers.count, sizeof(u32)), *spare = borrow(call, numbers.count, sizeof(u32));
    for (u32 i = 0; i < numbers.count; i++) order[i] = i;
    for (u32 i = width; i--;) sort_by(keys[i], &order, &spare);
    u32 *firsts = spare;
    for (u32 i = 0; i < numbers.count; i++) {
        if (!i || rows_differ(keys, width, order[i], order[i - 1])) firsts[groups++] = order[i];
        numbers.at[order[i]] = (int32_t)groups - 1;
    }
    return PyBytes_FromStringAndSize((const char *)firsts, (Py_ssize_t)(groups * sizeof(u32)));
}

PyObject *column_sort_pairs(ColumnCall *call) {
    if (!equally_long(call->columns, 2)) return NULL;
    Column firsts = call->columns[0], seconds = call->columns[1];
#define IS_KEPT(row) (firsts.at[row] >= 0 && seconds.at[row] >= 0)
    u32 buckets = 0, count = 0;
    for (u32 row = 0; row < firsts.count; row++) {
        if (IS_KEPT(row) && (u32)firsts.at[row] >= buckets) buckets = (u32)firsts.at[row] + 1;
    }
    /* Where each bucket starts, and once it is filled, where it ends. */
    u32 *next = borrow(call, (size_t)buckets + 1, sizeof(u32)), *cells = borrow(call, firsts.count, sizeof(u32));
    for (u32 row = 0; row < firsts.count; row++) {
        if (IS_KEPT(row)) next[(u32)firsts.at[row] + 1]++;
    }
    for (u32 first = 1; first < buckets; first++) next[first] += next[first - 1];
    for (u32 row = 0; row < firsts.count; row++) {
        if (IS_KEPT(row)) cells[next[firsts.at[row]]++] = (u32)seconds.at[row];
    }
    for (u32 first = 0, start = 0; first < buckets; start = next[first++]) {
        if (next[first] - start > 1) sort_words(cells + start, next[first] - start);
        for (u32 at = start; at < next[first]; at++) {
            if (at > start && cells[at] == cells[at - 1]) continue;
            firsts.at[count] = (int32_t)first;
            seconds.at[count++] = (int32_t)cells[at];
        }
    }
    return PyLong_FromUnsignedLong(count);
}
