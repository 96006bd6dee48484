/* Calls the functions over columns from Python: checks their arguments, and cleans up after them. */
#include "columns.h"

void *borrow(ColumnCall *call, size_t count, size_t size) {
    PUSH(call->borrowed, NULL);
    return call->borrowed.at[call->borrowed.count - 1] = allocate_zeroed(count, size);
}

bool equally_long(const Column *columns, u32 width) {
    for (u32 i = 1; i < width; i++) {
        if (columns[i].count != columns[0].count) return PyErr_SetString(PyExc_ValueError, "the columns differ in length"), false;
    }
    return true;
}

bool all_below(Column column, u32 limit) {
    for (u32 i = 0; i < column.count; i++) {
        if ((u32)column.at[i] >= limit) return PyErr_SetString(PyExc_IndexError, "a position is out of range"), false;
    }
    return true;
}

static bool read_column(ColumnCall *call, PyObject *object, bool is_written) {
    if (call->width == MAX_WIDTH) return PyErr_SetString(PyExc_ValueError, "there are too many columns"), false;
    Py_buffer *view = &call->views[call->width];
    if (PyObject_GetBuffer(object, view, is_written ? PyBUF_WRITABLE : PyBUF_SIMPLE)) return false;
    call->columns[call->width++] = (Column){view->len ? view->buf : NULL, (u32)(view->len / 4)};
    bool is_whole = view->len % 4 == 0 && (view->itemsize == 1 || view->itemsize == 4);
    if (is_whole && view->len / 4 < INT32_MAX && (!view->len || (uintptr_t)view->buf % 4 == 0)) return true;
    return PyErr_SetString(PyExc_ValueError, "a column must have fewer than 2^31 aligned cells of 32 bits"), false;
}

/* A letter for each argument: a column to `r`ead or `w`rite, a `n`umber, or a `t`ext. `*` is any more columns to read. */
static bool read_arguments(ColumnCall *call, const char *signature, PyObject *arguments) {
    Py_ssize_t count = PyTuple_Size(arguments), at = 0;
    for (int numbers = 0, overflow; at < count && *signature; at++, signature += *signature != '*') {
        PyObject *object = PyTuple_GetItem(arguments, at);
        if (*signature == 'n') {
            long long number = call->numbers[numbers++] = PyLong_AsLongLongAndOverflow(object, &overflow);
            if (overflow || number < INT32_MIN || number > INT32_MAX) {
                PyErr_SetString(PyExc_ValueError, "a number does not fit in 32 bits");
            }
            if (PyErr_Occurred()) return false;
        } else if (*signature == 't') {
            if (!(call->text = PyUnicode_AsUTF8AndSize(object, &call->text_length))) return false;
        } else if (!read_column(call, object, *signature == 'w')) {
            return false;
        }
    }
    if (at == count && (!*signature || *signature == '*')) return true;
    return PyErr_SetString(PyExc_TypeError, "the number of arguments is wrong"), false;
}

/* It is not inlined, so that what `call` points to is no local variable here, which a jump could reset. */
__attribute__((noinline)) static PyObject *guarded(ColumnFunction *function, ColumnCall *call) {
    jmp_buf here, *outer = landing;
    PyObject *volatile result = NULL;
    landing = &here;
    if (!setjmp(here)) result = function(call);
    else PyErr_NoMemory();
    landing = outer;
    return result;
}

static PyObject *called(ColumnFunction *function, const char *signature, PyObject *arguments) {
    ColumnCall call;
    call.width = 0;
    memset(&call.borrowed, 0, sizeof call.borrowed);
    PyObject *result = read_arguments(&call, signature, arguments) ? guarded(function, &call) : NULL;
    for (u32 i = 0; i < call.width; i++) PyBuffer_Release(&call.views[i]);
    for (size_t i = 0; i < call.borrowed.count; i++) free(call.borrowed.at[i]);
    RELEASE(call.borrowed);
    return result;
}

#define COLUMN_FUNCTIONS(X) \
    X(stride, "wrnn") X(gather, "wrr") X(scatter, "wrr") X(shift, "wn") X(within, "wrnn") X(tally, "wr") X(image, "rrr") \
    X(format_rows, "tr*") X(group, "wr*") X(sort_pairs, "ww") X(count_reached, "wrrr") X(nearest_starts, "wrrrr")
#define AS_FUNCTION(name, signature) \
    static PyObject *call_##name(PyObject *module, PyObject *arguments) { \
        (void)module; \
        return called(column_##name, signature, arguments); \
    }
#define AS_ENTRY(name, signature) {#name, call_##name, METH_VARARGS, NULL},
COLUMN_FUNCTIONS(AS_FUNCTION)

PyMethodDef column_functions[] = {COLUMN_FUNCTIONS(AS_ENTRY){0}};
