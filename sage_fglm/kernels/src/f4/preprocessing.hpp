// Symbolic preprocessing: from the rows to be reduced, to a matrix with all the reducers they need.
#pragma once

#include <numeric>
#include <unordered_map>

#include "common/job.hpp"
#include "f4/matrix.hpp"

namespace f4 {

// What a matrix is made from.
struct Request {
    std::vector<Multiple> targets;
    std::unordered_map<Monomial, Member> reducers;  // for these monomials; others take any
    bool keeps_leads = false;                       // whether the targets' leads get no reducer
};

class Preprocessing {
public:
    // `places` has NONE for each monomial, before and after. A run keeps it, since it is long.
    Preprocessing(const Basis& basis, const Request& request, Job& job, Budget::Loan& loan,
                  std::vector<u32>& places)
        : basis_(basis), table_(basis.monomials), job_(job), loan_(loan), places_(places) {
        std::vector<Placed> targets, reducers;
        for (const Multiple& target : request.targets) {
            const Monomial lead = basis.lead(target.member);
            const u32 column = lead == NONE ? NONE : place(table_.product(target.factor, lead));
            targets.push_back({0, target.member, column});
        }
        const size_t kept = request.keeps_leads ? monomials.size() : 0;
        for (size_t i = 0; i < targets.size(); ++i) targets[i].list = list_for(request.targets[i]);
        for (u32 column = kept; column < monomials.size(); ++column, job.poll_rarely(turns_)) {
            const Monomial m = monomials[column];
            const auto named = request.reducers.find(m);
            const Basis::Element* any =
                named == request.reducers.end() ? basis.divisor(m) : nullptr;
            if (!any && named == request.reducers.end()) continue;
            const Member member = any ? any->member : named->second;
            const Multiple multiple{table_.quotient(m, basis.lead(member)), member};
            reducers.push_back({list_for(multiple), member, column});
        }
        sort_columns(targets, reducers);
        bundle_reducers(reducers);
        // Rows that are reduced together should start near each other.
        sequence.resize(targets.size());
        std::iota(sequence.begin(), sequence.end(), 0);
        std::stable_sort(sequence.begin(), sequence.end(),
                         [&](u32 a, u32 b) { return targets[a].lead > targets[b].lead; });
        for (u32 i : sequence) matrix.targets.push_back(bundle_of({targets[i]}));
    }

    Macaulay matrix;
    std::vector<Monomial> monomials;  // of the columns
    std::vector<u32> sequence;        // for each of the matrix's targets, which of the request's

private:
    static constexpr size_t COLUMN_BYTES = 64, LIST_BYTES = 128;

    struct Placed {
        u32 list;
        Member member;
        u32 lead;
    };

    u32 start(Member member) const { return basis_.families[member.family].starts[member.row]; }

    u32 place(Monomial m) {
        if (m >= places_.size()) places_.resize(2 * table_.size(), NONE);
        if (places_[m] == NONE) {
            if (monomials.size() % 64 == 0) loan_.take(64 * COLUMN_BYTES, "the next matrix");
            places_[m] = monomials.size(), monomials.push_back(m);
        }
        return places_[m];
    }

    // The list of columns for the factor times the family, made as far as this member needs it.
    u32 list_for(const Multiple& multiple) {
        const auto [factor, member] = multiple;
        const std::vector<Monomial>& terms = basis_.families[member.family].terms;
        const u32 number =
            lists_.try_emplace(u64(factor) << 32 | member.family, lists_.size()).first->second;
        if (number == matrix.lists.size()) {
            loan_.take(LIST_BYTES + terms.size() * sizeof(u32), "the next matrix");
            matrix.lists.emplace_back(terms.size()), starts_.push_back(terms.size());
        }
        u32* const list = matrix.lists[number].data();
        const u32 first = start(member), end = starts_[number];
        // In two loops, so that the look-ups of one do not wait for those of the other.
        for (u32 j = end; j-- > first;) list[j] = table_.product(factor, terms[j]);
        for (u32 j = end; j-- > first; job_.poll_rarely(turns_)) list[j] = place(list[j]);
        starts_[number] = std::min(first, end);
        return number;
    }

    void sort_columns(std::vector<Placed>& targets, std::vector<Placed>& reducers) {
        const std::vector<Monomial> unsorted = monomials;
        std::sort(monomials.begin(), monomials.end(), [&](Monomial a, Monomial b) {
            return job_.poll_rarely(turns_), table_.greater(a, b);
        });
        matrix.columns = monomials.size();
        for (u32 column = 0; column < matrix.columns; ++column) places_[monomials[column]] = column;
        std::vector<u32> moved;
        for (Monomial m : unsorted) moved.push_back(std::exchange(places_[m], NONE));
        for (size_t i = 0; i < starts_.size(); ++i)
            for (size_t j = starts_[i]; j < matrix.lists[i].size(); ++j)
                matrix.lists[i][j] = moved[matrix.lists[i][j]];
        for (auto* rows : {&targets, &reducers})
            for (Placed& row : *rows)
                if (row.lead != NONE) row.lead = moved[row.lead];
    }

    Bundle bundle_of(const std::vector<Placed>& rows) {
        const Bundle bundle{rows[0].member.family, rows[0].list, start(rows[0].member),
                            u32(matrix.rows.size()), u32(rows.size())};
        for (const Placed& row : rows) matrix.rows.push_back({row.member.row, row.lead});
        return bundle;
    }

    // The rows of one list wait for each other until a column that they reach has to be cleared.
    void bundle_reducers(std::vector<Placed>& reducers) {
        std::sort(reducers.begin(), reducers.end(),
                  [](const Placed& a, const Placed& b) { return a.lead < b.lead; });
        std::vector<u8> is_led(matrix.columns);
        for (const Placed& row : reducers) is_led[row.lead] = true;
        for (u32 column = 0; column < matrix.columns; ++column)
            if (!is_led[column]) matrix.free.push_back(column);

        std::vector<std::vector<Placed>> waiting(matrix.lists.size());
        auto release = [&](u32 list) {
            if (waiting[list].empty()) return;
            matrix.reducers.push_back(bundle_of(waiting[list]));
            matrix.entries += waiting[list].size() * matrix.length(matrix.reducers.back());
            waiting[list].clear();
        };
        // For each column, a chain of the lists that it is the next one to release.
        std::vector<u32> due(matrix.columns + 1, NONE), next(matrix.lists.size(), NONE);
        std::vector<u8> is_due(matrix.lists.size());
        for (const Placed& row : reducers) {
            for (u32 list = due[row.lead]; list != NONE; list = next[list])
                release(list), is_due[list] = false;
            if (!is_due[row.list]) {
                const std::vector<u32>& list = matrix.lists[row.list];
                const auto reached = std::find_if(list.begin() + start(row.member), list.end(),
                                                  [&](u32 column) { return is_led[column]; });
                u32& chain = due[reached == list.end() ? matrix.columns : *reached];
                next[row.list] = std::exchange(chain, row.list), is_due[row.list] = true;
            }
            waiting[row.list].push_back(row);
            if (waiting[row.list].size() == Bundle::MOST_ROWS) release(row.list);
        }
        for (u32 list = due.back(); list != NONE; list = next[list]) release(list);
    }

    const Basis& basis_;
    Monomials& table_;
    Job& job_;
    Budget::Loan& loan_;
    std::vector<u32>& places_;            // each monomial's column
    std::unordered_map<u64, u32> lists_;  // by factor and family
    std::vector<u32> starts_;             // how far each list is made
    u64 turns_ = 0;
};

}  // namespace f4
