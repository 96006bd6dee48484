/* The module `jscfa.datalog._kernel`: makes engines, gives them plans, and runs them. */
#include "binding.h"
#include "columns.h"
#include "plan.h"

Relation *relation_at(Kernel *kernel, unsigned number) {
    if (number < kernel->engine.relations.count) return kernel->engine.relations.at[number];
    PyErr_SetString(PyExc_IndexError, "no relation has that number");
    return NULL;
}

static Routine *routine_at(Kernel *kernel, unsigned number) {
    if (number < kernel->engine.routines.count) return kernel->engine.routines.at[number];
    PyErr_SetString(PyExc_IndexError, "no routine has that number");
    return NULL;
}

static void take_lock(Kernel *kernel) {
    if (kernel->released) PyEval_RestoreThread(kernel->released);
    kernel->released = NULL;
}

static void give_lock(Kernel *kernel) {
    /* The flag is set under the lock, where other threads read it. */
    kernel->released = PyThreadState_Get();
    PyEval_SaveThread();
}

static Outcome call_observer(void *context) {
    Kernel *kernel = context;
    bool released = kernel->released;
    take_lock(kernel);
    int verdict = PyErr_CheckSignals();
    if (!verdict && kernel->observer) {
        PyObject *result = PyObject_CallNoArgs(kernel->observer);
        verdict = result ? PyObject_IsTrue(result) : -1;
        Py_XDECREF(result);
    }
    if (released) give_lock(kernel);
    return verdict < 0 || kernel->broken ? HOST_ERROR : verdict ? STOPPED : FINISHED;
}

static int call_matcher(void *context, u32 pattern, u32 text) {
    Kernel *kernel = context;
    bool released = kernel->released;
    take_lock(kernel);
    Text a = symbol_text(&kernel->engine.symbols, pattern), b = symbol_text(&kernel->engine.symbols, text);
    PyObject *result =
        PyObject_CallFunction(kernel->matcher, "y#y#", a.bytes, (Py_ssize_t)a.length, b.bytes, (Py_ssize_t)b.length);
    int verdict = !result ? -2 : result == Py_None ? -1 : result == Py_True;
    Py_XDECREF(result);
    if (released) give_lock(kernel);
    return verdict;
}

static PyObject *guarded(Method *method, bool changes, Kernel *kernel, PyObject *arguments) {
    if (kernel->broken) return PyErr_Format(PyExc_RuntimeError, "the run was interrupted or closed");
    if (kernel->released || (changes && kernel->evaluating)) return PyErr_Format(PyExc_RuntimeError, "the run is solving");
    jmp_buf here, *outer = landing;
    PyObject *volatile result = NULL;
    landing = &here;
    if (!setjmp(here)) {
        result = method(kernel, arguments);
    } else {
        take_lock(kernel);
        kernel->broken = true;
        if (!PyErr_Occurred()) PyErr_NoMemory();
    }
    landing = outer;
    Py_CLEAR(kernel->held);
    if (changes) kernel->evaluating = false;
    if (changes && kernel->broken) engine_free(&kernel->engine);
    if (!kernel->evaluating && kernel->out.capacity > 4096) RELEASE(kernel->out);
    kernel->out.count = 0;
    return result;
}

/* The content of a bytes object is aligned for words. */
#define WORDS(bytes) ((const u32 *)(const void *)(bytes))

static PyObject *kernel_declare(Kernel *kernel, PyObject *arguments) {
    Engine *engine = &kernel->engine;
    const char *bytes;
    Py_ssize_t length;
    if (!PyArg_ParseTuple(arguments, "y#", &bytes, &length)) return NULL;
    for (const u32 *at = WORDS(bytes), *end = at + length / 12 * 3; at < end; at += 3) {
        if (at[0] > RECORDS || at[1] > MAX_WIDTH) return PyErr_Format(PyExc_ValueError, "no such relation can be stored");
        RESERVE(engine->relations, engine->relations.count + 1);
        Relation *relation = allocate_zeroed(1, sizeof(Relation));
        PUSH(engine->relations, relation);
        relation_init(engine, relation, at[0], at[1], at[2]);
    }
    Py_RETURN_NONE;
}

static PyObject *kernel_domain(Kernel *kernel, PyObject *arguments) {
    unsigned number;
    const char *columns;
    Py_ssize_t length;
    Relation *relation = PyArg_ParseTuple(arguments, "Iy#", &number, &columns, &length) ? relation_at(kernel, number) : NULL;
    if (!relation) return NULL;
    PUSH(relation->domains, (Domain){.taken.width = (u32)length / 4});
    for (Py_ssize_t i = 0; i < length / 4; i++) PUSH(relation->domains.at[relation->domains.count - 1].columns, WORDS(columns)[i]);
    Py_RETURN_NONE;
}

