/* Moves rows between Python and an engine. Whatever is stored is checked first. */
#include "binding.h"

/* What a column holds. From RECORD on, it is the number of the relation of a type, plus RECORD. */
enum { SIGNED, UNSIGNED, FLOAT, SYMBOL, RECORD };

PyObject *words_object(const u32 *words, size_t count) {
    return PyBytes_FromStringAndSize((const char *)words, (Py_ssize_t)(count * sizeof(u32)));
}

PyObject *symbol_object(const Engine *engine, u32 number) {
    Text text = symbol_text(&engine->symbols, number);
    return PyUnicode_DecodeUTF8(text.bytes, (Py_ssize_t)text.length, "surrogateescape");
}

static bool read_symbol(Kernel *kernel, PyObject *object, u32 *word) {
    Py_ssize_t length;
    if (!PyUnicode_Check(object)) return PyErr_SetString(PyExc_TypeError, "a symbol must be a string"), false;
    const char *bytes = PyUnicode_AsUTF8AndSize(object, &length);
    for (int attempt = 0; !bytes && attempt < 2; attempt++) {
        PyErr_Clear();
        Py_XDECREF(kernel->held);
        kernel->held = PyUnicode_AsEncodedString(object, "utf-8", attempt ? "surrogatepass" : "surrogateescape");
        if (kernel->held) bytes = PyBytes_AsString(kernel->held), length = PyBytes_Size(kernel->held);
    }
    if (bytes) *word = symbol_number(&kernel->engine.symbols, (Text){bytes, (size_t)length});
    return bytes;
}

static u64 value_count(const Engine *engine, u32 kind) {
    if (kind < SYMBOL) return (u64)1 << 32;
    if (kind == SYMBOL) return engine->symbols.ends.count;
    return kind - RECORD < engine->relations.count ? engine->relations.at[kind - RECORD]->table.count : 0;
}

static bool read_cell(Kernel *kernel, PyObject *object, u32 kind, u32 *word) {
    if (kind == SYMBOL) return read_symbol(kernel, object, word);
    if (!PyLong_Check(object) && !(kind == FLOAT && PyFloat_Check(object))) {
        return PyErr_SetString(PyExc_TypeError, "a number is needed"), false;
    }
    if (kind == FLOAT) {
        float real = (float)(PyLong_Check(object) ? PyLong_AsDouble(object) : PyFloat_AsDouble(object));
        memcpy(word, &real, sizeof real);
        return !PyErr_Occurred();
    }
    int overflow;
    long long number = PyLong_AsLongLongAndOverflow(object, &overflow), low = kind == SIGNED ? INT32_MIN : 0;
    if (overflow || number < low || (u64)number - (u64)low >= value_count(&kernel->engine, kind)) {
        PyErr_SetString(PyExc_ValueError, kind < RECORD ? "a number does not fit in 32 bits" : "no value has that number");
        return false;
    }
    *word = (u32)number;
    return true;
}

static bool read_row(Kernel *kernel, PyObject *row, const u32 *kinds, u32 width, u32 *words) {
    bool is_tuple = PyTuple_Check(row);
    if ((!is_tuple && !PyList_Check(row)) || (is_tuple ? PyTuple_Size(row) : PyList_Size(row)) != width) {
        return PyErr_Format(PyExc_IndexError, "a row must have %u columns", width), false;
    }
    for (u32 i = 0; i < width; i++) {
        if (!read_cell(kernel, is_tuple ? PyTuple_GetItem(row, i) : PyList_GetItem(row, i), kinds[i], words + i)) return false;
    }
    return true;
}

static bool read_kinds(const char *bytes, Py_ssize_t length, u32 width, u32 *kinds) {
    if ((size_t)length != width * sizeof(u32)) return PyErr_SetString(PyExc_ValueError, "a kind for each column"), false;
    memcpy(kinds, bytes, (size_t)length);
    return true;
}

PyObject *kernel_symbol(Kernel *kernel, PyObject *arguments) {
    PyObject *text;
    u32 number;
    if (!PyArg_ParseTuple(arguments, "O", &text) || !read_symbol(kernel, text, &number)) return NULL;
    return PyLong_FromUnsignedLong(number);
}

