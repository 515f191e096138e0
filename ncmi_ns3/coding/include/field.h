// GF(2^8) with polynomial 0x11D, and what every kernel provides.
//
// A kernel is a struct with two static functions:
//
//   void Prepare();   fills its tables
//   void Accumulate(Byte* target, const Term* terms, int count, int begin, int end);
//
// Accumulate adds each term's weight times its row to the target, over the bytes from begin to end.
// Their number is a multiple of STEP. Rows need no alignment, and none of them is the target.
//
// Without the cache, every process compiles this code. So it includes no standard header, least of all
// immintrin.h, and loops are unrolled only where that was measured to pay.
#pragma once

namespace ncmi::coding {

using Byte = unsigned char;
using Word = unsigned long long;

constexpr int STEP = 64;

struct Term {
    const Byte* row;
    Byte weight;
};

// For building tables only.
__attribute__((noinline)) inline Byte Multiply(unsigned a, unsigned b) {
    unsigned product = 0;
    for (; b; b >>= 1) {
        product ^= b & 1 ? a : 0;
        a = a << 1 ^ (a & 0x80 ? 0x11D : 0);
    }
    return product;
}

}  // namespace ncmi::coding
