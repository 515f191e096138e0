// A cosine and sine without branches. Fading needs millions, and at random angles the C library's take twice as long.
#pragma once

#include <cmath>

namespace ncmi
{

struct Phasor
{
    float re, im;
};

// For an angle within a turn either side of 0. The coefficients are those of Arm's Optimized Routines, which
// glibc uses too, so the results are those of its cosf and sinf.
[[gnu::always_inline]] inline Phasor
PhasorAt(float angle)
{
    int quarters = int(angle * M_2_PI + 4.5) - 4; // to the nearest
    double x = angle - quarters * M_PI_2, x2 = x * x, x4 = x2 * x2;
    float cosine = 1 - 0x1.ffffffd0c621cp-2 * x2 +
                   x4 * (0x1.55553e1068f19p-5 - 0x1.6c087e89a359dp-10 * x2 + 0x1.99343027bf8c3p-16 * x4);
    float sine = x + x * x2 * (-0x1.555545995a603p-3 + 0x1.1107605230bc4p-7 * x2 - 0x1.994eb3774cf24p-13 * x4);

    // Turns it by those quarters.
    float sign = 1 - (quarters & 2), odd = quarters & 1, even = 1 - odd;
    return {sign * (even * cosine - odd * sine), sign * (even * sine + odd * cosine)};
}

} // namespace ncmi
