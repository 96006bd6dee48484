/* Python's stable ABI of 3.11. Some systems ship Python without its headers, so the little that the kernel uses is
   declared here for them. */
#pragma once

#define Py_LIMITED_API 0x030B0000
#define PY_SSIZE_T_CLEAN

#if __has_include(<Python.h>)
#include <Python.h>
#else
#include <stddef.h>
#include <sys/types.h>

typedef ssize_t Py_ssize_t;
typedef struct PyTypeObject PyTypeObject;
typedef struct PyThreadState PyThreadState;
typedef struct { Py_ssize_t ob_refcnt; PyTypeObject *ob_type; } PyObject;
typedef struct { const char *name; PyObject *(*method)(PyObject *, PyObject *); int flags; const char *doc; } PyMethodDef;
typedef struct {
    void *buf;
    PyObject *obj;
    Py_ssize_t len, itemsize;
    int readonly, ndim;
    char *format;
    Py_ssize_t *shape, *strides, *suboffsets;
    void *internal;
} Py_buffer;
typedef struct { int slot; void *function; } PyType_Slot;
typedef struct { const char *name; int basicsize, itemsize; unsigned flags; PyType_Slot *slots; } PyType_Spec;
typedef struct {
    struct { PyObject head; void *init; Py_ssize_t index; PyObject *copy; } m_base;
    const char *m_name, *m_doc;
    Py_ssize_t m_size;
    void *m_methods, *m_slots, *m_traverse, *m_clear, *m_free;
} PyModuleDef;

#define PyObject_HEAD PyObject ob_base;
#define PyModuleDef_HEAD_INIT {{1, NULL}, NULL, 0, NULL}
#define PyMODINIT_FUNC __attribute__((visibility("default"))) PyObject *
#define METH_VARARGS 1
#define PyBUF_SIMPLE 0
#define PyBUF_WRITABLE 1
#define Py_TPFLAGS_DEFAULT 0
#define Py_tp_dealloc 52
#define Py_tp_methods 64
#define Py_tp_new 65

#define Py_None (&_Py_NoneStruct)
#define Py_True (&_Py_TrueStruct)
#define Py_RETURN_NONE return Py_NewRef(Py_None)
#define Py_TYPE(object) ((object)->ob_type)
#define Py_DECREF Py_DecRef
#define Py_XDECREF Py_DecRef
#define Py_CLEAR(object) do { PyObject *dropped_ = (object); (object) = NULL; Py_DecRef(dropped_); } while (0)
#define HAS_TYPE_FLAG(object, bit) (PyType_GetFlags(Py_TYPE(object)) >> (bit) & 1)
#define PyLong_Check(object) HAS_TYPE_FLAG(object, 24)
#define PyList_Check(object) HAS_TYPE_FLAG(object, 25)
#define PyTuple_Check(object) HAS_TYPE_FLAG(object, 26)
#define PyUnicode_Check(object) HAS_TYPE_FLAG(object, 28)
#define PyFloat_Check(object) PyType_IsSubtype(Py_TYPE(object), &PyFloat_Type)
#define PyModule_Create(definition) PyModule_Create2(definition, 3)
#define PyArg_ParseTuple _PyArg_ParseTuple_SizeT
#define PyArg_ParseTupleAndKeywords _PyArg_ParseTupleAndKeywords_SizeT
#define Py_BuildValue _Py_BuildValue_SizeT
#define PyObject_CallFunction _PyObject_CallFunction_SizeT

#pragma GCC visibility push(default)
extern PyObject _Py_NoneStruct, _Py_TrueStruct, *PyExc_IndexError, *PyExc_RuntimeError, *PyExc_TypeError, *PyExc_ValueError;
extern PyTypeObject PyFloat_Type, PyList_Type;

void Py_DecRef(PyObject *), PyObject_Free(void *), PyErr_Clear(void), PyErr_SetString(PyObject *, const char *);
void PyEval_RestoreThread(PyThreadState *), PyBuffer_Release(Py_buffer *);
PyThreadState *PyEval_SaveThread(void), *PyThreadState_Get(void);
int PyArg_ParseTuple(PyObject *, const char *, ...);
int PyArg_ParseTupleAndKeywords(PyObject *, PyObject *, const char *, char **, ...);
int PyErr_CheckSignals(void), PyObject_IsTrue(PyObject *), PyList_Append(PyObject *, PyObject *);
int PyType_IsSubtype(PyTypeObject *, PyTypeObject *), PyModule_AddObjectRef(PyObject *, const char *, PyObject *);
int PyModule_AddIntConstant(PyObject *, const char *, long), PyModule_AddStringConstant(PyObject *, const char *, const char *);
int PyModule_AddFunctions(PyObject *, PyMethodDef *), PyObject_GetBuffer(PyObject *, Py_buffer *, int);
unsigned long PyType_GetFlags(PyTypeObject *);
long long PyLong_AsLongLongAndOverflow(PyObject *, int *);
double PyFloat_AsDouble(PyObject *), PyLong_AsDouble(PyObject *);
Py_ssize_t PyBytes_Size(PyObject *), PyList_Size(PyObject *), PyTuple_Size(PyObject *);
char *PyBytes_AsString(PyObject *);
const char *PyUnicode_AsUTF8AndSize(PyObject *, Py_ssize_t *);
PyObject *Py_NewRef(PyObject *), *Py_BuildValue(const char *, ...), *PyBool_FromLong(long), *PyFloat_FromDouble(double);
PyObject *PyLong_FromUnsignedLong(unsigned long), *PyLong_FromUnsignedLongLong(unsigned long long);
PyObject *PyBytes_FromStringAndSize(const char *, Py_ssize_t), *PyUnicode_DecodeUTF8(const char *, Py_ssize_t, const char *);
PyObject *PyUnicode_AsEncodedString(PyObject *, const char *, const char *);
PyObject *PyList_New(Py_ssize_t), *PyList_GetItem(PyObject *, Py_ssize_t), *PyTuple_GetItem(PyObject *, Py_ssize_t);
PyObject *PyErr_Format(PyObject *, const char *, ...), *PyErr_NoMemory(void), *PyErr_Occurred(void);
PyObject *PyObject_CallNoArgs(PyObject *), *PyObject_CallFunction(PyObject *, const char *, ...);
PyObject *PyModule_Create2(PyModuleDef *, int), *PyType_FromSpec(PyType_Spec *), *PyType_GenericAlloc(PyTypeObject *, Py_ssize_t);
#pragma GCC visibility pop
#endif