static PyObject *kernel_constant(Kernel *kernel, PyObject *arguments) {
    unsigned value;
    if (!PyArg_ParseTuple(arguments, "I", &value)) return NULL;
    PUSH(kernel->engine.constants, value);
    Py_RETURN_NONE;
}

static PyObject *kernel_define(Kernel *kernel, PyObject *arguments) {
    const char *plan;
    Py_ssize_t length;
    unsigned reads = NONE;
    if (!PyArg_ParseTuple(arguments, "y#|I", &plan, &length, &reads)) return NULL;
    Relation *relation = reads == NONE ? NULL : relation_at(kernel, reads);
    if (PyErr_Occurred()) return NULL;
    u32 number = routine_define(&kernel->engine, WORDS(plan));
    if (relation) PUSH(relation->readers, kernel->engine.routines.at[number]);
    return PyLong_FromUnsignedLong(number);
}

static PyObject *kernel_evaluate(Kernel *kernel, PyObject *arguments) {
    const char *starts, *members;
    Py_ssize_t starts_length, members_length;
    PyObject *observer;
    if (!PyArg_ParseTuple(arguments, "y#y#O", &starts, &starts_length, &members, &members_length, &observer)) return NULL;
    kernel->observer = observer == Py_None ? NULL : observer;
    kernel->evaluating = true;
    give_lock(kernel);
    Outcome outcome =
        engine_evaluate(&kernel->engine, WORDS(starts), (size_t)starts_length / 12, WORDS(members), (size_t)members_length / 8);
    take_lock(kernel);
    kernel->observer = NULL;
    if (outcome > STOPPED) escape(outcome);
    return PyBool_FromLong(outcome == STOPPED);
}

static PyObject *kernel_shadow(Kernel *kernel, PyObject *arguments) {
    unsigned number, suspects, lost;
    if (!PyArg_ParseTuple(arguments, "III", &number, &suspects, &lost)) return NULL;
    Relation *relation = relation_at(kernel, number);
    if (!relation || !(relation->suspects = relation_at(kernel, suspects))) return NULL;
    return (relation->lost = relation_at(kernel, lost)) ? Py_NewRef(Py_None) : NULL;
}

/* For a method whose only argument is some relations: gives what `tell` puts out for each. */
static PyObject *tell_of_each(Kernel *kernel, PyObject *arguments, void tell(Words *, const Relation *, u32)) {
    const char *numbers;
    Py_ssize_t length;
    if (!PyArg_ParseTuple(arguments, "y#", &numbers, &length)) return NULL;
    for (u32 i = 0; i < length / 4; i++) {
        Relation *relation = relation_at(kernel, WORDS(numbers)[i]);
        if (!relation) return NULL;
        tell(&kernel->out, relation, i);
    }
    return words_object(kernel->out.at, kernel->out.count);
}

static void tell_pending(Words *out, const Relation *relation, u32 place) {
    if (has_pending(relation)) PUSH(*out, place);
}

static void tell_size(Words *out, const Relation *relation, u32 place) {
    EXTEND(*out, 2 * (size_t)place + 2);
    memcpy(out->at + 2 * place, &relation->size, sizeof(u64));
}

static PyObject *kernel_pending(Kernel *kernel, PyObject *arguments) { return tell_of_each(kernel, arguments, tell_pending); }
static PyObject *kernel_sizes(Kernel *kernel, PyObject *arguments) { return tell_of_each(kernel, arguments, tell_size); }

static PyObject *hold_trials(Kernel *kernel, PyObject *arguments, bool refutes) {
    unsigned number, since = 0;
    const char *checks;
    Py_ssize_t length;
    PyObject *observer;
    if (!PyArg_ParseTuple(arguments, "Iy#O|I", &number, &checks, &length, &observer, &since)) return NULL;
    Relation *relation = relation_at(kernel, number);
    if (!relation) return NULL;
    kernel->observer = observer;
    kernel->evaluating = true;
    give_lock(kernel);
    if (refutes) since = relation_refute(&kernel->engine, relation, WORDS(checks), (size_t)length / 4, since);
    else relation_rederive(&kernel->engine, relation, WORDS(checks), (size_t)length / 4);
    take_lock(kernel);
    kernel->observer = NULL;
    return refutes ? PyLong_FromUnsignedLong(since) : Py_NewRef(Py_None);
}

