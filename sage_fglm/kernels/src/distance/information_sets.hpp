// The codewords that are light on an information set: Brouwer and Zimmermann's enumeration, and
// Lee and Brickell's on random sets.
#pragma once

#include <numeric>
#include <random>

#include "distance/bit_counts.hpp"
#include "distance/finds.hpp"

namespace distance {

// Independent generators. Positions from `length` on hold their effects on the observables; if
// there are any, a word without an effect does not count.
struct Code {
    Rows basis;
    size_t length;
    bool is_linear;  // over the field with p^width elements: one multiple of a word is enough
};

// The rows whose pivots lie at one position.
struct Pivots {
    u32 position, first_row, rank;
};

// Brings the basis into systematic form on the earliest positions of `order` that allow it.
inline std::vector<Pivots> make_systematic(Job& job, Rows& basis, const std::vector<u32>& order) {
    std::vector<Pivots> set;
    u32 rank = 0;
    for (size_t i = 0; i < order.size() && rank < basis.size(); ++i) {
        const u32 before = rank;
        for (int digit = 0; digit < basis.width; ++digit)
            rank += basis.find_pivot(rank, basis.spot(order[i], digit));
        if (rank > before) set.push_back({order[i], before, rank - before});
        if (i % 64 == 63) job.poll();
    }
    return set;
}

// The messages that are nonzero at exactly `level` positions of an information set.
//
// Such a message is a head, a middle and a tail, in the order of their positions. Heads and tails
// come from tables, so that nearly all time goes to the distances between head + middle and the
// tails. Those are taken outside the set, and plus `level` they are at most the word's weight.
class Messages {
public:
    // `code` must be systematic on `set`.
    Messages(const Code& code, const std::vector<Pivots>& set, int level)
        : code_(code), set_(set), level_(level), values_(outer_values()) {
        const int tabulated = longest_table();
        tail_size_ = std::min(std::max(tabulated, 1), level / 2);
        head_size_ = std::min(tabulated, level - 1 - tail_size_);
        middle_size_ = level - head_size_ - tail_size_;
        heads_ = sums(head_size_, false), tails_ = sums(tail_size_, true);
        tail_blocks_.emplace(tails_.back().values);
    }

    // A task fixes the first two symbols of the middle.
    u64 tasks() const { return symbols_.size() * (middle_size_ > 1 ? symbols_.size() : 1); }

    void run(u64 task, Job& job, Finds& finds) const {
        const u32 first = middle_size_ > 1 ? task / symbols_.size() : task;
        if (code_.is_linear && symbols_[first].number != 1) return;
        Walk walk{job, finds, values_.like(middle_size_ + 1), values_.like(HEADS_AT_ONCE), {}};
        push(walk, first);
        if (middle_size_ > 1) {
            const u32 second = task % symbols_.size();
            if (symbols_[second].slot <= symbols_[first].slot) return;
            push(walk, second);
        }
        extend(walk);
    }

private:
    static constexpr int HEADS_AT_ONCE = 4;
    static constexpr double TABLE_WORDS = 1 << 16;

    // A nonzero value of the message at set_[slot]; the digits of `number` are its coefficients.
    struct Symbol {
        u32 slot, number;
    };

    // Sums of equally many symbols. The first before[slot] of them end before that slot is reached.
    struct Sums {
        Rows values;
        std::vector<u32> symbol, parent, before;
    };

    struct Walk {
        Job& job;
        Finds& finds;
        Rows sums, heads;
        std::vector<u32> middle;
        u64 turns = 0;
    };

