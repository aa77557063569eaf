// The pattern's own way to a light word: two lighter errors that have the same syndrome.
#pragma once

#include "distance/faults.hpp"

namespace distance {

// Finds the words of `left` + `right` faults, as their first faults and the negative of their last.
//
// A key is a linear image of a syndrome in one machine word. Errors meet only if the low digits of
// their keys agree, so each value of those digits is a task, with a table that can stay in the
// cache.
class Meeting {
public:
    struct Plan {
        int left, right;
        bool stores_left;
        int task_digits;
        u64 room;  // for so many errors in each thread's table
    };

    Meeting(const Faults& faults, const Rows& keys, Plan plan)
        : faults_(faults),
          packing_(keys.packing),
          plan_(plan),
          task_mask_((u64(1) << (plan.task_digits * packing_.bits)) - 1),
          is_leader_(faults.size()) {
        for (u32 leader : faults.leaders) is_leader_[leader] = true;
        for (Side& side : sides_) {
            side.keys.resize(faults.size()), side.by_task.resize(task_mask_ + 1);
            for (u32 fault = faults.size(); fault--;) {
                const u64 key = &side == sides_ ? keys[fault][0] : packing_.negate(keys[fault][0]);
                side.keys[fault] = key, side.by_task[key & task_mask_].push_back({key, fault});
            }
        }
    }

    void run(Job& job, Share share, Finds& finds) const {
        u64 tasks = 1;
        for (int i = 0; i < plan_.task_digits; ++i) tasks *= packing_.modulus;
        std::vector<Table> tables(job.threads);
        share.for_each(job, tasks, [&](u64 task, int worker) {
            u64 target = 0;
            for (int shift = 0; task; shift += packing_.bits, task /= packing_.modulus)
                target |= task % packing_.modulus << shift;
            meet(job, target, tables[worker], finds);
        });
    }

private:
    using Error = std::vector<u32>;

    struct Keyed {
        u64 key;
        u32 fault;
    };

    struct Side {
        std::vector<u64> keys;
        std::vector<std::vector<Keyed>> by_task;  // the last faults first
    };

    // Chains of errors by their keys. `edge` is where a left error ends or a right one starts.
    struct alignas(64) Table {
        struct Entry {
            u64 key;
            u32 edge, next;
        };
        std::vector<Entry> entries;
        std::vector<u32> faults, chains;
    };

    static constexpr u32 NONE = ~u32(0);

    u32 edge(bool is_left, const Error& error) const {
        return is_left ? faults_.next_place[error.back()] : error.empty() ? NONE : error[0];
    }

    // Calls visit(key, error) for each error of one side whose key ends in `target`.
    template <class Visit>
    void for_errors(Job& job, bool is_left, u64 target, Visit visit) const {
        const Side& side = sides_[!is_left];
        Error error(is_left ? plan_.left : plan_.right);
        if (error.empty()) return target ? void() : visit(0, error);
        u64 turns = 0;
        const size_t last = error.size() - 1;
        auto finish = [&](u64 key, u32 from) {
            job.poll_rarely(turns);
            const u64 missing = packing_.add(target, packing_.negate(key)) & task_mask_;
            for (const Keyed& next : side.by_task[missing]) {
                if (next.fault < from) break;
                if (is_left && !last && !is_leader_[next.fault]) continue;
                error[last] = next.fault;
                visit(packing_.add(key, next.key), error);
            }
        };
        auto extend = [&](auto& self, size_t depth, u64 key, u32 from) -> void {
            for (u32 fault = from; fault < faults_.size(); ++fault) {
                if (is_left && !depth && !is_leader_[fault]) continue;
                error[depth] = fault;
                const u64 sum = packing_.add(key, side.keys[fault]);
                if (depth + 1 == last)
                    finish(sum, faults_.next_place[fault]);
                else
                    self(self, depth + 1, sum, faults_.next_place[fault]);
            }
        };
        last ? extend(extend, 0, 0, 0) : finish(0, 0);
    }

    void meet(Job& job, u64 target, Table& table, Finds& finds) const {
        for_errors(job, plan_.stores_left, target, [&](u64 key, const Error& error) {
            table.entries.push_back({key, edge(plan_.stores_left, error), NONE});
            for (u32 fault : error) table.faults.push_back(fault);
            if (table.entries.size() == plan_.room) probe(job, target, table, finds);
        });
        if (!table.entries.empty()) probe(job, target, table, finds);
    }

    // Looks up each error of the other side, and then empties the table.
    __attribute__((noinline)) void probe(Job& job, u64 target, Table& table, Finds& finds) const {
        constexpr u64 SPREAD = 0x9e3779b97f4a7c15;
        const int shift = __builtin_clzll(4 * table.entries.size());
        table.chains.assign(u64(1) << (64 - shift), NONE);
        for (u32 i = 0; i < table.entries.size(); ++i)
            table.entries[i].next =
                std::exchange(table.chains[table.entries[i].key * SPREAD >> shift], i);
        for_errors(job, !plan_.stores_left, target, [&](u64 key, const Error& error) {
            for (u32 i = table.chains[key * SPREAD >> shift]; i != NONE;
                 i = table.entries[i].next) {
                if (table.entries[i].key != key) continue;
                const u32 stored = table.entries[i].edge, own = edge(!plan_.stores_left, error);
                if (plan_.stores_left ? stored <= own : own <= stored)
                    offer(job, table, i, error, finds);
            }
        });
        table.entries.clear(), table.faults.clear();
    }

    __attribute__((noinline)) void offer(Job& job, const Table& table, u32 entry,
                                         const Error& error, Finds& finds) const {
        job.poll();
        const size_t size = plan_.stores_left ? plan_.left : plan_.right;
        const auto stored = table.faults.begin() + entry * size;
        std::vector<u64> word(error.begin(), error.end());
        word.insert(word.end(), stored, stored + size);
        if (faults_.counts(word) && faults_.cancel(word, faults_.syndromes))
            finds.offer(word, word.size());
    }

    const Faults& faults_;
    const Packing packing_;
    const Plan plan_;
    const u64 task_mask_;
    std::vector<u8> is_leader_;
    Side sides_[2];  // the left one, and the right one with its keys negated
};

}  // namespace distance
