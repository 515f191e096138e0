// The kernel for any processor: a product is the sum, over the bits k set in a byte, of weight * x^k.
// The compiler maps its vector type to whatever the processor has, such as NEON, or to plain integers.
#pragma once

#include "field.h"

namespace ncmi::coding {

struct Portable {
    typedef signed char Vector __attribute__((vector_size(16), aligned(1), may_alias));

    static inline Vector multiples[256][8];

    __attribute__((minsize)) static void Prepare() {
        for (int weight = 0; weight < 256; ++weight) {
            for (int bit = 0; bit < 8; ++bit) {
                __builtin_memset(&multiples[weight][bit], Multiply(weight, 1 << bit), sizeof(Vector));
            }
        }
    }

    __attribute__((noinline)) static void
    Accumulate(Byte* target, const Term* terms, int count, int begin, int end) {
        for (int at = begin; at < end; at += sizeof(Vector)) {
            Vector sum = *(Vector*)(target + at);
            for (const Term* term = terms; term < terms + count; ++term) {
                const Vector bytes = *(const Vector*)(term->row + at);
                for (int bit = 0; bit < 8; ++bit) {
                    sum ^= ((bytes & (signed char)(1 << bit)) != 0) & multiples[term->weight][bit];
                }
            }
            *(Vector*)(target + at) = sum;
        }
    }
};

}  // namespace ncmi::coding
