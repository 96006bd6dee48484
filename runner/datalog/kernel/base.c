#define _POSIX_C_SOURCE 200809L
#include "base.h"

#include <time.h>

_Thread_local jmp_buf *landing;

void escape(Outcome outcome) { longjmp(*landing, (int)outcome); }

void *allocate_zeroed(size_t count, size_t size) {
    void *memory = reallocate(NULL, count, size);
    /* Not calloc, which GCC would make of this but for the barrier: a page that is read first costs two faults. */
    __asm__ volatile("" : "+r"(memory));
    return memset(memory, 0, count * size);
}

void *reallocate(void *old, size_t count, size_t size) {
    void *memory = count > SIZE_MAX / size ? NULL : realloc(old, count ? count * size : 1);
    if (!memory) escape(OUT_OF_MEMORY);
    return memory;
}

void *enlarge(void *old, size_t *capacity, size_t needed, size_t size) {
    size_t room = *capacity + *capacity / 2 + 8;
    if (room < needed) room = needed;
    void *memory = reallocate(old, room, size);
    *capacity = room;
    return memory;
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* A radix sort in place, from the highest byte in which the words differ. */
void sort_words(u32 *words, size_t count) {
    if (count < 48) {
        for (size_t i = 1; i < count; i++) {
            u32 word = words[i];
            size_t j = i;
            for (; j && words[j - 1] > word; j--) words[j] = words[j - 1];
            words[j] = word;
        }
        return;
    }
    u32 differing = 0;
    for (size_t i = 1; i < count; i++) differing |= words[i] ^ words[0];
    if (!differing) return;
    int shift = differing < 256 ? 0 : 24 - __builtin_clz(differing);
    size_t next[256], end[256] = {0}, total = 0;
    for (size_t i = 0; i < count; i++) end[words[i] >> shift & 255]++;
    for (int digit = 0; digit < 256; digit++) {
        next[digit] = total;
        end[digit] = total += end[digit];
    }
    for (u32 digit = 0; digit < 256; digit++) {
        while (next[digit] < end[digit]) {
            u32 word = words[next[digit]];
            for (u32 home; (home = word >> shift & 255) != digit;) {
                u32 displaced = words[next[home]];
                words[next[home]++] = word;
                word = displaced;
            }
            words[next[digit]++] = word;
        }
    }
    for (size_t digit = 0, start = 0; shift && digit < 256; start = end[digit++]) {
        if (end[digit] - start > 1) sort_words(words + start, end[digit] - start);
    }
}
