// Products in GF(2^n) for n up to 64, by AVX-512's carry-less multiplication. A sum is a polynomial
// in two words. Eight lanes share two vectors: first the even lanes, then the odd ones.
#pragma once

#include "f4/multipliers/multiplier.hpp"

#define AVX512_CLMUL __attribute__((target("avx512f,vpclmulqdq")))

namespace f4 {

class CarrylessMultiplier : public Multiplier {
public:
    explicit CarrylessMultiplier(const Field& field)
        : Multiplier(field, 2, MOST_LANES), degree_(field.bits()) {
        Cell generator, highest;
        *words(&generator) = 2, *words(&highest) = u64(1) << (degree_ - 1);
        field.multiply(&overflow_, &generator, &highest);
    }

    void add(const Product& product) override {
        with_groups(product, [&](auto groups) { add_groups<groups()>(product); });
    }

    void write(Cell* sums, size_t lane, const Cell* value) const override {
        copy_element(sums + place(lane), value, 1);
    }

    void read(Cell* elements, const Cell* sums, size_t lanes) const override {
        Cell high[MOST_LANES];
        for (size_t lane = 0; lane < lanes; ++lane) {
            const Word* const sum = words(sums) + place(lane);
            words(elements)[lane] = sum[0] & ~u64(0) >> (64 - degree_);
            words(high)[lane] = (u128(sum[1]) << 64 | sum[0]) >> degree_;
        }
        field_.add_multiple(elements, &overflow_, high, lanes);
    }

private:
    static size_t place(size_t lane) { return lane / 8 * 16 + lane % 2 * 8 + (lane & 6); }

    template <size_t GROUPS>
    AVX512_CLMUL static void add_groups(const Product& product) {
        const View sums = product.sums, factors = product.factors;
        for (size_t j = 0; j < product.length; ++j) {
            __m512i own[2 * GROUPS], *const target = (__m512i*)sums[product.columns[j]];
#pragma GCC unroll 8
            for (size_t v = 0; v < 2 * GROUPS; ++v) own[v] = target[v];
            for (size_t i = 0; i < factors.rows; ++i) {
                const __m512i entry = _mm512_set1_epi64(words(product.rows[i])[j]);
#pragma GCC unroll 4
                for (size_t group = 0; group < GROUPS; ++group) {
                    const __m512i lanes = _mm512_loadu_si512(factors[i] + group * LANE_STEP);
                    own[2 * group] ^= _mm512_clmulepi64_epi128(lanes, entry, 0);
                    own[2 * group + 1] ^= _mm512_clmulepi64_epi128(lanes, entry, 1);
                }
            }
#pragma GCC unroll 8
            for (size_t v = 0; v < 2 * GROUPS; ++v) target[v] = own[v];
        }
    }

    const size_t degree_;
    Cell overflow_;  // the generator to the power `degree_`
};

}  // namespace f4
