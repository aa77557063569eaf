// A code's minimal trellis. A state is the syndrome so far, on the checks that are still open.
//
// A check is open from its first position to its last. Once no two checks start or end at the same
// digit, as few are open as can be, and over a field each state lies on some codeword.
#pragma once

#include <numeric>

#include "common/inverse.hpp"
#include "common/job.hpp"
#include "soft/digit_checks.hpp"

// The steps from the states before one position to those after it. Digits move independently, so
// a state's successor is the sum of what its low digits and its high digits give.
class Section {
public:
    static constexpr u64 NONE = u64(1) << 56;  // a check closes unsatisfied

    // An open check: its values, its place value afterwards (0 if it closes), each symbol's part.
    struct Digit {
        u64 before, radix, place;
        std::vector<u32> parts;
    };

    Section(const std::vector<Digit>& digits, u32 q) : q_(q), low_(q), high_(q) {
        for (const Digit& digit : digits) {
            std::vector<u64>& half =
                low_.size() * digit.before <= MOST_LOW * q && high_.size() == q ? low_ : high_;
            const u64 old_size = half.size();
            half.resize(old_size * digit.before);
            for (u64 at = half.size(); at-- > 0;) {
                const u64 value = (at / old_size + digit.parts[at % q]) % digit.radix;
                const u64 part = digit.place ? value * digit.place : value ? NONE : 0;
                half[at] = std::min(NONE, half[at % old_size] + part);
            }
        }
    }

    // Calls take(state, symbol, next state) for each step.
    template <class Take>
    void each_step(Job& job, Take take) const {
        const u64 q = q_, lows = low_.size() / q;
        for (u64 high = 0; high < high_.size() / q; ++high) {
            if (high % 64 == 63) job.poll();
            for (u32 symbol = 0; symbol < q; ++symbol)
                if (const u64 base = high_[high * q + symbol]; base < NONE)
                    for (u64 low = 0; low < lows; ++low)
                        if (const u64 next = base + low_[low * q + symbol]; next < NONE)
                            take(high * lows + low, symbol, next);
        }
    }

    // The state after this one, or at least NONE.
    u64 next(u64 state, u32 symbol) const {
        const u64 lows = low_.size() / q_;
        return low_[state % lows * q_ + symbol] + high_[state / lows * q_ + symbol];
    }

    static constexpr u64 MOST_LOW = 256;

private:
    u32 q_;
    std::vector<u64> low_, high_;
};

class CodeTrellis {
public:
    CodeTrellis(Job& job, const DigitChecks& checks)
        : length(checks.length), q(checks.q), m_(checks.modulus), degree_(checks.degree) {
        rows_.resize(checks.digits);
        for (u64 at = 0; at < checks.columns.size(); ++at)
            rows_[at % checks.digits].push_back(checks.columns[at]);
        separate_ends(job);  // on the reversed rows, and then on the rows themselves
        separate_ends(job);
        states.assign(length + 1, 1);
        for (const std::vector<u32>& row : rows_) {
            const u32 unit = std::accumulate(row.begin(), row.end(), m_, std::gcd<u32, u32>);
            const Span span{start_of(row) / degree_, end_of(row, row.size()) / degree_, unit};
            for (int t = span.first + 1; t <= span.last; ++t) states[t] *= m_ / unit;
            spans_.push_back(span);
        }
    }

    const int length;
    const u32 q;
    std::vector<double> states;  // how many there are before each position, and at the end

    Section section(int position) const {
        std::vector<Section::Digit> digits;
        u64 place = 1;
        for (size_t i = 0; i < rows_.size(); ++i) {
            const auto [first, last, unit] = spans_[i];
            if (position < first || position > last) continue;
            const u64 radix = m_ / unit;
            digits.push_back(
                {position > first ? radix : 1, radix, position < last ? place : 0, {}});
            if (position < last) place *= radix;
            for (u32 symbol = 0; symbol < q; ++symbol) {
                u64 sum = 0;
                for (u32 d = 0, rest = symbol; rest; ++d, rest /= m_)
                    sum += u64(rest % m_) * rows_[i][position * degree_ + d] % m_;
                digits.back().parts.push_back(sum % m_ / unit);
            }
        }
        return Section(digits, q);
    }

private:
    struct Span {
        int first, last;
        u32 unit;  // it divides each entry, and the modulus
    };

    static int start_of(const std::vector<u32>& row) {
        return std::find_if(row.begin(), row.end(), [](u32 a) { return a; }) - row.begin();
    }

    static int end_of(const std::vector<u32>& row, int beyond) {
        while (--beyond >= 0 && !row[beyond]) continue;
        return beyond;
    }

    // Reverses the rows. Then it shortens each by rows that start no earlier, and drops zero rows.
    void separate_ends(Job& job) {
        std::vector<std::pair<int, std::vector<u32>>> by_start;
        for (std::vector<u32>& row : rows_) {
            std::reverse(row.begin(), row.end());
            by_start.emplace_back(start_of(row), std::move(row));
        }
        std::sort(by_start.rbegin(), by_start.rend());
        rows_.clear();
        std::vector<std::vector<int>> ending_at(u64(length) * degree_);
        for (auto& [start, row] : by_start) {
            int end = end_of(row, row.size());
            while (end >= 0 && cancel(row, start, end, ending_at[end])) end = end_of(row, end);
            job.poll();
            if (end < 0) continue;
            ending_at[end].push_back(rows_.size());
            rows_.push_back(std::move(row));
        }
    }

    // Clears the row's last entry with a multiple of one of the others, if there is one that can.
    bool cancel(std::vector<u32>& row, int start, int end, const std::vector<int>& others) const {
        for (int other : others) {
            const std::vector<u32>& by = rows_[other];
            const u32 common = std::gcd(by[end], m_);
            if (row[end] % common) continue;
            const u64 inverse = inverse_modulo(by[end] / common, m_ / common);
            const u64 factor = m_ - row[end] / common * inverse % m_;
            add_multiple(row.data() + start, by.data() + start, end + 1 - start, factor, m_);
            return true;
        }
        return false;
    }

    const u32 m_;
    const int degree_;
    std::vector<std::vector<u32>> rows_;
    std::vector<Span> spans_;
};
