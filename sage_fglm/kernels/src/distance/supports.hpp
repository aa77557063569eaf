// Sets of positions whose columns of the check matrix are dependent. The field's size plays no
// part.
#pragma once

#include "distance/finds.hpp"
#include "distance/rows.hpp"

namespace distance {

// Looks for at most rank + nullity positions that hold a subcode of dimension `nullity`.
//
// It picks independent positions in increasing order. Each later position that they span is free.
class Supports {
public:
    // `columns` has `width` rows for each position: its column, times a basis of the field.
    Supports(Job& job, Finds& finds, const Rows& columns, int width, int rank, int nullity)
        : job_(job),
          finds_(finds),
          width_(width),
          rank_(rank),
          nullity_(nullity),
          length_(columns.size() / width),
          reduced_(rank + 1, columns) {}

    // A task fixes the first two picks, if there are so many.
    void run(u64 task) {
        route_[0] = rank_ > 1 ? task / length_ : task, route_[1] = task % length_;
        if (rank_ < 2 || route_[0] < route_[1]) walk(0, 0);
    }

private:
    void walk(int depth, u32 from) {
        job_.poll_rarely(turns_);
        const Rows& rows = reduced_[depth];
        const size_t before = support_.size();
        for (u32 at = from; at + rank_ + nullity_ <= length_ + support_.size(); ++at) {
            const bool is_spanned = std::all_of(rows[at * width_], rows[at * width_ + 1],
                                                [](u64 digits) { return !digits; });
            if (is_spanned) {
                support_.push_back(at);
                if (support_.size() < depth + nullity_) continue;
                finds_.offer(support_, support_.size());
                break;
            }
            if (depth == rank_ || (depth < 2 && at != route_[depth])) continue;
            divide_by(at, rows, reduced_[depth + 1]);
            support_.push_back(at);
            walk(depth + 1, at + 1);
            support_.pop_back();
        }
        support_.resize(before);
    }

    void divide_by(u32 position, const Rows& rows, Rows& quotient) const {
        const size_t first = position * width_;
        std::copy(rows[first], rows[rows.size()], quotient[first]);
        for (size_t row = first; row < first + width_; ++row) {
            u32 word = 0;
            while (!quotient[row][word]) ++word;
            const u32 bit = __builtin_ctzll(quotient[row][word]);
            quotient.pivot(row, {word, bit - bit % rows.packing.bits}, row + 1);
        }
    }

    Job& job_;
    Finds& finds_;
    const int width_, rank_, nullity_;
    const u32 length_;
    std::vector<Rows> reduced_;
    std::vector<u64> support_;
    u32 route_[2];
    u64 turns_ = 0;
};

inline void find_support(Job& job, Share share, Finds& finds, const Rows& columns, int width,
                         int rank, int nullity) {
    const u64 length = columns.size() / width;
    std::vector<std::optional<Supports>> walks(job.threads);
    const u64 first_picks = rank > 0 ? length : 1, second_picks = rank > 1 ? length : 1;
    share.for_each(job, first_picks * second_picks, [&](u64 task, int worker) {
        if (!walks[worker]) walks[worker].emplace(job, finds, columns, width, rank, nullity);
        walks[worker]->run(task);
    });
}

}  // namespace distance