static PyObject *kernel_refute(Kernel *kernel, PyObject *arguments) { return hold_trials(kernel, arguments, true); }
static PyObject *kernel_rederive(Kernel *kernel, PyObject *arguments) { return hold_trials(kernel, arguments, false); }

static PyObject *kernel_erase(Kernel *kernel, PyObject *arguments) {
    unsigned number, mark;
    Relation *relation = PyArg_ParseTuple(arguments, "II", &number, &mark) ? relation_at(kernel, number) : NULL;
    if (!relation) return NULL;
    relation_erase(&kernel->engine, relation, mark);
    Py_RETURN_NONE;
}

static PyObject *kernel_limit_again(Kernel *kernel, PyObject *arguments) {
    unsigned number, log, mark;
    Relation *relation = PyArg_ParseTuple(arguments, "III", &number, &log, &mark) ? relation_at(kernel, number) : NULL;
    Relation *keys = relation ? relation_at(kernel, log) : NULL;
    if (!keys) return NULL;
    relation_limit_again(relation, keys, mark);
    Py_RETURN_NONE;
}

static PyObject *kernel_search(Kernel *kernel, PyObject *arguments) {
    unsigned number;
    const char *given;
    Py_ssize_t length;
    if (!PyArg_ParseTuple(arguments, "Iy#", &number, &given, &length)) return NULL;
    Routine *routine = routine_at(kernel, number);
    if (!routine) return NULL;
    if (!routine->temporaries.count || (size_t)length > routine->registers.count * sizeof(u32)) {
        return PyErr_Format(PyExc_ValueError, "the routine is no such search");
    }
    if (length) memcpy(routine->registers.at, given, (size_t)length);
    routine_run(&kernel->engine, routine);
    const Table *found = &routine->temporaries.at[0]->table;
    PyObject *result = words_object(found->rows, (size_t)found->count * found->width);
    routine_reset(&kernel->engine, routine);
    return result;
}

static PyObject *kernel_cost(Kernel *kernel, PyObject *arguments) {
    unsigned number;
    Routine *routine = PyArg_ParseTuple(arguments, "I", &number) ? routine_at(kernel, number) : NULL;
    return routine ? Py_BuildValue("dK", routine->seconds, (unsigned long long)routine->offered) : NULL;
}

static PyObject *kernel_steps(Kernel *kernel, PyObject *arguments) {
    (void)arguments;
    return PyLong_FromUnsignedLong(kernel->engine.steps);
}

static PyObject *kernel_effort(Kernel *kernel, PyObject *arguments) {
    (void)arguments;
    return PyLong_FromUnsignedLongLong(kernel->engine.sets.effort);
}

static PyObject *kernel_footprint(Kernel *kernel, PyObject *arguments) {
    (void)arguments;
    return PyLong_FromUnsignedLongLong(engine_bytes(&kernel->engine));
}

static PyObject *kernel_watch(Kernel *kernel, PyObject *arguments) {
    unsigned number, limit;
    Relation *relation = PyArg_ParseTuple(arguments, "II", &number, &limit) ? relation_at(kernel, number) : NULL;
    if (!relation) return NULL;
    relation->limit = limit;
    Py_RETURN_NONE;
}

/* A method whose only argument is a relation. */
#define ON_RELATION(name, ...) \
    static PyObject *kernel_##name(Kernel *kernel, PyObject *arguments) { \
        unsigned number; \
        Relation *relation = PyArg_ParseTuple(arguments, "I", &number) ? relation_at(kernel, number) : NULL; \
        return relation ? (__VA_ARGS__) : NULL; \
    }
ON_RELATION(size, PyLong_FromUnsignedLongLong(relation->size))
ON_RELATION(mark, PyLong_FromUnsignedLong(relation_mark(relation)))
ON_RELATION(commit_seconds, PyFloat_FromDouble(relation->seconds))
ON_RELATION(clear, relation_clear(&kernel->engine, relation), Py_NewRef(Py_None))
ON_RELATION(forget, relation_forget(&kernel->engine, relation), Py_NewRef(Py_None))
ON_RELATION(remove_cut_edges, graph_remove_cut_edges(relation), Py_NewRef(Py_None))
ON_RELATION(exempt, relation_exempt(relation), Py_NewRef(Py_None))

