/* Functions over columns of signed 32-bit cells, which need no engine. `_kernel.pyi` documents them. */
#pragma once

#include "python_abi.h"

#include "base.h"

/* It has fewer than 2^31 cells. */
typedef struct {
    int32_t *at;
    u32 count;
} Column;

/* The arguments of a call, sorted by type, and the memory that is freed however the call ends. */
typedef struct {
    Column columns[MAX_WIDTH];
    Py_buffer views[MAX_WIDTH];
    u32 width;
    long long numbers[2];
    const char *text;
    Py_ssize_t text_length;
    VECTOR(void *) borrowed;
} ColumnCall;

typedef PyObject *ColumnFunction(ColumnCall *call);

/* column_calls.c */
extern PyMethodDef column_functions[];
/* Zeroed memory, until the call ends. */
void *borrow(ColumnCall *call, size_t count, size_t size);
/* These two are false with an exception. */
bool equally_long(const Column *columns, u32 width);
bool all_below(Column column, u32 limit);

/* columns.c */
ColumnFunction column_stride, column_gather, column_scatter, column_shift, column_within, column_tally, column_image;
ColumnFunction column_format_rows;
/* sorting.c */
ColumnFunction column_group, column_sort_pairs;
/* reaching.c */
ColumnFunction column_count_reached, column_nearest_starts;
