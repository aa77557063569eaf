// One pass of one shot through a trellis.
#pragma once

#include "common/job.hpp"
#include "common/simd.hpp"
#include "trellis/frontier.hpp"

namespace trellis {

// Bit i says whether lane i is at most the limit.
inline u32 at_most(Simd<16>, const Gains& gains, float limit) {
    u32 mask = 0;
    for (u32 i = 0; i < LANES; ++i) mask |= gains.of[i] <= limit ? 1u << i : 0;
    return mask;
}

#if defined(__x86_64__)
AVX2 inline u32 at_most(Simd<32>, const Gains& gains, float limit) {
    u32 mask = 0;
    for (u32 i = 0; i < LANES; i += 8) {
        const __m256 lanes = _mm256_loadu_ps(gains.of + i);
        mask |= u32(_mm256_movemask_ps(_mm256_cmp_ps(lanes, _mm256_set1_ps(limit), _CMP_LE_OQ)))
                << i;
    }
    return mask;
}

AVX512 inline u32 at_most(Simd<64>, const Gains& gains, float limit) {
    u32 mask = 0;
    for (u32 i = 0; i < LANES; i += 16)
        mask |= u32(_mm512_cmp_ps_mask(_mm512_loadu_ps(gains.of + i), _mm512_set1_ps(limit),
                                       _CMP_LE_OQ))
                << i;
    return mask;
}
#endif

// The likeliest class that a pass has found. Its cost is infinite if every state has died.
struct Finding {
    double cost, gap;
    u32 hash;      // of its key, which tells the classes of one shot apart
    bool crowded;  // whether states within the beam had to go
    std::vector<u32> faults;
};

class Sweep {
public:
    // With `sums`, the probabilities of equal states add up; otherwise the greater one stays.
    Sweep(const Sections& sections, bool sums, Job& job)
        : sections_(sections), sums_(sums), job_(job), frontier_(sections.words) {}

    // Each section keeps the states within the beam of the best score, but `most` at most.
    Finding run(const Prices& prices, const u8* fired, float beam, u32 most) {
        prices_ = &prices, beam_ = beam + ROUNDING, most_ = most, crowded_ = false, origin_ = 0;
        frontier_.start();
        vectorized<64>([&](auto simd) {
            for (u32 i = 0; i < sections_.all.size() && frontier_.size; ++i) {
                section_ = sections_.all[i], gains_ = &prices.section_gains[i];
                open(fired);
                cross(simd);
            }
        });
        return conclusion();
    }

private:
    static constexpr u64 WORK_BETWEEN_POLLS = 1 << 16;
    static constexpr double NOTABLE_GAIN = 0.5;
    static constexpr float ROUNDING = 1e-3;  // of scores
    struct Child {
        State state;
        u32 parent, fault;
    };

    const Sections& sections_;
    const bool sums_;
    Job& job_;
    Frontier frontier_;
    const Prices* prices_ = nullptr;
    float beam_ = 0;
    u32 most_ = 0;
    Section section_{};
    const Gains* gains_ = nullptr;
    std::vector<u32> eager_;  // the states that want a fault
    std::vector<Child> children_;
    u32 wanted_ = 0;      // by any state
    double origin_ = 0;   // scores count from here, so that floats hold them
    float best_ = 0;      // the least score that the section has shown so far
    bool alive_ = false;  // whether a state satisfies the checks that close in the section
    bool crowded_ = false;
    u64 work_ = 0;

    void open(const u8* fired) {
        for (u32 e = section_.edges.begin; e < section_.edges.end; ++e) {
            const Edge& edge = sections_.edges[e];
            if (edge.opens & fired[edge.check])
                for (u32 s = 0; s < frontier_.size; ++s) {
                    frontier_.key(s)[edge.slot / 64] ^= u64(1) << edge.slot % 64;
                    frontier_.states[s].outside += prices_->tolls[e].before;
                }
        }
    }

    template <class Vectors>
    void cross(Vectors simd) {
        best_ = DEAD, wanted_ = 0, alive_ = false, eager_.clear();
        for (u32 s = 0; s < frontier_.size; ++s) rate<true>(simd, s, 0);
        while (wanted_) {
            const u32 next = branch(simd, section_.faults.begin + __builtin_ctz(wanted_));
            if (frontier_.size / 2 > most_) thin(simd, next);
        }
        float best = DEAD;
        for (u32 s = 0; s < frontier_.size; ++s) {
            State& state = frontier_.states[s];
            best = std::min(best, state.promise = score(state) + state.inside);
        }
        prune(best);
        origin_ += best;
    }

    float score(const State& state) const { return float(state.cost - origin_) + state.outside; }

    static u32 lanes_from(u32 lane) { return lane < LANES ? ~u32(0) << lane : 0; }

    static float least_gain(const Gains& gains, u32 lane) {
        float least = DEAD;
        for (; lane < LANES; ++lane)
            if (gains.of[lane] <= DOOMED / 2) least = std::min(least, gains.of[lane]);
        return least;
    }

