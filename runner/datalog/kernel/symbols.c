#include "symbols.h"

static u32 hash_text(Text text) {
    u64 hash = text.length, chunk;
    size_t at = 0;
    for (; at + 8 <= text.length; at += 8) {
        memcpy(&chunk, text.bytes + at, 8);
        hash = mix(hash ^ chunk);
    }
    for (chunk = 0; at < text.length; at++) chunk = chunk << 8 | (u8)text.bytes[at];
    return (u32)mix(mix(hash ^ chunk));
}

u32 symbol_number(Symbols *symbols, Text text) {
    if (symbols->ends.count >= symbols->mask / 2) {
        resize_cells(&symbols->cells, &symbols->mask, symbols->cells ? 2 * ((size_t)symbols->mask + 1) : 1024);
    }
    u32 hash = hash_text(text);
    for (u32 at = hash; symbols->cells[at & symbols->mask].entry; at++) {
        Cell cell = symbols->cells[at & symbols->mask];
        if (cell.hash != hash) continue;
        Text known = symbol_text(symbols, cell.entry - 1);
        if (known.length == text.length && !memcmp(known.bytes, text.bytes, text.length)) return cell.entry - 1;
    }
    RESERVE(symbols->bytes, symbols->bytes.count + text.length + 1);
    memcpy(symbols->bytes.at + symbols->bytes.count, text.bytes, text.length);
    symbols->bytes.count += text.length;
    PUSH(symbols->ends, symbols->bytes.count);
    place_cell(symbols->cells, symbols->mask, (Cell){hash, (u32)symbols->ends.count});
    return (u32)symbols->ends.count - 1;
}

void symbols_free(Symbols *symbols) {
    RELEASE(symbols->bytes);
    RELEASE(symbols->ends);
    free(symbols->cells);
}
