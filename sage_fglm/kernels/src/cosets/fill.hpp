// The keys that the unit columns give, with no pass.
#pragma once

#include "common/job.hpp"
#include "common/simd.hpp"
#include "cosets/layout.hpp"

// A thread's share of new memory. A small table is left to the caller: the pages that its core has
// just freed are at hand, and in a virtual machine another core's may have to come from the host.
constexpr u64 FRESH_PIECE_BYTES = 1 << 23;

// A place is the digits that one unit column reaches. Each of its values has a key of its own.
class StartKeys {
public:
    // `keys` has a row of `width` keys for each place.
    StartKeys(const Layout& layout, const u64* keys, u64 width, std::vector<u64> sizes)
        : keys_(keys),
          width_(width),
          sizes_(std::move(sizes)),
          mask_(layout.step_mask()),
          ceiling_(layout.ceiling << layout.step_bits) {}

    // The key of a word that is made of two words with no slot in common.
    u64 join(u64 a, u64 b) const {
        return std::min(extend(a, b & ~mask_, b & mask_, mask_), ceiling_);
    }

    // The key of the syndrome that has this number from place `first` on, and zeros below.
    u64 at(u64 number, u64 first) const {
        u64 key = 0;
        for (u64 place = first; number; number /= sizes_.at(place++))
            key = join(key, keys_[place * width_ + number % sizes_.at(place)]);
        return key;
    }

    // The keys of all syndromes that are zero outside the places [first, last).
    std::vector<u64> all(u64 first, u64 last) const {
        std::vector<u64> keys{0};
        for (u64 place = first; place < last; ++place) {
            const u64 known = keys.size();
            keys.resize(known * sizes_.at(place));
            for (u64 value = 1; value < sizes_[place]; ++value)
                for (u64 i = 0; i < known; ++i)
                    keys[value * known + i] = join(keys[i], keys_[place * width_ + value]);
        }
        return keys;
    }

private:
    const u64* const keys_;
    const u64 width_;
    const std::vector<u64> sizes_;
    const u64 mask_, ceiling_;
};

// Writes the blocks [first, last). Block b joins the key high(b / known) to each entry of the
// block b % known of `source`.
template <class Key, class High>
void join_blocks(Job& job, const Layout& layout, u8* table, u64 first, u64 last, const u8* source,
                 u64 known, High high) {
    const u64 bytes = layout.block_bytes();
    const u64 ceiling = std::min<u64>(layout.ceiling << layout.step_bits, Key(~Key(0)));
    auto join_block = [&](u64 number) {
        const Key key = high(number / known), mask = layout.step_mask();
        const Key cost = key & ~mask, step = key & mask, room = ceiling - cost;
        const Key* __restrict from = reinterpret_cast<const Key*>(source + number % known * bytes);
        Key* __restrict to = reinterpret_cast<Key*>(table + number * bytes);
        const u64 count = bytes / sizeof(Key);
        auto capped = [=](Key low) -> Key { return low < room ? low : room; };
        if (layout.nibbles)
            for (u64 i = 0; i < count; ++i)
                to[i] = Key(capped(from[i] & 15) + cost) | Key((capped(from[i] >> 4) + cost) << 4);
        else
            for (u64 i = 0; i < count; ++i) to[i] = extend(capped(from[i]), cost, step, mask);
    };
    job.for_ranges(last - first, ceil_divide(FRESH_PIECE_BYTES, bytes), [&](u64 begin, u64 end, int) {
        vectorized([&](auto) {
            for (u64 number = begin; number < end; ++number) join_block(first + number);
        });
    });
}

// Entry (i, j, k) joins the keys outer[i], middle[j] and inner[k]. inner has the size of a block.
template <class Key>
void fill_table(Job& job, const Layout& layout, const StartKeys& starts, u8* table,
                const std::vector<u64>& outer, const std::vector<u64>& middle,
                const std::vector<u64>& inner) {
    INVARIANT(inner.size() == layout.block);
    std::vector<Key> block(inner.begin(), inner.end());
    if (layout.nibbles)
        for (u64 i = layout.half(); i < layout.block; ++i)
            block[i - layout.half()] |= block[i] << 4;
    join_blocks<Key>(job, layout, table, 0, outer.size() * middle.size(),
                     reinterpret_cast<const u8*>(block.data()), 1, [&](u64 number) {
                         return starts.join(middle[number % middle.size()],
                                            outer[number / middle.size()]);
                     });
}
