// The kernel for x86 with AVX2: a byte shuffle looks up the product of each nibble in a table of 16.
#pragma once

#include "field.h"

#if defined(__x86_64__)

namespace ncmi::coding {

struct Avx2 {
    typedef char Vector __attribute__((vector_size(32), aligned(1), may_alias));
    typedef Byte Unsigned __attribute__((vector_size(32)));

    // The shuffle works on each half of a vector by itself, so a table is held twice over.
    alignas(STEP) static inline Byte nibbles[256][2][32];

    __attribute__((minsize)) static void Prepare() {
        for (int weight = 0; weight < 256; ++weight) {
            for (int place = 0; place < 32; ++place) {
                nibbles[weight][0][place] = Multiply(weight, place % 16);
                nibbles[weight][1][place] = Multiply(weight, place % 16 << 4);
            }
        }
    }

    // The sums of one block stay in registers while all the terms go by.
    template <int VECTORS>
    __attribute__((target("avx2"), always_inline)) static void
    Block(Byte* target, const Term* terms, int count, int at) {
        Vector* const out = (Vector*)(target + at);
        Vector sums[VECTORS];
#pragma GCC unroll 8
        for (int i = 0; i < VECTORS; ++i) sums[i] = out[i];
#pragma GCC unroll 1
        for (const Term* term = terms; term < terms + count; ++term) {
            const Vector* const table = (const Vector*)nibbles[term->weight];
            const Vector* const in = (const Vector*)(term->row + at);
#pragma GCC unroll 8
            for (int i = 0; i < VECTORS; ++i) {
                sums[i] ^= __builtin_ia32_pshufb256(table[0], in[i] & 15) ^
                           __builtin_ia32_pshufb256(table[1], (Vector)((Unsigned)in[i] >> 4));
            }
        }
#pragma GCC unroll 8
        for (int i = 0; i < VECTORS; ++i) out[i] = sums[i];
    }

    __attribute__((target("avx2"), noinline)) static void
    Accumulate(Byte* target, const Term* terms, int count, int begin, int end) {
        for (; begin + 4 * STEP <= end; begin += 4 * STEP) Block<8>(target, terms, count, begin);
        for (; begin < end; begin += STEP) Block<2>(target, terms, count, begin);
    }
};

}  // namespace ncmi::coding

#endif