    // Lists the symbols, and returns their codewords outside the set.
    Rows outer_values() {
        const Rows& basis = code_.basis;
        std::vector<bool> inside(code_.length);
        for (const Pivots& at : set_) inside[at.position] = true;
        Rows outer(basis.packing, basis.size(), code_.length - set_.size(), basis.width);
        for (u32 position = 0, next = 0; position < code_.length; ++position) {
            if (inside[position]) continue;
            for (int digit = 0; digit < basis.width; ++digit) {
                const Spot from = basis.spot(position, digit), to = outer.spot(next, digit);
                for (size_t row = 0, end = basis.size(); row < end; ++row)
                    Rows::put(outer[row], to, basis.get(basis[row], from));
            }
            ++next;
        }
        for (u32 slot = 0; slot < set_.size(); ++slot) {
            first_symbol_.push_back(symbols_.size());
            u64 count = 1;
            for (u32 i = 0; i < set_[slot].rank; ++i) count *= basis.packing.modulus;
            if (code_.is_linear && level_ == 1) count = 2;
            for (u32 number = 1; number < count; ++number) symbols_.push_back({slot, number});
        }
        first_symbol_.push_back(symbols_.size());
        Rows values = outer.like(symbols_.size());
        for (u32 i = 0; i < symbols_.size(); ++i) add_symbol(values[i], outer, i);
        return values;
    }

    void add_symbol(u64* sum, const Rows& rows, u32 symbol) const {
        const u32 p = rows.packing.modulus;
        u32 row = set_[symbols_[symbol].slot].first_row;
        for (u32 number = symbols_[symbol].number; number; number /= p, ++row)
            if (number % p) rows.add(sum, sum, rows[row], number % p);
    }

    // The most symbols whose sums, and all shorter ones, fit the cache.
    int longest_table() const {
        const double each = double(symbols_.size()) / set_.size();
        double words = values_.stride;
        for (int size = 0;; ++size) {
            words *= each * (double(set_.size()) - size) / (size + 1);
            if (size == level_ || words > TABLE_WORDS) return size;
        }
    }

    // The tables of sums of 0, 1, ..., `size` symbols, from the first slot on or from the last.
    std::vector<Sums> sums(int size, bool from_last) const {
        const u32 slots = set_.size();
        std::vector<Sums> tables{{values_.like(1), {}, {}, std::vector<u32>(slots, 1)}};
        while (tables.size() <= size) {
            const Sums& shorter = tables.back();
            Sums table{values_.like(0), {}, {}, std::vector<u32>(slots)};
            for (u32 i = 0; i < slots; ++i) {
                const u32 slot = from_last ? slots - 1 - i : i;
                table.before[slot] = table.symbol.size();
                for (u32 symbol = first_symbol_[slot]; symbol < first_symbol_[slot + 1]; ++symbol)
                    for (u32 parent = 0; parent < shorter.before[slot]; ++parent)
                        table.symbol.push_back(symbol), table.parent.push_back(parent);
            }
            table.values.resize(table.symbol.size());
            for (size_t i = 0; i < table.symbol.size(); ++i)
                values_.add(table.values[i], values_[table.symbol[i]],
                            shorter.values[table.parent[i]]);
            tables.push_back(std::move(table));
        }
        return tables;
    }

    void push(Walk& walk, u32 symbol) const {
        const size_t size = walk.middle.size();
        values_.add(walk.sums[size + 1], walk.sums[size], values_[symbol]);
        walk.middle.push_back(symbol);
    }

    void extend(Walk& walk) const {
        const size_t heads = heads_.back().before[symbols_[walk.middle[0]].slot];
        const u32 last = symbols_[walk.middle.back()].slot;
        const size_t missing = middle_size_ - walk.middle.size();
        if (!heads || last + missing + tail_size_ >= set_.size()) return;
        if (!missing) return with_bit_counts([&](auto counts) { scan(counts, walk, heads, last); });
        for (u32 symbol = first_symbol_[last + 1]; symbol < symbols_.size(); ++symbol) {
            push(walk, symbol);
            extend(walk);
            walk.middle.pop_back();
        }
    }

    template <class Counts>
    void scan(Counts, Walk& walk, size_t heads, u32 last_slot) const {
        if (heads == 1) return scan_heads<Counts, 1>(walk, 0, 1, last_slot);
        for (size_t head = 0; head < heads; head += HEADS_AT_ONCE)
            scan_heads<Counts, HEADS_AT_ONCE>(walk, head, heads, last_slot);
    }

