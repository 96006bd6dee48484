/* Soufflé's functors and comparisons on 32-bit words. Where Soufflé would abort, there is no result. */
#include "engine.h"
#include "plan.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Soufflé makes an unsigned number of a real by way of 64 bits. */
#define WRAPS_BELOW 0x1p63

static float as_float(u32 word) {
    float real;
    memcpy(&real, &word, sizeof real);
    return real;
}

static u32 float_word(float real) {
    u32 word;
    memcpy(&word, &real, sizeof word);
    return word;
}

static int compare_symbols(const Engine *engine, u32 left, u32 right) {
    Text a = symbol_text(&engine->symbols, left), b = symbol_text(&engine->symbols, right);
    int order = memcmp(a.bytes, b.bytes, a.length < b.length ? a.length : b.length);
    return order ? order : (a.length > b.length) - (a.length < b.length);
}

static bool contains(Text part, Text text) {
    for (size_t at = 0; at + part.length <= text.length; at++) {
        if (!part.length || (text.bytes[at] == part.bytes[0] && !memcmp(text.bytes + at, part.bytes, part.length))) return true;
    }
    return false;
}

/* Adds to the engine's text, which stays terminated. */
static void append(Engine *engine, Text text) {
    RESERVE(engine->text, engine->text.count + text.length + 1);
    memcpy(engine->text.at + engine->text.count, text.bytes, text.length);
    engine->text.count += text.length;
    engine->text.at[engine->text.count] = 0;
    engine->sets.effort += text.length / 8;
}

static u32 built_symbol(Engine *engine) {
    return symbol_number(&engine->symbols, (Text){engine->text.at, engine->text.count});
}

static u32 substring(Engine *engine, Text text, int32_t start, int32_t length) {
    size_t first = start < 0 || (size_t)start > text.length ? text.length : (size_t)start, rest = text.length - first;
    append(engine, (Text){text.bytes + first, length < 0 || (size_t)length > rest ? rest : (size_t)length});
    return built_symbol(engine);
}

static bool parse_integer(Engine *engine, Text text, int64_t low, int64_t high, u32 *result) {
    append(engine, text);
    char *start = engine->text.at, *digits = start + (*start == '-'), *end;
    int base = digits[0] != '0' ? 10 : digits[1] == 'b' ? 2 : digits[1] == 'x' ? 16 : 10;
    if (base == 2) {
        if (digits[2] != '0' && digits[2] != '1') return false;
        digits[1] = '0';
    }
    errno = 0;
    long long number = strtoll(start, &end, base);
    *result = (u32)number;
    return end != start && !errno && number >= low && number <= high;
}

static bool parse_float(Engine *engine, Text text, u32 *result) {
    append(engine, text);
    char *end;
    errno = 0;
    *result = float_word(strtof(engine->text.at, &end));
    return end != engine->text.at && !errno;
}

static bool truncated(double real, double low, double high, u32 *result) {
    if (!(real > low - 1 && real < high + 1)) return false;
    *result = (u32)(int64_t)real;
    return true;
}

static bool match(Engine *engine, const u32 *arguments, u32 *result) {
    Memo *memo = &engine->matches;
    u32 place = table_find(&memo->questions, arguments);
    if (place == NONE) {
        int verdict = engine->host.match(engine->host.context, arguments[0], arguments[1]);
        if (verdict < -1) escape(HOST_ERROR);
        PUSH(memo->answers, (u64)(verdict + 1));
        place = table_add(&memo->questions, arguments);
    }
    *result = memo->answers.at[place] == 2;
    return memo->answers.at[place];
}

