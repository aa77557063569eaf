// Howell's form of a matrix modulo m: the one echelon form that all matrices with its row span
// have.
//
// Each pivot divides m, the entries above it are less than it, and the rows from any one on span
// all that starts so late. Modulo a prime this is the reduced echelon form.
#pragma once

#include <map>

#include "common/job.hpp"
#include "common/simd.hpp"

struct Echelon {
    std::vector<u32> entries;
    std::vector<u64> pivots;
};

class ResidueRow {
public:
    ResidueRow(const u32* entries, u64 width, u32 modulus)
        : entries_(entries, entries + width), modulus_(modulus) {}

    u32 at(u64 column) const { return entries_[column]; }
    ResidueRow zero() const {
        ResidueRow row = *this;
        std::fill(row.entries_.begin(), row.entries_.end(), 0);
        return row;
    }

    // Both rows are zero before `from`. Shoup's estimate of the quotient spares the divisions.
    void subtract(const ResidueRow& other, u32 factor, u64 from) {
        if (!factor) return;
        vectorized([&](auto) {
            const u32 m = modulus_, opposite = m - factor, ratio = (u64(opposite) << 32) / m;
            const u32* const others = other.entries_.data();
            u32* const own = entries_.data();
            for (u64 i = from, end = entries_.size(); i < end; ++i) {
                const u32 product = opposite * others[i] - u32(u64(ratio) * others[i] >> 32) * m;
                const u32 sum = own[i] + std::min(product, product - m);
                own[i] = std::min(sum, sum - m);
            }
        });
    }

private:
    std::vector<u32> entries_;
    u32 modulus_;
};

class BitRow {
public:
    BitRow(const u32* entries, u64 width, u32) : words_(ceil_divide(width, 64)) {
        for (u64 i = 0; i < width; ++i) words_[i / 64] |= u64(entries[i]) << i % 64;
    }

    u32 at(u64 column) const { return words_[column / 64] >> column % 64 & 1; }
    BitRow zero() const {
        BitRow row = *this;
        std::fill(row.words_.begin(), row.words_.end(), 0);
        return row;
    }

    void subtract(const BitRow& other, u32 factor, u64 from) {
        if (!(factor & 1)) return;
        for (u64 i = from / 64; i < words_.size(); ++i) words_[i] ^= other.words_[i];
    }

private:
    std::vector<u64> words_;
};

template <class Row>
Echelon howell_form_by(Job& job, const u32* matrix, u64 height, u64 width, u32 modulus) {
    struct Pivot {
        u32 value;  // a column without a row counts as one with the row m times a unit vector
        Row row;
    };
    std::map<u64, Pivot> pivots;
    u64 turns = 0;
    for (u64 i = 0; i < height; ++i, job.report(0.5 * i / height)) {
        Row row(matrix + i * width, width, modulus);
        for (u64 column = 0; column < width; ++column, job.poll_rarely(turns)) {
            u32 entry = row.at(column);
            if (!entry) continue;
            auto place = pivots.find(column);
            if (place == pivots.end() && entry == 1) {  // then nothing is left of the row
                pivots.emplace(column, Pivot{1, std::move(row)});
                break;
            }
            if (place == pivots.end())
                place = pivots.emplace(column, Pivot{modulus, row.zero()}).first;
            for (Pivot& pivot = place->second;;) {  // Euclid's algorithm
                row.subtract(pivot.row, entry / pivot.value, column);
                if (!(entry %= pivot.value)) break;
                std::swap(row, pivot.row), std::swap(entry, pivot.value);
            }
            INVARIANT(row.at(column) == 0 && modulus % place->second.value == 0);
        }
    }
    Echelon form;
    form.entries.resize(pivots.size() * width);
    u32* out = form.entries.data();
    for (auto upper = pivots.begin(); upper != pivots.end(); ++upper) {
        Row& row = upper->second.row;
        for (auto lower = std::next(upper); lower != pivots.end(); ++lower, job.poll_rarely(turns))
            row.subtract(lower->second.row, row.at(lower->first) / lower->second.value,
                         lower->first);
        for (u64 column = 0; column < width; ++column) *out++ = row.at(column);
        form.pivots.push_back(upper->first);
        job.report(0.5 + 0.5 * form.pivots.size() / pivots.size());
    }
    return form;
}

inline Echelon howell_form(Job& job, const u32* matrix, u64 height, u64 width, u32 modulus) {
    if (modulus < 2 || modulus >> 31 ||
        std::any_of(matrix, matrix + height * width, [=](u32 a) { return a >= modulus; }))
        throw std::invalid_argument("an entry is no residue");
    return modulus == 2 ? howell_form_by<BitRow>(job, matrix, height, width, modulus)
                        : howell_form_by<ResidueRow>(job, matrix, height, width, modulus);
}
