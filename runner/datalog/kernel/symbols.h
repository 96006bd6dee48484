/* Numbers strings of bytes densely. */
#pragma once

#include "table.h"

typedef struct {
    VECTOR(char) bytes;
    VECTOR(size_t) ends;
    Cell *cells;
    u32 mask;
} Symbols;

/* Valid until the next symbol is added. */
typedef struct { const char *bytes; size_t length; } Text;

/* `text` must not lie within `symbols`. */
u32 symbol_number(Symbols *symbols, Text text);
void symbols_free(Symbols *symbols);

static inline Text symbol_text(const Symbols *symbols, u32 number) {
    size_t start = number ? symbols->ends.at[number - 1] : 0;
    return (Text){symbols->bytes.at + start, symbols->ends.at[number] - start};
}
