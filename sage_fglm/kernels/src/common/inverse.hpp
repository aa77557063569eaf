// Division of residues.
#pragma once

#include "common/basics.hpp"

// The inverse of a unit modulo m, by Euclid's algorithm.
inline u64 inverse_modulo(u32 unit, u32 m) {
    i64 a = m, b = unit, x = 0, y = 1;
    while (b) x = std::exchange(y, x - a / b * y), a = std::exchange(b, a % b);
    return (x + m) % m;
}