    // Sets a state's tolls, and gives what each fault would add to its score.
    template <bool Entering>
    void weigh(u32 s, Gains& gains) {
        State& state = frontier_.states[s];
        float before = 0, after = 0;
        gains = *gains_;
        for (u32 w = section_.windows.begin; w < section_.windows.end; ++w) {
            const Window& window = sections_.windows[w];
            for (u64 set = frontier_.key(s)[window.word] & window.mask; set; set &= set - 1) {
                const u32 e =
                    window.first_edge + __builtin_popcountll(window.mask & (set - 1) & ~set);
                before += prices_->tolls[e].before, after += prices_->tolls[e].after;
                for (u32 i = 0; i < LANES; ++i) gains.of[i] += prices_->edge_gains[e].of[i];
            }
        }
        if (Entering) state.outside += state.inside - before, state.wanted = 0;
        state.inside = after;
    }

    // Notes which faults, from this lane on, would keep a state within the beam.
    template <bool Entering, class Vectors>
    void rate(Vectors simd, u32 s, u32 lane) {
        Gains gains;
        weigh<Entering>(s, gains);
        State& state = frontier_.states[s];
        const float own = score(state);
        best_ = std::min(best_, own + state.inside), alive_ |= state.inside < DEAD;
        auto up_to = [&](float gain) {
            return at_most(simd, gains, std::min(gain, DOOMED / 2)) & lanes_from(lane);
        };
        for (u32 better = up_to(best_ - own); better; better &= better - 1)
            best_ = std::min(best_, own + gains.of[__builtin_ctz(better)]);
        // The faults of a place that has more than the lanes are all tried.
        const bool wide = section_.faults.end - section_.faults.begin > LANES;
        u32 wanted = wide ? lanes_from(lane) : up_to(best_ + beam_ - own);
        // The best score may be that of a child that needs more faults, which it must then get.
        if (!Entering && !wanted && !alive_) wanted = up_to(least_gain(gains, lane));
        if (wanted && !state.wanted) eager_.push_back(s);
        state.wanted |= wanted, wanted_ |= wanted;
    }

    // Takes the place of this fault, and gives the next lane. All children are made before any of
    // them changes a parent.
    template <class Vectors>
    u32 branch(Vectors simd, u32 first) {
        const u32 end = prices_->faults[first].next, next = end - section_.faults.begin;
        children_.clear();
        for (u32 f = first; f < end; ++f) {
            const Fault& fault = prices_->faults[f];
            const u32 lane = 1u << (f - section_.faults.begin) % LANES;
            for (u32 s : eager_) {
                if (!(frontier_.states[s].wanted & lane) || fault.cost == DEAD) continue;
                children_.push_back({frontier_.states[s], s, f});
            }
        }
        wanted_ &= lanes_from(next);
        frontier_.reserve(children_.size());
        for (const Child& child : children_) add(simd, child, next);
        count_work(children_.size());
        return next;
    }

    template <class Vectors>
    void add(Vectors simd, const Child& child, u32 lane) {
        const Fault& fault = prices_->faults[child.fault];
        const u32 hash = child.state.hash ^ fault.hash, size = frontier_.size;
        const u32 s = frontier_.find_or_add(child.parent, prices_->effect(child.fault), hash);
        const double cost = child.state.cost + fault.cost;
        State& state = frontier_.states[s];
        if (s == size) state = {DEAD, DEAD, hash, NONE, child.state.outside};
        const double rival = state.cost;
        if (cost < rival) {
            state.cost = cost, state.lead = child.state.lead;
            state.trail = frontier_.extend(child.state.trail, child.fault);
        }
        if (s != size) {
            const double apart = std::abs(rival - cost);
            if (sums_)
                state.cost -= std::log(1 + std::exp(-apart));
            else
                state.lead = std::min(state.lead, apart);
        }
        if (state.cost < rival - NOTABLE_GAIN) rate<false>(simd, s, lane);
    }

    // Prunes within a section, where a state is as good as its best continuation.
    template <class Vectors>
    void thin(Vectors simd, u32 lane) {
        float best = DEAD;
        for (u32 s = 0; s < frontier_.size; ++s) {
            Gains gains;
            weigh<false>(s, gains);
            State& state = frontier_.states[s];
            const float gain = std::min(state.inside, least_gain(gains, lane));
            best = std::min(best, state.promise = score(state) + gain);
            state.wanted = 0;
        }
        prune(best);
        wanted_ = 0, alive_ = false, eager_.clear();
        for (u32 s = 0; s < frontier_.size; ++s) rate<false>(simd, s, lane);
    }

    void prune(float best) {
        count_work(frontier_.size);
        const float limit = std::min<float>(best + beam_, std::numeric_limits<float>::max());
        crowded_ |= frontier_.keep(limit, most_);
        frontier_.forget_dead_trails();
    }

    void count_work(u64 work) {
        if ((work_ += work) > WORK_BETWEEN_POLLS) work_ = 0, job_.poll();
    }

    // Every check has closed, so each state is a class.
    Finding conclusion() const {
        State best;
        double second = DEAD;
        for (u32 s = 0; s < frontier_.size; ++s) {
            const State& state = frontier_.states[s];
            second = std::min(second, std::max(state.cost, best.cost));
            if (state.cost < best.cost) best = state;
        }
        const double gap = std::min(best.lead, second - best.cost);
        return {best.cost, gap, best.hash, crowded_, frontier_.faults_of(best.trail)};
    }
};

}  // namespace trellis