PyObject *kernel_symbols(Kernel *kernel, PyObject *arguments) {
    unsigned start;
    if (!PyArg_ParseTuple(arguments, "I", &start)) return NULL;
    PyObject *list = PyList_New(0);
    for (u32 number = start; list && number < kernel->engine.symbols.ends.count; number++) {
        PyObject *text = symbol_object(&kernel->engine, number);
        if (!text || PyList_Append(list, text)) Py_CLEAR(list);
        Py_XDECREF(text);
    }
    return list;
}

PyObject *kernel_record(Kernel *kernel, PyObject *arguments) {
    unsigned number;
    const char *bytes;
    Py_ssize_t length;
    PyObject *fields;
    u32 kinds[MAX_WIDTH], row[MAX_WIDTH];
    if (!PyArg_ParseTuple(arguments, "Iy#O", &number, &bytes, &length, &fields)) return NULL;
    Relation *records = relation_at(kernel, number);
    if (!records || !read_kinds(bytes, length, records->table.width, kinds)) return NULL;
    if (!read_row(kernel, fields, kinds, records->table.width, row)) return NULL;
    return PyLong_FromUnsignedLong(table_add(&records->table, row));
}

PyObject *kernel_fields(Kernel *kernel, PyObject *arguments) {
    unsigned number;
    Py_ssize_t value;
    if (!PyArg_ParseTuple(arguments, "In", &number, &value)) return NULL;
    Relation *records = relation_at(kernel, number);
    if (!records) return NULL;
    if (value < 0 || value >= records->table.count) return PyErr_Format(PyExc_IndexError, "no value has that number");
    return words_object(table_row(&records->table, (u32)value), records->table.width);
}

PyObject *kernel_load(Kernel *kernel, PyObject *arguments) {
    unsigned number;
    const char *bytes;
    Py_ssize_t length;
    PyObject *rows;
    u32 kinds[MAX_WIDTH], row[MAX_WIDTH];
    if (!PyArg_ParseTuple(arguments, "Iy#O!", &number, &bytes, &length, &PyList_Type, &rows)) return NULL;
    Relation *relation = relation_at(kernel, number);
    if (!relation || !read_kinds(bytes, length, relation->expanded.width, kinds)) return NULL;
    for (Py_ssize_t i = 0; i < PyList_Size(rows); i++) {
        if (!read_row(kernel, PyList_GetItem(rows, i), kinds, relation->expanded.width, row)) return NULL;
        relation_store(&kernel->engine, relation, row);
    }
    Py_RETURN_NONE;
}

PyObject *kernel_load_packed(Kernel *kernel, PyObject *arguments) {
    unsigned number;
    const char *bytes;
    Py_ssize_t length;
    PyObject *columns, *symbols;
    u32 kinds[MAX_WIDTH], row[MAX_WIDTH];
    const char *cells[MAX_WIDTH];
    if (!PyArg_ParseTuple(arguments, "Iy#O!O!", &number, &bytes, &length, &PyList_Type, &columns, &PyList_Type, &symbols)) {
        return NULL;
    }
    Relation *relation = relation_at(kernel, number);
    if (!relation || !read_kinds(bytes, length, relation->expanded.width, kinds)) return NULL;
    u32 width = relation->expanded.width;
    if (!width || PyList_Size(columns) != width) return PyErr_Format(PyExc_IndexError, "there must be %u columns", width);
    for (u32 i = 0; i < width; i++) {
        if (!(cells[i] = PyBytes_AsString(PyList_GetItem(columns, i)))) return NULL;
        Py_ssize_t size = PyBytes_Size(PyList_GetItem(columns, i));
        if (i && size != length) return PyErr_Format(PyExc_ValueError, "the columns differ in length");
        length = size;
    }
    /* For each of the caller's symbols that has been met, its number here plus one. */
    Words *known = &kernel->out;
    EXTEND(*known, (size_t)PyList_Size(symbols));
    for (size_t at = 0; at + sizeof(u32) <= (size_t)length; at += sizeof(u32)) {
        for (u32 i = 0; i < width; i++) {
            u32 word;
            memcpy(&word, cells[i] + at, sizeof word);
            if (word >= (kinds[i] == SYMBOL ? known->count : value_count(&kernel->engine, kinds[i]))) {
                return PyErr_Format(PyExc_ValueError, "no value has that number");
            }
            if (kinds[i] == SYMBOL && !known->at[word]) {
                if (!read_symbol(kernel, PyList_GetItem(symbols, word), &known->at[word])) return NULL;
                known->at[word]++;
            }
            row[i] = kinds[i] == SYMBOL ? known->at[word] - 1 : word;
        }
        relation_store(&kernel->engine, relation, row);
    }
    Py_RETURN_NONE;
}

