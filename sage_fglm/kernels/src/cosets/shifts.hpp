// Copies a block with its entries moved by a syndrome: to[s] = from[s + shift].
#pragma once

#include "common/simd.hpp"
#include "cosets/group.hpp"
#include "cosets/layout.hpp"

// to[i] = from[i ^ shift] within one vector; the higher bits of the shift do not count.
template <int Bytes>
class XorShuffle {
public:
    void set(u64 shift) { shift_ = shift; }

    void operator()(void* to, const u8* from) const {
        constexpr u64 BYTES = 0x00ff00ff00ff00ff, PAIRS = 0x0000ffff0000ffff;
        Lanes<u64, 16> words = *(const Lanes<u64, 16>*)from;
        if (shift_ & 1) words = (words & BYTES) << 8 | (words >> 8 & BYTES);
        if (shift_ & 2) words = (words & PAIRS) << 16 | (words >> 16 & PAIRS);
        if (shift_ & 4) words = words << 32 | words >> 32;
        *(Lanes<u64, 16>*)to = shift_ & 8 ? Lanes<u64, 16>{words[1], words[0]} : words;
    }

private:
    u64 shift_;
};

#if defined(__x86_64__)
template <>
class XorShuffle<32> {
public:
    AVX2 void set(u64 shift) {
        const __m128i identity =
            _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        within_ = _mm256_broadcastsi128_si256(identity) ^ _mm256_set1_epi8(shift & 15);
        across_ = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7) ^ _mm256_set1_epi32((shift & 16) / 4);
    }

    AVX2 void operator()(void* to, const u8* from) const {
        const __m256i moved = _mm256_permutevar8x32_epi32(*(const __m256i_u*)from, across_);
        *(__m256i_u*)to = _mm256_shuffle_epi8(moved, within_);
    }

private:
    __m256i_u within_, across_;
};

template <>
class XorShuffle<64> {
public:
    AVX512 void set(u64 shift) {
        const __m128i identity =
            _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        within_ = _mm512_broadcast_i32x4(identity) ^ _mm512_set1_epi8(shift & 15);
        across_ = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7) ^ _mm512_set1_epi64((shift & 48) / 8);
    }

    AVX512 void operator()(void* to, const u8* from) const {
        const __m512i moved = _mm512_permutexvar_epi64(across_, *(const __m512i_u*)from);
        *(__m512i_u*)to = _mm512_shuffle_epi8(moved, within_);
    }

private:
    __m512i_u within_, across_;
};
#endif

// to[i] = from[i ^ shift], on a multiple of 32 bytes.
template <int Bytes>
void xor_shuffle(Simd<Bytes>, u8* __restrict to, const u8* __restrict from, u64 bytes, u64 shift) {
    if constexpr (Bytes == 64)
        if (bytes < 64) return xor_shuffle(Simd<32>(), to, from, bytes, shift);
    XorShuffle<Bytes> shuffle;
    shuffle.set(shift);
    for (u64 i = 0; i < bytes; i += Bytes) shuffle(to + i, from + (i ^ (shift & -Bytes)));
}

constexpr u64 SHUFFLE_BYTES = 16;

// Runs of `run` bytes: run j of `to` is the run at from + starts[j], with its bytes in the sequence
// `within`. Up to SHUFFLE_BYTES - run bytes beyond either block are read and written.
inline void shuffle_runs(Simd<16>, u8* __restrict to, const u8* __restrict from, u64 runs, u64 run,
                         const u16* starts, const u8* within) {
    for (u64 j = 0; j < runs; ++j)
        for (u64 i = 0; i < run; ++i) to[j * run + i] = from[starts[j] + within[i]];
}

#if defined(__x86_64__)
template <int Bytes>
AVX2 inline void shuffle_runs(Simd<Bytes>, u8* __restrict to, const u8* __restrict from, u64 runs,
                              u64 run, const u16* starts, const u8* within) {
    const __m128i sequence = _mm_loadu_si128((const __m128i*)within);
#pragma GCC unroll 4
    for (u64 j = 0; j < runs; ++j) {
        const __m128i source = _mm_loadu_si128((const __m128i*)(from + starts[j]));
        _mm_storeu_si128((__m128i*)(to + j * run), _mm_shuffle_epi8(source, sequence));
    }
}
#endif

