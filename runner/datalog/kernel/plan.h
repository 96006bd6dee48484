/* The format of a routine, which `assembly.py` writes. It is all words, and `[x]` is a count and so many of x.

   registers  [0 and a value, or 1 and the number of a constant]
   relations  [the number of a relation, or NONE, a storage and a width for one that lasts one firing]
   needed     [relation]: if one is empty, there is nothing to find
   indexes    [relation, whether expanded, the key's width, [column]]
   memos      [width]
   stages     [where in the code each starts]
   code       [word]

   An operation either fails, or runs the code after it, once or for each thing that it finds. Its operands are the
   numbers of registers unless said otherwise. `key` is as many registers as the relation or index is wide, `pairs` is
   [column, register], and `inner` is [word]: code of its own. */
#pragma once

#define OPERATIONS(X) \
    X(DONE)       /* fails */ \
    X(DELTA)      /* relation, only fresh keys?, set, [guard], pairs to match, pairs to bind. A guard is a relation and \
                     its column, or NONE and a set, and then the column whose value must be there */ \
    X(SCAN)       /* relation, set, pairs to bind */ \
    X(LOOP)       /* index, set or the record's number, key, pairs to bind */ \
    X(FIND)       /* relation, result, key: the key's set, or the record's number */ \
    X(PEEK)       /* relation, result, key: the key's set, which may be empty */ \
    X(LACKS)      /* relation, key */ \
    X(MAKE)       /* relation, result, key: a record */ \
    X(UNPACK)     /* relation, record, pairs to match, pairs to bind */ \
    X(EQUAL)      /* left, right */ \
    X(MEMBER)     /* set, value */ \
    X(ONLY)       /* result, value: the set of one value */ \
    X(INTERSECT)  /* result, left, right */ \
    X(SUBTRACT)   /* result, left, right */ \
    X(BRANCH)     /* result, set, relation, the number of a branch */ \
    X(HELD)       /* result, relation: the union of its sets */ \
    X(EACH)       /* value, set */ \
    X(CALL)       /* functor, result, [argument] */ \
    X(RANGE)      /* 0 to 2 for signed, unsigned or float, result, [argument] */ \
    X(EXISTS)     /* whether it must, inner */ \
    X(FOUND)      /* ends the inner code of EXISTS */ \
    X(TRIAL)      /* value: takes up the trial of that member, unless it is supported */ \
    X(OLDER)      /* relation, a register for each column: the row came before the one that is on trial */ \
    X(SUPPORT)    /* ends a trial */ \
    X(COLLECT)    /* result, memo, key that starts with a set, inner: the union of what it yields */ \
    X(YIELD)      /* set */ \
    X(AGGREGATE)  /* result, one of the Totals, memo, key, inner */ \
    X(ACCUMULATE) /* functor, value, NONE or a set whose size multiplies it */ \
    X(UNIQUE)     /* memo, key: fails for a key that it has seen */ \
    X(CHOOSE)     /* [the offset of some code, [word] of an estimate]: runs the code with the least estimate */ \
    X(INSERT)     /* relation, key */ \
    X(OFFER)      /* relation, set, key */ \
    X(LINK)       /* relation, label, key, key */ \
    X(CUT)        /* relation, label, key, key */

#define ESTIMATES(X) \
    X(FIXED)      /* a number */ \
    X(SIZE)       /* set, a factor, a number to add */ \
    X(ENTRIES)    /* relation */ \
    X(MATCHES)    /* index, the price of indexing a row, key */ \
    X(SPREAD)     /* index, price, value, set, key: MATCHES summed over each value of the set */

/* A prefix U is for unsigned numbers, F for floats and S for symbols. A comparison gives 1 or 0. */
#define FUNCTORS(X) \
    X(ADD) X(SUB) X(MUL) X(DIV) X(MOD) X(POW) X(NEG) X(UDIV) X(UMOD) X(UPOW) \
    X(FADD) X(FSUB) X(FMUL) X(FDIV) X(FPOW) X(FNEG) \
    X(BAND) X(BOR) X(BXOR) X(BNOT) X(BSHL) X(BSHR) X(BSHRU) X(LAND) X(LOR) X(LXOR) X(LNOT) \
    X(MIN) X(MAX) X(UMIN) X(UMAX) X(FMIN) X(FMAX) X(SMIN) X(SMAX) \
    X(EQ) X(LT) X(LE) X(ULT) X(ULE) X(FEQ) X(FLT) X(FLE) X(SLT) X(SLE) X(CONTAINS) X(MATCH) \
    X(CAT) X(STRLEN) X(SUBSTR) X(SAME) \
    X(I2S) X(U2S) X(F2S) X(S2I) X(S2U) X(S2F) X(I2F) X(U2F) X(F2I) X(F2U)

/* What an aggregate makes of the values that it has combined. Only a sum has a result if there are none. */
enum Totals { EXTREME, SUM, MEAN };

#define AS_OPERATION(name) OP_##name,
#define AS_ESTIMATE(name) BY_##name,
#define AS_FUNCTOR(name) FN_##name,
enum { OPERATIONS(AS_OPERATION) };
enum { ESTIMATES(AS_ESTIMATE) };
enum { FUNCTORS(AS_FUNCTOR) };
