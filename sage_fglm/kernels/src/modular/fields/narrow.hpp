// The packing for a small prime: the narrowest integers. Memory traffic is the cost of products
// with one column, so 16 bits are several times as fast as BLAS on doubles.
#pragma once

#include "modular/fields/doubles.hpp"
#include "modular/fields/widening.hpp"

// sums[i] += a[2i] * b[2i] + a[2i + 1] * b[2i + 1]
inline void add_pairs(Lanes<int, 16>& sums, const std::int16_t* a, const std::int16_t* b) {
#if defined(__x86_64__)
    sums += (Lanes<int, 16>)_mm_madd_epi16(_mm_loadu_si128((const __m128i*)a),
                                           _mm_loadu_si128((const __m128i*)b));
#else
    for (int i = 0; i < 4; ++i) sums[i] += a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1];
#endif
}

#if defined(__x86_64__)
AVX2 inline void add_pairs(Lanes<int, 32>& sums, const std::int16_t* a, const std::int16_t* b) {
    sums += (Lanes<int, 32>)_mm256_madd_epi16(_mm256_loadu_si256((const __m256i*)a),
                                              _mm256_loadu_si256((const __m256i*)b));
}

AVX512 inline void add_pairs(Lanes<int, 64>& sums, const std::int16_t* a, const std::int16_t* b) {
    sums = (Lanes<int, 64>)_mm512_dpwssd_epi32((__m512i)sums, _mm512_loadu_si512(a),
                                               _mm512_loadu_si512(b));
}
#endif

// The column is cut into pieces so small that a lane's sum over a run of entries is exact: 128
// pairs of 15 and 7 bits in an int, or 128 products of 30 and 15 bits in a double.
template <class Entry>
class NarrowPacking {
    static constexpr bool SHORT = sizeof(Entry) == 2;
    static constexpr size_t ROWS = 4, PIECES = 2, BLOCK = 32;
    static constexpr double BASE = SHORT ? 256 : 65536;

    // Some rows in BLOCK columns, so that a product reads one stream of memory. It starts at a
    // cache line, so that no vector load straddles two.
    template <class T, size_t COUNT>
    struct alignas(64) Block {
        T rows[COUNT][BLOCK];
    };
    using Entries = Block<Entry, ROWS>;
    using Cut = Block<std::conditional_t<SHORT, Entry, double>, PIECES>;

public:
    explicit NarrowPacking(Modulus modulus) : modulus_(modulus) {}

    static constexpr size_t group = ROWS;
    using Pieces = std::vector<Cut>;

    std::vector<Entries> pack(View rows) const {
        std::vector<Entries> packed(ceil_divide(rows.columns, BLOCK));
        for (size_t i = 0; i < rows.rows; ++i)
            for (size_t j = 0; j < rows.columns; j += BLOCK)
                std::copy_n(rows[i] + j, std::min(BLOCK, rows.columns - j),
                            packed[j / BLOCK].rows[i]);
        return packed;
    }

    const Cut* cut(Pieces& pieces, const double* column, size_t size) const {
        pieces.resize(ceil_divide(size, BLOCK));
        vectorized<64>([&](auto) {
            for (size_t b = 0; b < size / BLOCK; ++b)
                cut_block(pieces[b], column + b * BLOCK, BLOCK);
            if (size % BLOCK) cut_block(pieces.back(), column + size / BLOCK * BLOCK, size % BLOCK);
        });
        return pieces.data();
    }

    void multiply(double* products, size_t count, const std::vector<Entries>& packed,
                  const Cut* pieces) const {
        vectorized<64>([&, modulus = modulus_](auto simd) {
            constexpr size_t RUN = 128 * simd.bytes / (SHORT ? 2 : 8) / BLOCK;
            double totals[ROWS] = {};
            for (size_t b = 0; b < packed.size(); b += RUN) {
                const size_t size = std::min(RUN, packed.size() - b);
                if constexpr (SHORT)
                    add_short_run<simd.bytes>(totals, &packed[b], pieces + b, size);
                else
                    add_long_run<simd.bytes>(modulus, totals, &packed[b], pieces + b, size);
                for (double& total : totals) total = modulus.reduce(total);
            }
            std::copy_n(totals, count, products);
        });
    }

private:
    static void cut_block(Cut& __restrict pieces, const double* __restrict column, size_t size) {
        for (size_t j = 0; j < size; ++j) {
            const double high = nearest(column[j] * (1 / BASE));
            pieces.rows[0][j] = int(column[j] - high * BASE), pieces.rows[1][j] = int(high);
        }
    }

    template <int Bytes>
    static double sum_of(const Lanes<double, Bytes>& lanes) {
        if constexpr (Bytes == 16) {
            return lanes[0] + lanes[1];
        } else {
            Lanes<double, Bytes / 2> halves[2];
            std::memcpy(halves, &lanes, Bytes);
            return sum_of<Bytes / 2>(halves[0] + halves[1]);
        }
    }

    template <int Bytes>
    static void add_short_run(double* totals, const Entries* entries, const Cut* pieces,
                              size_t size) {
        using Doubles = Lanes<double, Bytes>;
        Lanes<int, Bytes> sums[ROWS * PIECES] = {};
        for (size_t b = 0; b < size; ++b)
            for (size_t k = 0; k < BLOCK; k += Bytes / 2)
#pragma GCC unroll 8
                for (size_t i = 0; i < ROWS * PIECES; ++i)
                    add_pairs(sums[i], entries[b].rows[i / PIECES] + k,
                              pieces[b].rows[i % PIECES] + k);
#pragma GCC unroll 4
        for (size_t i = 0; i < ROWS; ++i) {
            const Lanes<int, Bytes> both[] = {sums[i * PIECES], sums[i * PIECES + 1]};
            Lanes<int, Bytes / 2> halves[4];
            std::memcpy(halves, both, sizeof both);
            Doubles wide[4];
            for (int h = 0; h < 4; ++h) wide[h] = __builtin_convertvector(halves[h], Doubles);
            totals[i] += sum_of<Bytes>(wide[0] + wide[1] + BASE * (wide[2] + wide[3]));
        }
    }

    template <int Bytes>
    static void add_long_run(Modulus modulus, double* totals, const Entries* entries,
                             const Cut* pieces, size_t size) {
        using Doubles = Lanes<double, Bytes>;
        Doubles sums[ROWS][PIECES] = {};
        for (size_t b = 0; b < size; ++b)
            for (size_t k = 0; k < BLOCK; k += Bytes / sizeof(double))
#pragma GCC unroll 4
                for (size_t i = 0; i < ROWS; ++i) {
                    const Doubles row = widened<Bytes>(entries[b].rows[i] + k);
#pragma GCC unroll 2
                    for (size_t piece = 0; piece < PIECES; ++piece)
                        sums[i][piece] += row * *(const Doubles*)(pieces[b].rows[piece] + k);
                }
#pragma GCC unroll 4
        for (size_t i = 0; i < ROWS; ++i)
            totals[i] += sum_of<Bytes>(modulus.reduce_lanes(sums[i][1]) * BASE +
                                       modulus.reduce_lanes(sums[i][0]));
    }

    const Modulus modulus_;
};