// The shifts by each of a list of syndromes, and back. Only their digits within a block count.
template <class Key>
class BlockShifts {
public:
    BlockShifts(const Layout& layout, const SyndromeGroup& group,
                const std::vector<Syndrome>& shifts)
        : group_(group), shifts_(shifts), digits_(layout.block_digits), block_(layout.block) {
        if (group.count(0, digits_) == u64(1) << digits_ && group.is_dyadic && bytes() >= 32)
            return;
        while (run_digits_ < digits_ &&
               group.count(0, run_digits_ + 1) * sizeof(Key) <= SHUFFLE_BYTES)
            ++run_digits_;
        if (vector_bytes() < 32 || bytes() > UINT16_MAX) run_digits_ = 0;
        method_ = run_digits_ ? Method::runs : Method::entries;
        run_ = group.count(0, run_digits_) * sizeof(Key), runs_ = bytes() / run_;
        INVARIANT(block_ <= UINT16_MAX + 1);
        starts_.resize(shifts.size() * runs_ * (run_digits_ ? 2 : 1));
        within_.resize(run_digits_ ? shifts.size() * 2 * SHUFFLE_BYTES : 0);
        for (u64 i = 0; i < shifts.size(); ++i)
            if (run_digits_)
                prepare_runs(2 * i, shifts[i]), prepare_runs(2 * i + 1, group.negate(shifts[i]));
            else
                list_moves(&starts_[i * runs_], shifts[i], 0, digits_, 1);
    }

    // Whether a shift touches up to SHUFFLE_BYTES beyond the ends of its blocks.
    bool overruns() const { return method_ == Method::runs && run_ != SHUFFLE_BYTES; }

    template <bool Back, class S>
    void apply(S simd, u8* to, const u8* from, u64 i) const {
        if (method_ == Method::exclusive_or)
            return xor_shuffle(simd, to, from, bytes(),
                               (u64(shifts_[i]) & (block_ - 1)) * sizeof(Key));
        if (method_ == Method::runs)
            return shuffle_runs(simd, to, from, runs_, run_, &starts_[(2 * i + Back) * runs_],
                                &within_[(2 * i + Back) * SHUFFLE_BYTES]);
        const u16* __restrict moved = &starts_[i * runs_];
        Key* __restrict target = reinterpret_cast<Key*>(to);
        const Key* __restrict source = reinterpret_cast<const Key*>(from);
        const u64 size = block_;
#pragma GCC unroll 8
        for (u64 j = 0; j < size; ++j) target[Back ? moved[j] : j] = source[Back ? j : moved[j]];
    }

private:
    enum class Method { exclusive_or, runs, entries };

    u64 bytes() const { return block_ * sizeof(Key); }

    // For each value of the digits in [first, last): `unit` times its value after the shift.
    template <class Place>
    void list_moves(Place* moves, Syndrome shift, int first, int last, u64 unit) const {
        moves[0] = 0;
        for (u64 i = first, size = 1; i < last; size *= group_.moduli[i++]) {
            const u32 modulus = group_.moduli[i], digit = group_.digit(shift, i);
            for (u32 a = modulus; a-- > 0;) {
                const Place moved = (a + digit - (a + digit >= modulus) * modulus) * size * unit;
                for (u64 j = 0; j < size; ++j) moves[a * size + j] = moves[j] + moved;
            }
        }
    }

    void prepare_runs(u64 number, Syndrome shift) {
        list_moves(&starts_[number * runs_], shift, run_digits_, digits_, run_);
        u8 moves[SHUFFLE_BYTES];
        list_moves(moves, shift, 0, run_digits_, sizeof(Key));
        for (u64 i = 0; i < run_; ++i)
            within_[number * SHUFFLE_BYTES + i] = moves[i / sizeof(Key)] + i % sizeof(Key);
    }

    const SyndromeGroup& group_;
    const std::vector<Syndrome>& shifts_;
    const int digits_;
    const u64 block_;
    Method method_ = Method::exclusive_or;
    int run_digits_ = 0;
    u64 run_ = 0, runs_ = 0;
    std::vector<u16> starts_;
    std::vector<u8> within_;
};