static bool apply_to_text(Engine *engine, u32 functor, const u32 *arguments, u32 count, u32 *result) {
    const Symbols *symbols = &engine->symbols;
    u32 a = arguments[0], b = arguments[count > 1];
    char digits[64];
    int length = 0;
    engine->text.count = 0;
    switch (functor) {
    case FN_SMIN: *result = compare_symbols(engine, a, b) < 0 ? a : b; return true;
    case FN_SMAX: *result = compare_symbols(engine, a, b) > 0 ? a : b; return true;
    case FN_SLT: *result = compare_symbols(engine, a, b) < 0; return true;
    case FN_SLE: *result = compare_symbols(engine, a, b) <= 0; return true;
    case FN_CONTAINS: *result = contains(symbol_text(symbols, a), symbol_text(symbols, b)); return true;
    case FN_MATCH: return match(engine, arguments, result);
    case FN_STRLEN: *result = (u32)symbol_text(symbols, a).length; return true;
    case FN_SUBSTR: *result = substring(engine, symbol_text(symbols, a), (int32_t)b, (int32_t)arguments[2]); return true;
    case FN_CAT:
        for (u32 i = 0; i < count; i++) append(engine, symbol_text(symbols, arguments[i]));
        *result = built_symbol(engine);
        return true;
    case FN_S2I: return parse_integer(engine, symbol_text(symbols, a), INT32_MIN, INT32_MAX, result);
    case FN_S2U: return parse_integer(engine, symbol_text(symbols, a), 0, UINT32_MAX, result);
    case FN_S2F: return parse_float(engine, symbol_text(symbols, a), result);
    case FN_I2S: length = snprintf(digits, sizeof digits, "%" PRId32, (int32_t)a); break;
    case FN_U2S: length = snprintf(digits, sizeof digits, "%" PRIu32, a); break;
    case FN_F2S: length = snprintf(digits, sizeof digits, "%f", (double)as_float(a)); break;
    }
    *result = symbol_number(&engine->symbols, (Text){digits, (size_t)length});
    return true;
}

bool apply_functor(Engine *engine, u32 functor, const u32 *arguments, u32 count, u32 *result) {
    u32 a = arguments[0], b = arguments[count > 1];
    int64_t i = (int32_t)a, j = (int32_t)b;
    float x = as_float(a), y = as_float(b);
#define GIVES(name, value) case FN_##name: *result = (u32)(value); return true;
#define DIVIDES(name, value) case FN_##name: if (b) *result = (u32)(value); return b;
    switch (functor) {
    GIVES(ADD, a + b) GIVES(SUB, a - b) GIVES(MUL, a * b) GIVES(NEG, -a)
    DIVIDES(DIV, i / j) DIVIDES(MOD, i % j) DIVIDES(UDIV, a / b) DIVIDES(UMOD, a % b)
    GIVES(FADD, float_word(x + y)) GIVES(FSUB, float_word(x - y)) GIVES(FMUL, float_word(x * y))
    GIVES(FDIV, float_word(x / y)) GIVES(FPOW, float_word(powf(x, y))) GIVES(FNEG, float_word(-x))
    GIVES(BAND, a & b) GIVES(BOR, a | b) GIVES(BXOR, a ^ b) GIVES(BNOT, ~a)
    GIVES(BSHL, a << (b & 31)) GIVES(BSHR, i >> (b & 31)) GIVES(BSHRU, a >> (b & 31))
    GIVES(LAND, a && b) GIVES(LOR, a || b) GIVES(LXOR, !a != !b) GIVES(LNOT, !a)
    GIVES(MIN, i < j ? a : b) GIVES(MAX, i > j ? a : b) GIVES(UMIN, a < b ? a : b) GIVES(UMAX, a > b ? a : b)
    GIVES(FMIN, y < x ? b : a) GIVES(FMAX, x < y ? b : a)
    GIVES(EQ, a == b) GIVES(LT, i < j) GIVES(LE, i <= j) GIVES(ULT, a < b) GIVES(ULE, a <= b)
    GIVES(FEQ, x == y) GIVES(FLT, x < y) GIVES(FLE, x <= y)
    GIVES(SAME, a) GIVES(I2F, float_word((float)i)) GIVES(U2F, float_word((float)a))
    case FN_POW: return truncated(pow((double)i, (double)j), INT32_MIN, INT32_MAX, result);
    case FN_UPOW: return truncated(pow(a, b), 0, WRAPS_BELOW, result);
    case FN_F2I: return truncated(x, INT32_MIN, INT32_MAX, result);
    case FN_F2U: return truncated(x, -WRAPS_BELOW, WRAPS_BELOW, result);
    }
    return apply_to_text(engine, functor, arguments, count, result);
}
