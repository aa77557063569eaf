// Rows of digits modulo m, packed into machine words, and their elimination.
#pragma once

#include "common/inverse.hpp"

namespace distance {

// Digits in the lanes of a word. Unless m is 2, each lane has a spare top bit for the carry.
struct Packing {
    explicit Packing(u64 modulus)
        : modulus(modulus),
          bits(modulus == 2 ? 1 : 65 - __builtin_clzll(modulus - 1)),
          lanes(64 / bits) {
        for (int lane = 0; lane < lanes; ++lane) ones |= u64(1) << (lane * bits);
        tops = ones << (bits - 1), rest = tops - ones;
    }

    u64 modulus;
    int bits, lanes;
    u64 ones = 0, tops, rest;

    u64 add(u64 a, u64 b) const {
        if (bits == 1) return a ^ b;
        const u64 over = ((a + b + (tops - modulus * ones)) & tops) >> (bits - 1);
        return a + b - over * modulus;
    }

    u64 negate(u64 a) const { return bits == 1 ? a : add(modulus * ones - a, 0); }

    u64 times(u64 a, u64 factor) const {
        u64 product = factor & 1 ? a : 0;
        while (factor >>= 1) {
            a = add(a, a);
            if (factor & 1) product = add(product, a);
        }
        return product;
    }

    // The top bit of each lane that is not zero.
    u64 nonzero(u64 a) const { return (a + rest) & tops; }
};

// Where a digit lies in a row.
struct Spot {
    u32 word, shift;
};

// Rows with `width` digits at each position. The digits of one rank form a plane, so that a
// position is nonzero where the OR of the planes is.
class Rows {
public:
    Rows(Packing packing, size_t count, size_t positions, int width = 1)
        : packing(packing),
          positions(positions),
          width(width),
          words(std::max<size_t>(ceil_divide(positions, packing.lanes), 1)),
          stride(words * width),
          data_(count * stride) {}

    Packing packing;
    size_t positions;
    int width;
    size_t words, stride;

    size_t size() const { return data_.size() / stride; }
    void resize(size_t count) { data_.resize(count * stride); }
    Rows like(size_t count) const { return Rows(packing, count, positions, width); }
    u64* operator[](size_t row) { return data_.data() + row * stride; }
    const u64* operator[](size_t row) const { return data_.data() + row * stride; }

    Spot spot(u32 position, int digit = 0) const {
        const u32 word = position / packing.lanes, lane = position % packing.lanes;
        return {u32(digit * words + word), lane * packing.bits};
    }

    u64 get(const u64* row, Spot at) const {
        return row[at.word] >> at.shift & ((u64(1) << packing.bits) - 1);
    }

    // The digit must have been zero.
    static void put(u64* row, Spot at, u64 digit) { row[at.word] |= digit << at.shift; }

    void add(u64* sum, const u64* a, const u64* b, u64 factor = 1) const {
        const Packing lanes = packing;
        const size_t size = stride;
        if (lanes.bits == 1 && factor == 1)
            for (size_t i = 0; i < size; ++i) sum[i] = a[i] ^ b[i];
        else
            for (size_t i = 0; i < size; ++i) sum[i] = lanes.add(a[i], lanes.times(b[i], factor));
    }

    // The nonzero positions among the first `count`.
    int weight(const u64* row, size_t count) const {
        int total = 0;
        for (size_t word = 0; word * packing.lanes < count; ++word) {
            u64 any = 0;
            for (int digit = 0; digit < width; ++digit) any |= row[digit * words + word];
            const size_t left = count - word * packing.lanes;
            if (left < packing.lanes) any &= (u64(1) << (left * packing.bits)) - 1;
            total += __builtin_popcountll(packing.nonzero(any));
        }
        return total;
    }

    // Scales a row to have 1 at the spot, and clears that spot in the other rows from `first` on.
    void pivot(size_t row, Spot at, size_t first = 0) {
        u64* chosen = (*this)[row];
        if (const u64 digit = get(chosen, at); digit != 1) {
            const u64 factor = inverse_modulo(digit, packing.modulus);
            for (size_t i = 0; i < stride; ++i) chosen[i] = packing.times(chosen[i], factor);
        }
        for (size_t other = first, end = size(); other < end; ++other)
            if (const u64 digit = get((*this)[other], at); digit && other != row)
                add((*this)[other], (*this)[other], chosen, packing.modulus - digit);
    }

    // Makes row `rank` the pivot of the spot, if it or a later row is nonzero there.
    bool find_pivot(size_t rank, Spot at) {
        for (size_t row = rank, end = size(); row < end; ++row) {
            if (!get((*this)[row], at)) continue;
            if (row != rank) std::swap_ranges((*this)[row], (*this)[row + 1], (*this)[rank]);
            pivot(rank, at);
            return true;
        }
        return false;
    }

private:
    std::vector<u64> data_;
};

}  // namespace distance