    template <class Counts, int Heads>
    void scan_heads(Walk& walk, size_t first_head, size_t heads, u32 last_slot) const {
        walk.job.poll_rarely(walk.turns);
        const size_t tails = tails_.back().before[last_slot];
        for (int i = 0; i < Heads; ++i)
            values_.add(walk.heads[i], walk.sums[middle_size_],
                        heads_.back().values[std::min(first_head + i, heads - 1)]);
        const u64 limit = std::max(walk.finds.bound() - level_ + 1, 0);
        tail_blocks_->scan<Counts, Heads>(walk.heads[0], tails, [&](size_t first, auto& distances) {
            typename Counts::Vector least = distances[0];
            for (int i = 1; i < Heads; ++i) Counts::lower(least, distances[i]);
            if (__builtin_expect(!Counts::any_below(least, limit), 1)) return;
            u64 found[Heads][Counts::size];
            for (int i = 0; i < Heads; ++i) *(typename Counts::Vector*)found[i] = distances[i];
            for (size_t i = 0; i < Heads && first_head + i < heads; ++i)
                for (size_t j = 0; j < Counts::size && first + j < tails; ++j)
                    if (int(found[i][j]) + level_ <= walk.finds.bound())
                        offer(walk, first_head + i, first + j);
        });
    }

    void add_sum(u64* word, const std::vector<Sums>& tables, u32 entry) const {
        for (size_t size = tables.size(); --size; entry = tables[size].parent[entry])
            add_symbol(word, code_.basis, tables[size].symbol[entry]);
    }

    __attribute__((noinline)) void offer(Walk& walk, u32 head, u32 tail) const {
        const Rows& basis = code_.basis;
        std::vector<u64> word(basis.stride);
        add_sum(word.data(), tails_, tail);
        for (u64& digits : word) digits = basis.packing.negate(digits);
        add_sum(word.data(), heads_, head);
        for (u32 symbol : walk.middle) add_symbol(word.data(), basis, symbol);
        const int weight = basis.weight(word.data(), code_.length);
        if (basis.positions == code_.length || basis.weight(word.data(), basis.positions) > weight)
            walk.finds.offer(std::move(word), weight);
    }

    const Code& code_;
    const std::vector<Pivots>& set_;
    const int level_;
    std::vector<Symbol> symbols_;
    std::vector<u32> first_symbol_;
    const Rows values_;
    int head_size_, middle_size_, tail_size_;
    std::vector<Sums> heads_, tails_;
    std::optional<RowBlocks> tail_blocks_;
};

// Offers each word that is nonzero at no more than `levels` positions of the set of `order`.
inline void enumerate(Job& job, Share share, Finds& finds, Code code, const std::vector<u32>& order,
                      int levels) {
    const auto set = make_systematic(job, code.basis, order);
    levels = std::min<int>(levels, set.size());
    for (int level = 1; level <= levels; ++level) {
        const Messages messages(code, set, level);
        job.next_part(0, level == levels);
        // Neighbouring tasks share a turn, where they are so many that most are tiny.
        const u64 tasks = messages.tasks(), piece = 1 + tasks / (u64(1) << 20);
        share.for_each(job, ceil_divide(tasks, piece), [&](u64 index, int) {
            for (u64 task = index * piece; task < std::min(tasks, (index + 1) * piece); ++task)
                messages.run(task, job, finds);
        });
    }
}

// The same on so many random information sets.
inline void sample(Job& job, Share share, Finds& finds, const Code& code, u64 trials, u64 seed,
                   int levels) {
    std::vector<std::optional<Code>> copies(job.threads);
    share.for_each(job, trials, [&](u64 trial, int worker) {
        Code& own = copies[worker] ? *copies[worker] : copies[worker].emplace(code);
        std::vector<u32> order(code.length);
        std::iota(order.begin(), order.end(), 0);
        std::shuffle(order.begin(), order.end(), std::mt19937_64(seed + trial));
        const auto set = make_systematic(job, own.basis, order);
        for (int level = 1; level <= std::min<int>(levels, set.size()); ++level) {
            const Messages messages(own, set, level);
            for (u64 task = 0; task < messages.tasks(); ++task) messages.run(task, job, finds);
        }
    });
}

}  // namespace distance
