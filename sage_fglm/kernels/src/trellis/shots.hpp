// A batch of shots: their bits, the retries, and the answers.
#pragma once

#include <string_view>

#include "trellis/sweep.hpp"

namespace trellis {

enum Outcome : u8 { DECODED, IMPOSSIBLE, UNEXPLAINED, LOST };

// The first checks are the detectors, and each of the others is a sum of detectors.
struct Trellis {
    Sections sections;
    SparseRows sums;     // the detectors of each of those other checks
    SparseRows answers;  // what each symbol adds to an answer
    std::vector<double> probabilities;
    bool by_class;  // or else the answer is that of the likeliest fault set
    Prices prices = {};
};

// Rows are packed as Stim packs them.
struct Batch {
    const u8* shots;
    const double* chances;  // null, or a row for each shot, with an entry for each fault
    u8* answers;
    double* gaps;
    u8* outcomes;
    size_t shot_bytes, answer_bytes;
    std::optional<double> beam;  // or else that of the prices
    u32 states, most_states;     // to keep at most: at first, and once all have died
    bool wants_gaps;
};

// One thread's share of a batch.
class ShotWorker {
public:
    ShotWorker(const Trellis& trellis, const Batch& batch, Job& job)
        : trellis_(trellis),
          batch_(batch),
          sweep_(trellis.sections, trellis.by_class, job),
          probabilities_(trellis.probabilities),
          fired_(trellis.sections.slots.size()) {}

    void decode(size_t row) {
        if (batch_.chances) {
            read_chances(row);
            own_.set(trellis_.sections, probabilities_.data());
        } else if (recall(row)) {
            return;
        }
        batch_.outcomes[row] = answer(row, batch_.chances ? own_ : trellis_.prices);
    }

private:
    static constexpr size_t REMEMBERED = 1 << 12;
    static constexpr int RETRIES = 3, GROWTH = 4;  // of the states, in another pass
    static constexpr double WIDER_FOR_GAPS = 3;

    const Trellis& trellis_;
    const Batch& batch_;
    Sweep sweep_;
    Prices own_;
    std::vector<double> probabilities_;
    std::vector<u8> fired_;
    std::vector<i64> earlier_ = std::vector<i64>(REMEMBERED, -1);

    std::string_view shot(size_t row) const {
        return {reinterpret_cast<const char*>(batch_.shots) + row * batch_.shot_bytes,
                batch_.shot_bytes};
    }

    u8* answer_of(size_t row) const { return batch_.answers + row * batch_.answer_bytes; }

    // At low noise a few syndromes make up most shots.
    bool recall(size_t row) {
        const size_t hash = std::hash<std::string_view>()(shot(row));
        const i64 other = std::exchange(earlier_[hash % REMEMBERED], row);
        if (other < 0 || shot(other) != shot(row)) return false;
        std::copy_n(answer_of(other), batch_.answer_bytes, answer_of(row));
        batch_.gaps[row] = batch_.gaps[other], batch_.outcomes[row] = batch_.outcomes[other];
        return true;
    }

    void read_chances(size_t row) {
        const double* chances = batch_.chances + row * trellis_.sections.faults;
        for (const Place& place : trellis_.sections.places) {
            double rest = 1;
            for (u32 i = 0; i < place.faults; ++i)
                rest -= probabilities_[place.first + 1 + i] = chances[place.column + i];
            probabilities_[place.first] = std::max(rest, 0.0);
        }
    }

    // Gives whether a sum of faults has this syndrome.
    bool read_shot(size_t row, const Prices& prices) {
        const u32 detectors = trellis_.sections.detectors;
        const std::string_view bits = shot(row);
        for (u32 d = 0; d < detectors; ++d) fired_[d] = bits[d / 8] >> d % 8 & 1;
        for (u32 i = 0; i < trellis_.sums.size(); ++i) {
            fired_[detectors + i] = 0;
            for (u32 d : trellis_.sums[i]) fired_[detectors + i] ^= fired_[d];
        }
        for (u32 symbol : prices.usual)
            for (u32 check : trellis_.sections.checks[symbol]) fired_[check] ^= 1;
        for (u32 check = 0; check < fired_.size(); ++check)
            if (fired_[check] && trellis_.sections.slots[check] == NONE) return false;
        return true;
    }

    u32 grown(u32 states) const { return std::min<u64>(u64(states) * GROWTH, batch_.most_states); }

    // Widens the beam while every state dies. The last try has no beam at all.
    Finding search(const Prices& prices, float beam) {
        u32 states = batch_.states;
        for (int retry = 0;; ++retry) {
            Finding found = sweep_.run(prices, fired_.data(), beam, states);
            if (found.cost < DEAD || retry == RETRIES) return found;
            beam = retry + 1 < RETRIES ? 2 * beam + 4 : DEAD;
            states = grown(states);
        }
    }

    // A rival lies nearer the beam's edge than the answer, and so loses more of its fault sets, or
    // all of them. A wider pass weighs it fairly. The answer stays, so that gaps change none.
    double gap_of(const Finding& found, const Prices& prices, double beam) {
        if (beam == DEAD) return found.gap;
        const Finding wider =
            sweep_.run(prices, fired_.data(), beam + WIDER_FOR_GAPS, grown(batch_.states));
        const bool agrees =
            trellis_.by_class ? wider.hash == found.hash : wider.faults == found.faults;
        if (wider.cost < DEAD && !agrees) return 0;
        // A rival that even this pass has dropped may catch up, but hardly to within the first
        // beam.
        return wider.gap < DEAD ? wider.gap : found.gap < DEAD ? found.gap : beam;
    }

    // Prices with the same usual symbols, at which every fault can occur.
    const Prices& lenient() {
        std::vector<double> raised(probabilities_);
        for (double& chance : raised) chance = std::max(chance, std::numeric_limits<double>::min());
        own_.set(trellis_.sections, raised.data());
        return own_;
    }

    Outcome answer(size_t row, const Prices& prices) {
        if (!read_shot(row, prices)) return UNEXPLAINED;
        const double beam = batch_.beam.value_or(prices.beam);
        Finding found = search(prices, beam);
        const bool possible = found.cost < DEAD;
        if (!possible) found = search(lenient(), beam);
        if (found.cost == DEAD) return found.crowded ? LOST : UNEXPLAINED;
        auto add = [&](u32 symbol) {
            for (u32 bit : trellis_.answers[symbol]) answer_of(row)[bit / 8] ^= 1 << bit % 8;
        };
        for (u32 symbol : prices.usual) add(symbol);
        for (u32 f : found.faults) add(prices.faults[f].symbol), add(prices.faults[f].usual);
        batch_.gaps[row] = possible && batch_.wants_gaps ? gap_of(found, prices, beam) : 0;
        return possible ? DECODED : IMPOSSIBLE;
    }
};

inline void decode_batch(Job& job, const Trellis& trellis, const Batch& batch, size_t shots) {
    constexpr u64 MOST_AT_ONCE = 16, PIECES_FOR_EACH = 64;
    std::vector<std::optional<ShotWorker>> workers(std::min<size_t>(job.threads, shots));
    const u64 piece = std::clamp<u64>(shots / PIECES_FOR_EACH / job.threads, 1, MOST_AT_ONCE);
    job.for_ranges(shots, piece, [&](u64 begin, u64 end, int worker) {
        if (!workers[worker]) workers[worker].emplace(trellis, batch, job);
        for (u64 row = begin; row < end; ++row) workers[worker]->decode(row);
    });
}

}  // namespace trellis
