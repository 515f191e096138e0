// The kernel for x86 with GFNI and AVX-512: one instruction multiplies 64 bytes.
// GFNI's own product is in another field (0x11B), so each weight is applied as an 8 x 8 matrix of bits.
#pragma once

#include "field.h"

#if defined(__x86_64__)

namespace ncmi::coding {

struct Gfni {
    typedef char Vector __attribute__((vector_size(STEP), aligned(1), may_alias));
    typedef Word Words __attribute__((vector_size(STEP)));

    // Byte 7 - i of a matrix selects the bits whose parity is bit i of the product.
    static inline Word matrices[256];

    __attribute__((minsize)) static void Prepare() {
        for (int weight = 0; weight < 256; ++weight) {
            for (int cell = 0; cell < 64; ++cell) {
                const Word bit = Multiply(weight, 1 << cell % 8) >> (7 - cell / 8) & 1;
                matrices[weight] |= bit << cell;
            }
        }
    }

    // The sums of one block stay in registers while all the terms go by.
    template <int VECTORS>
    __attribute__((target("gfni,avx512bw"), always_inline)) static void
    Block(Byte* target, const Term* terms, int count, int at) {
        Vector* const out = (Vector*)(target + at);
        Vector sums[VECTORS];
#pragma GCC unroll 16
        for (int i = 0; i < VECTORS; ++i) sums[i] = out[i];
#pragma GCC unroll 1
        for (const Term* term = terms; term < terms + count; ++term) {
            const Vector matrix = (Vector)(Words{} + matrices[term->weight]);
            const Vector* const in = (const Vector*)(term->row + at);
#pragma GCC unroll 16
            for (int i = 0; i < VECTORS; ++i) {
                sums[i] ^= __builtin_ia32_vgf2p8affineqb_v64qi(in[i], matrix, 0);
            }
        }
#pragma GCC unroll 16
        for (int i = 0; i < VECTORS; ++i) out[i] = sums[i];
    }

    __attribute__((target("gfni,avx512bw"), noinline)) static void
    Accumulate(Byte* target, const Term* terms, int count, int begin, int end) {
        for (; begin + 16 * STEP <= end; begin += 16 * STEP) Block<16>(target, terms, count, begin);
        for (; begin + 4 * STEP <= end; begin += 4 * STEP) Block<4>(target, terms, count, begin);
        for (; begin < end; begin += STEP) Block<1>(target, terms, count, begin);
    }
};

}  // namespace ncmi::coding

#endif