/* Each with whether it changes what rules see. */
#define METHODS(X) \
    X(declare, true) X(domain, true) X(constant, true) X(define, true) X(watch, true) X(load, true) X(load_packed, true) \
    X(record, true) X(evaluate, true) X(search, true) X(mark, true) X(clear, true) X(exempt, true) X(symbol, true) \
    X(shadow, true) X(refute, true) X(erase, true) X(rederive, true) X(limit_again, true) X(forget, true) \
    X(remove_cut_edges, true) X(pending, false) X(sizes, false) X(effort, false) X(footprint, false) \
    X(symbols, false) X(fields, false) X(size, false) X(rows, false) X(sets, false) X(members, false) \
    X(refused, false) X(age, false) X(steps, false) X(cost, false) X(commit_seconds, false)
#define AS_FUNCTION(name, changes) \
    static PyObject *call_##name(PyObject *self, PyObject *arguments) { \
        return guarded(kernel_##name, changes, (Kernel *)self, arguments); \
    }
#define AS_ENTRY(name, changes) {#name, call_##name, METH_VARARGS, NULL},
METHODS(AS_FUNCTION)

static PyObject *close_kernel(PyObject *self, PyObject *arguments) {
    (void)arguments;
    Kernel *kernel = (Kernel *)self;
    if (kernel->evaluating) return PyErr_Format(PyExc_RuntimeError, "the run is solving");
    kernel->broken = true;
    engine_free(&kernel->engine);
    Py_RETURN_NONE;
}
static PyMethodDef methods[] = {METHODS(AS_ENTRY){"close", close_kernel, METH_VARARGS, NULL}, {0}};

static PyObject *new_kernel(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    static char *names[] = {"matcher", "provenance", "dates", "profile", "ordering", "remembering", NULL};
    PyObject *matcher;
    int provenance, dates, profile, ordering, remembering;
    if (!PyArg_ParseTupleAndKeywords(arguments, keywords, "Oppppp", names, &matcher, &provenance, &dates, &profile,
                                     &ordering, &remembering)) {
        return NULL;
    }
    Kernel *kernel = (Kernel *)PyType_GenericAlloc(type, 0);
    if (!kernel) return NULL;
    kernel->matcher = Py_NewRef(matcher);
    kernel->engine = (Engine){
        .host = {call_observer, call_matcher, kernel},
        .provenance = provenance,
        .dates = provenance || dates,
        .profile = profile,
        .ordering = ordering,
        .sets.remembers = remembering,
        .matches.questions.width = 2,
    };
    return (PyObject *)kernel;
}

static void free_kernel(PyObject *self) {
    Kernel *kernel = (Kernel *)self;
    PyObject *type = (PyObject *)Py_TYPE(self);
    engine_free(&kernel->engine);
    RELEASE(kernel->out);
    Py_DECREF(kernel->matcher);
    PyObject_Free(self);
    Py_DECREF(type);
}

static PyObject *impending_bytes(PyObject *module, PyObject *arguments) {
    (void)module, (void)arguments;
    size_t bytes = impending;
    impending = 0;
    return PyLong_FromUnsignedLongLong(bytes);
}
static PyMethodDef functions[] = {{"impending_bytes", impending_bytes, METH_VARARGS, NULL}, {0}};

#define AS_NAME(name) #name " "

PyMODINIT_FUNC PyInit__kernel(void) {
    static PyModuleDef definition = {
        PyModuleDef_HEAD_INIT, .m_name = "jscfa.datalog._kernel", .m_size = -1, .m_methods = functions,
    };
    static PyType_Slot slots[] = {{Py_tp_new, new_kernel}, {Py_tp_dealloc, free_kernel}, {Py_tp_methods, methods}, {0}};
    static PyType_Spec spec = {"jscfa.datalog._kernel.Kernel", sizeof(Kernel), 0, Py_TPFLAGS_DEFAULT, slots};
    PyObject *module = PyModule_Create(&definition), *type = module ? PyType_FromSpec(&spec) : NULL;
    if (!type || PyModule_AddObjectRef(module, "Kernel", type) || PyModule_AddIntConstant(module, "MAX_WIDTH", MAX_WIDTH)
        || PyModule_AddFunctions(module, column_functions)
        || PyModule_AddStringConstant(module, "OPERATIONS", OPERATIONS(AS_NAME))
        || PyModule_AddStringConstant(module, "ESTIMATES", ESTIMATES(AS_NAME))
        || PyModule_AddStringConstant(module, "FUNCTORS", FUNCTORS(AS_NAME))) {
        Py_CLEAR(module);
    }
    Py_XDECREF(type);
    return module;
}
