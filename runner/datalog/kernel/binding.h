/* The Python object that holds an engine. `_kernel.pyi` documents its methods. */
#pragma once

#include "python_abi.h"

#include "engine.h"

typedef struct {
    PyObject_HEAD
    Engine engine;
    PyObject *matcher, *observer;
    /* While it evaluates without the interpreter's lock, no method may run. From the observer, those that read may. */
    PyThreadState *released;
    bool evaluating, broken;
    /* A result under construction, and a reference that is dropped even if the method is left by a jump. */
    Words out;
    PyObject *held;
} Kernel;

typedef PyObject *Method(Kernel *kernel, PyObject *arguments);

/* NULL, with an exception, if there is no such relation. */
Relation *relation_at(Kernel *kernel, unsigned number);

/* transfer.c */
Method kernel_symbol, kernel_symbols, kernel_record, kernel_fields, kernel_load, kernel_load_packed;
Method kernel_rows, kernel_sets, kernel_members, kernel_refused, kernel_age;
PyObject *symbol_object(const Engine *engine, u32 number);
PyObject *words_object(const u32 *words, size_t count);
