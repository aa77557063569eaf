// Likely automorphisms of a set system, within a budget. The caller must verify each of them.
#pragma once

#include <numeric>

#include "common/job.hpp"
#include "common/sparse.hpp"

namespace distance {

// Fixes points one by one and refines colours, which are hashes, until all points differ. Another
// sequence of points that gives the same colours then gives a permutation.
class SymmetrySearch {
public:
    using Permutation = std::vector<u32>;

    // Each block is a row, and each point a column.
    SymmetrySearch(Job& job, const SparseRows& blocks, double budget)
        : job_(job), blocks_(blocks), orbit_(blocks.width), budget_(budget) {
        std::iota(orbit_.begin(), orbit_.end(), 0);
    }

    std::vector<Permutation> run() {
        try {
            path_.push_back(refined(Colours(orbit_.size())));
            while (const auto point = point_to_fix(path_.back())) {
                base_.push_back(*point);
                path_.push_back(fixed(path_.back(), *point));
            }
            for (size_t depth = base_.size(); depth--;) move_base_point(depth);
        } catch (const Spent&) {
        }
        return found_;
    }

private:
    using Colours = std::vector<u64>;
    struct Spent {};

    static u64 mix(u64 x) {
        x = (x ^ x >> 31) * 0x9e3779b97f4a7c15 + 1;
        return (x ^ x >> 29) * 0xbf58476d1ce4e5b9;
    }

    static Colours sorted(Colours colours) {
        std::sort(colours.begin(), colours.end());
        return colours;
    }

    Colours refined(Colours colours) {
        constexpr double STEPS_PER_POINT = 32;  // for sorting
        for (size_t classes = 0;;) {
            job_.poll();
            if ((budget_ -= blocks_.columns.size() + STEPS_PER_POINT * colours.size()) < 0)
                throw Spent();
            Colours next(colours.size());
            for (u32 block = 0; block < blocks_.size(); ++block) {
                u64 sum = 1;
                for (u32 point : blocks_[block]) sum += colours[point];
                sum = mix(sum);
                for (u32 point : blocks_[block]) next[point] += sum;
            }
            for (size_t i = 0; i < next.size(); ++i) colours[i] = mix(mix(colours[i]) + next[i]);
            next = sorted(colours);
            const size_t count = std::unique(next.begin(), next.end()) - next.begin();
            if (std::exchange(classes, count) == count || count == colours.size()) return colours;
        }
    }

    Colours fixed(Colours colours, u32 point) {
        colours[point] = mix(colours[point] + 1);
        return refined(std::move(colours));
    }

    // A point of the largest class, unless all classes are single points.
    static std::optional<u32> point_to_fix(const Colours& colours) {
        const Colours ordered = sorted(colours);
        std::pair<size_t, u64> best{1, ~u64(0)};
        for (size_t i = 0, run = 0; i < ordered.size(); ++i) {
            run = i && ordered[i] == ordered[i - 1] ? run + 1 : 1;
            best = std::max(best, {run, ordered[i]});
        }
        if (best.first == 1) return {};
        return std::find(colours.begin(), colours.end(), best.second) - colours.begin();
    }

    u32 orbit(u32 point) {
        while (orbit_[point] != point) point = orbit_[point] = orbit_[orbit_[point]];
        return point;
    }

    void move_base_point(size_t depth) {
        const Colours& colours = path_[depth];
        std::vector<u32> tried{base_[depth]};
        for (u32 point = 0; point < colours.size(); ++point) {
            if (colours[point] != colours[base_[depth]]) continue;
            auto is_alike = [&](u32 other) { return orbit(other) == orbit(point); };
            if (std::any_of(tried.begin(), tried.end(), is_alike)) continue;
            if (!complete(fixed(colours, point), depth + 1)) tried.push_back(point);
        }
    }

    // Whether some choice of the remaining points matches the first path.
    bool complete(const Colours& colours, size_t depth) {
        const Colours& model = path_[depth];
        if (sorted(colours) != sorted(model)) return false;
        if (depth == base_.size()) return keep(model, colours), true;
        for (u32 point = 0; point < colours.size(); ++point)
            if (colours[point] == model[base_[depth]] && complete(fixed(colours, point), depth + 1))
                return true;
        return false;
    }

    void keep(const Colours& from, const Colours& to) {
        auto by_colour = [](const Colours& colours) {
            Permutation points(colours.size());
            std::iota(points.begin(), points.end(), 0);
            std::sort(points.begin(), points.end(),
                      [&](u32 a, u32 b) { return colours[a] < colours[b]; });
            return points;
        };
        const Permutation sources = by_colour(from), targets = by_colour(to);
        Permutation& images = found_.emplace_back(from.size());
        for (size_t i = 0; i < images.size(); ++i) {
            images[sources[i]] = targets[i];
            const u32 joined = orbit(targets[i]);
            orbit_[orbit(sources[i])] = joined;
        }
    }

    Job& job_;
    const SparseRows& blocks_;
    std::vector<u32> orbit_, base_;
    std::vector<Colours> path_;
    std::vector<Permutation> found_;
    double budget_;
};

}  // namespace distance
