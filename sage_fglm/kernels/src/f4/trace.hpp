// A run's matrices with only the rows that gave something, to be reduced again in other fields.
#pragma once

#include <set>

#include "f4/elimination.hpp"
#include "f4/families.hpp"

namespace f4 {

// The entries of all tables, one family after the other, are the trace's values. They come in
// stages: stage 0 is the equations, and each matrix gives one more.
class Trace {
public:
    struct Step {
        Macaulay matrix;
        std::vector<Outline> families;
    };

    std::vector<Step> steps;         // step s gives stage s + 1
    std::vector<size_t> offsets{0};  // of each family among the values, and their number
    std::vector<size_t> stages{0};   // the first family of each stage, and their number

    size_t falling_steps = 0;  // after so many, no lead falls below the degree of its pair

    // The entries of a table's row that stand below its lead.
    struct Span {
        u32 family;
        size_t first, count;  // in that table
    };

    void add_family(const Family& family) {
        shapes_.push_back({family.starts, family.terms.size()});
        offsets.push_back(offsets.back() + family.starts.size() * family.terms.size());
    }
    void end_stage() { stages.push_back(shapes_.size()); }

    Span span(Member member) const {
        const auto& [starts, width] = shapes_[member.family];
        return {member.family, member.row * width + starts[member.row], width - starts[member.row]};
    }

    // Those of a matrix's rows, each once, increasing.
    std::vector<Span> spans(const Macaulay& matrix) const {
        std::set<Member> members;
        for (const auto* bundles : {&matrix.reducers, &matrix.targets})
            for (const Bundle& bundle : *bundles)
                for (u32 i = 0; i < bundle.count; ++i)
                    members.insert({bundle.family, matrix.rows[bundle.first + i].member});
        std::vector<Span> found;
        for (Member member : members) found.push_back(span(member));
        return found;
    }

    // Tables of zeros that hold these spans. The tables between them are empty.
    Tables blank(const std::vector<Span>& spans) const {
        Tables tables(spans.back().family + 1);
        for (const auto& [f, first, count] : spans)
            if (!tables[f].rows) tables[f] = Table(shapes_[f].first.size(), shapes_[f].second);
        return tables;
    }

    // A step's matrix with its results as the last reducers. The step holds if no row is left.
    Macaulay with_results(size_t s) const {
        Macaulay matrix = steps[s].matrix;
        u32 family = stages[s + 1];
        for (const auto& [leads, terms] : steps[s].families) {
            for (u32 i = 0; i < leads.size(); ++i) {
                const u32 start = shapes_[family].first[i], list = matrix.lists.size();
                if (i % Bundle::MOST_ROWS == 0)
                    matrix.reducers.push_back({family, list, start, u32(matrix.rows.size()), 0});
                matrix.rows.push_back({i, leads[i]}), ++matrix.reducers.back().count;
            }
            matrix.lists.push_back(terms), ++family;
        }
        return matrix;
    }

    // Appends to the equations' tables those of the first `count` steps. It fails if their rows do
    // not have the known shape here.
    bool replay(Tables& tables, size_t count, Context& context) const {
        for (size_t s = 0; s < count; ++s) {
            Elimination elimination(steps[s].matrix, tables, context);
            elimination.reduce_all();
            auto found = tables_of(by_lead(elimination.reduced_blocks()), steps[s].families,
                                   context.field, context.budget);
            if (!found) return false;
            std::move(found->begin(), found->end(), std::back_inserter(tables));
        }
        return true;
    }

    // For each stage, the most of its rows on a chain from a target of step s through reducers.
    // An entry of a reduced target is a sum of products along such chains.
    std::vector<u32> depths(size_t s, Job& job) const {
        const Macaulay& matrix = steps[s].matrix;
        std::vector<u32> found(s + 1);
        for (size_t stage = 0; stage <= s; ++stage, job.poll()) {
            auto counts = [&](const Bundle& bundle) {
                return stages[stage] <= bundle.family && bundle.family < stages[stage + 1];
            };
            if (std::none_of(matrix.reducers.begin(), matrix.reducers.end(), counts) &&
                std::none_of(matrix.targets.begin(), matrix.targets.end(), counts))
                continue;
            std::vector<u32> from(matrix.columns);
            auto depth = [&](const Bundle& bundle) {
                u32 most = 0;
                for (size_t j = 0; j < matrix.length(bundle); ++j)
                    most = std::max(most, from[matrix.columns_of(bundle)[j]]);
                return most + counts(bundle);
            };
            for (auto bundle = matrix.reducers.rbegin(); bundle != matrix.reducers.rend(); ++bundle)
                for (u32 i = 0, own = depth(*bundle); i < bundle->count; ++i)
                    from[matrix.rows[bundle->first + i].lead] = own;
            for (const Bundle& target : matrix.targets) {
                const u32 lead = matrix.rows[target.first].lead;
                found[stage] =
                    std::max({found[stage], depth(target), lead == NONE ? 0 : from[lead]});
            }
        }
        return found;
    }

private:
    std::vector<std::pair<std::vector<u32>, size_t>> shapes_;  // each table's starts and width
};

}  // namespace f4
