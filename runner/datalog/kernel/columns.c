/* What takes one pass over columns. */
#include "columns.h"

PyObject *column_stride(ColumnCall *call) {
    Column out = call->columns[0], rows = call->columns[1];
    long long column = call->numbers[0], width = call->numbers[1];
    if (column < 0 || column >= width || out.count * width != rows.count) {
        return PyErr_Format(PyExc_ValueError, "the rows have no such column");
    }
    for (u32 i = 0; i < out.count; i++) out.at[i] = rows.at[i * width + column];
    Py_RETURN_NONE;
}

PyObject *column_gather(ColumnCall *call) {
    Column out = call->columns[0], positions = call->columns[1], table = call->columns[2];
    if (!equally_long(call->columns, 2) || !all_below(positions, table.count)) return NULL;
    for (u32 i = 0; i < out.count; i++) out.at[i] = table.at[positions.at[i]];
    Py_RETURN_NONE;
}

PyObject *column_scatter(ColumnCall *call) {
    Column table = call->columns[0], positions = call->columns[1], cells = call->columns[2];
    if (!equally_long(call->columns + 1, 2) || !all_below(positions, table.count)) return NULL;
    for (u32 i = 0; i < cells.count; i++) table.at[positions.at[i]] = cells.at[i];
    Py_RETURN_NONE;
}

PyObject *column_shift(ColumnCall *call) {
    Column column = call->columns[0];
    for (u32 i = 0; i < column.count; i++) column.at[i] = (int32_t)(column.at[i] + call->numbers[0]);
    Py_RETURN_NONE;
}

PyObject *column_within(ColumnCall *call) {
    Column out = call->columns[0], column = call->columns[1];
    if (!equally_long(call->columns, 2)) return NULL;
    u32 count = 0;
    for (u32 i = 0; i < column.count; i++) {
        if (column.at[i] >= call->numbers[0] && column.at[i] <= call->numbers[1]) out.at[count++] = (int32_t)i;
    }
    return PyLong_FromUnsignedLong(count);
}

PyObject *column_tally(ColumnCall *call) {
    Column counts = call->columns[0], positions = call->columns[1];
    if (!all_below(positions, counts.count)) return NULL;
    for (u32 i = 0; i < positions.count; i++) ((u32 *)counts.at)[positions.at[i]]++;
    Py_RETURN_NONE;
}

/* The position of `key` among ascending keys, or NONE. */
static u32 find(Column keys, int32_t key) {
    if (!keys.count) return NONE;
    u32 at = 0;
    for (u32 left = keys.count; left > 1; left -= left / 2) at += keys.at[at + left / 2] <= key ? left / 2 : 0;
    return keys.at[at] == key ? at : NONE;
}

PyObject *column_image(ColumnCall *call) {
    Column keys = call->columns[0], values = call->columns[1], wanted = call->columns[2];
    if (!equally_long(call->columns, 2)) return NULL;
    u32 few[64], *found = wanted.count <= 64 ? few : borrow(call, wanted.count, sizeof(u32));
    u32 count = 0, distinct = 0;
    for (u32 i = 0; i < wanted.count; i++) {
        u32 at = find(keys, wanted.at[i]);
        if (at != NONE && values.at[at] >= 0) found[count++] = (u32)values.at[at];
    }
    if (count > 1) sort_words(found, count);
    for (u32 i = 0; i < count; i++) {
        if (!distinct || found[i] != found[distinct - 1]) found[distinct++] = found[i];
    }
    return PyBytes_FromStringAndSize(distinct ? (const char *)found : "", (Py_ssize_t)(distinct * sizeof(u32)));
}

#define LONGEST_NUMBER 11

static char *put_number(char *out, int32_t number) {
    u32 rest = number < 0 ? -(u32)number : (u32)number;
    if (number < 0) *out++ = '-';
    char *end = out + 1;
    for (u64 power = 10; power <= rest; power *= 10) end++;
    for (char *at = end; at > out; rest /= 10) *--at = (char)('0' + rest % 10);
    return end;
}

PyObject *column_format_rows(ColumnCall *call) {
    const char *form = call->text, *form_end = form + call->text_length;
    size_t marks = 0;
    for (const char *at = form; at < form_end; at++) marks += *at == '%';
    if (marks != call->width) return PyErr_Format(PyExc_ValueError, "the form must have a mark for each column");
    if (!equally_long(call->columns, call->width)) return NULL;
    u32 rows = call->columns[0].count;
    char *text = borrow(call, rows, (size_t)call->text_length + marks * LONGEST_NUMBER), *out = text;
    for (u32 row = 0; row < rows; row++) {
        const Column *column = call->columns;
        for (const char *at = form; at < form_end; at++) {
            if (*at == '%') out = put_number(out, column++->at[row]);
            else *out++ = *at;
        }
    }
    return PyBytes_FromStringAndSize(text, out - text);
}