static void put_key(Kernel *kernel, const Relation *relation, u32 entry) {
    for (u32 i = 0; i < relation->table.width; i++) PUSH(kernel->out, table_row(&relation->table, entry)[i]);
}

static Relation *parse_relation(Kernel *kernel, PyObject *arguments) {
    unsigned number;
    return PyArg_ParseTuple(arguments, "I", &number) ? relation_at(kernel, number) : NULL;
}

PyObject *kernel_rows(Kernel *kernel, PyObject *arguments) {
    Relation *relation = parse_relation(kernel, arguments);
    if (!relation) return NULL;
    if (!has_sets(relation) && !relation->has_lost) {
        return words_object(relation->table.rows, (size_t)visible_entries(relation) * relation->table.width);
    }
    RESERVE(kernel->out, relation->size * relation->expanded.width);
    for (u32 entry = 0; !has_sets(relation) && entry < relation->committed; entry++) {
        if (!is_erased(relation, entry)) put_key(kernel, relation, entry);
    }
    for (u32 entry = 0; entry < relation->slots.count; entry++) {
        Block spare;
        View view = set_view(&kernel->engine.sets, relation->slots.at[entry].set, &spare);
        FOR_MEMBERS(member, view) {
            put_key(kernel, relation, entry);
            PUSH(kernel->out, member);
        }
    }
    return words_object(kernel->out.at, kernel->out.count);
}

PyObject *kernel_sets(Kernel *kernel, PyObject *arguments) {
    Relation *relation = parse_relation(kernel, arguments);
    if (!relation) return NULL;
    for (u32 entry = 0; entry < relation->slots.count; entry++) {
        if (!relation->slots.at[entry].set) continue;
        put_key(kernel, relation, entry);
        PUSH(kernel->out, relation->slots.at[entry].set);
    }
    return words_object(kernel->out.at, kernel->out.count);
}

PyObject *kernel_members(Kernel *kernel, PyObject *arguments) {
    Set set;
    const Sets *sets = &kernel->engine.sets;
    if (!PyArg_ParseTuple(arguments, "I", &set)) return NULL;
    if (!set_exists(sets, set)) return PyErr_Format(PyExc_IndexError, "no set has that number");
    Block spare;
    View view = set_view(sets, set, &spare);
    FOR_MEMBERS(member, view) PUSH(kernel->out, member);
    return words_object(kernel->out.at, kernel->out.count);
}

PyObject *kernel_refused(Kernel *kernel, PyObject *arguments) {
    Relation *relation = parse_relation(kernel, arguments);
    if (!relation) return NULL;
    if (!kernel->evaluating) graph_spread_refusals(relation);
    for (size_t i = 0; i < relation->refusing.count; i++) put_key(kernel, relation, relation->refusing.at[i]);
    PyObject *keys = words_object(kernel->out.at, kernel->out.count);
    return keys ? Py_BuildValue("nN", (Py_ssize_t)relation->refusing.count, keys) : NULL;
}

PyObject *kernel_age(Kernel *kernel, PyObject *arguments) {
    unsigned number;
    const char *bytes;
    Py_ssize_t length;
    u32 row[MAX_WIDTH];
    if (!PyArg_ParseTuple(arguments, "Iy#", &number, &bytes, &length)) return NULL;
    Relation *relation = relation_at(kernel, number);
    if (!relation || !read_kinds(bytes, length, relation->expanded.width, row)) return NULL;
    u32 age = relation_age(&kernel->engine, relation, row);
    return age == NONE ? Py_NewRef(Py_None) : PyLong_FromUnsignedLong(age);
}
