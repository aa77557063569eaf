// Faugère's F4: take the pairs of the lowest degree, build their matrix, reduce it, and add what is
// left to the basis.
#pragma once

#include "f4/hilbert.hpp"
#include "f4/pairs.hpp"
#include "f4/preprocessing.hpp"
#include "f4/trace.hpp"

namespace f4 {

// The matrix that is being reduced.
struct Status {
    i64 degree = 0;
    size_t rows = 0, columns = 0;
};

class Run {
public:
    // Without `proof`, random combinations may stand for a matrix's rows. With a trace, the run is
    // recorded there.
    Run(Monomials& monomials, Context& context, Status& status, bool proof, Trace* trace)
        : basis(monomials),
          context_(context),
          status_(status),
          proof_(proof),
          trace_(trace),
          pairs_(basis, context.budget) {}

    Basis basis;
    Tables tables;

    // The terms decrease.
    void add_equation(std::vector<Monomial> terms, Table coefficients) {
        degrees_.push_back(highest_degree(terms));
        pairs_.add_equation({u32(tables.size()), 0}, degrees_.back());
        add_family({std::move(terms), {NONE}, {0}}, std::move(coefficients));
    }

    // Leaves the reduced basis in basis.minimal, by increasing lead. Where the equations are
    // `homogenized` by the last variable, that is set to 1 at the end.
    void complete(bool homogenized) {
        if (trace_) trace_->end_stage();
        HilbertBound hilbert(basis, degrees_);
        while (!pairs_.empty()) {
            const std::vector<Pair> pairs = pairs_.take_lowest_degree();
            status_.degree = pairs[0].degree;
            const auto bound =
                has_fallen_ ? std::nullopt : hilbert.most_new(status_.degree, widest_);
            if (bound != size_t(0)) insert(reduce(request_for(pairs), bound));
        }
        if (homogenized) basis.dehomogenize(), note_fall();
        reduce_tails();
    }

    // Records a last step, which gives nothing exactly if the result is a Gröbner basis whose ideal
    // holds the equations.
    void record_closing_step() {
        const std::vector<Basis::Element> result = std::exchange(basis.minimal, {});
        for (const Basis::Element& element : result)
            pairs_.insert(element.member, 0), context_.job.poll();
        for (u32 f = 0; f < degrees_.size(); ++f) pairs_.add_equation({f, 0}, 0);
        Budget::Loan loan(context_.budget);
        Preprocessing built(basis, request_for(pairs_.take_all()), context_.job, loan, places_);
        record(std::move(built.matrix), {});
    }

private:
    i64 highest_degree(const std::vector<Monomial>& terms) const {
        i64 degree = 0;
        for (Monomial m : terms) degree = std::max(degree, basis.monomials.degree(m));
        return degree;
    }

    void add_family(Family family, Table table) {
        if (trace_) trace_->add_family(family);
        basis.families.push_back(std::move(family)), tables.push_back(std::move(table));
    }

    void record(Macaulay matrix, std::vector<Outline> outlines) {
        size_t cells = matrix.columns + 2 * matrix.rows.size();
        for (const auto& list : matrix.lists) cells += list.size();
        context_.budget.take(cells * sizeof(u32), "the trace");
        trace_->steps.push_back({std::move(matrix), std::move(outlines)}), trace_->end_stage();
    }

    // Of the multiples that share an lcm, one is its reducer and the others are targets.
    Request request_for(const std::vector<Pair>& pairs) {
        Request request;
        std::vector<std::pair<Monomial, Member>> halves;
        for (const Pair& pair : pairs) {
            if (pair.lcm == NONE)
                request.targets.push_back({Monomials::ONE, pair.first});
            else
                halves.push_back({pair.lcm, pair.first}), halves.push_back({pair.lcm, pair.second});
        }
        std::sort(halves.begin(), halves.end());
        halves.erase(std::unique(halves.begin(), halves.end()), halves.end());
        for (const auto& [lcm, member] : halves)
            if (!request.reducers.try_emplace(lcm, member).second)
                request.targets.push_back(
                    {basis.monomials.quotient(lcm, basis.lead(member)), member});
        return request;
    }

    // The reduced echelon form of the targets, as new members by decreasing lead.
    std::vector<Member> reduce(Request request, std::optional<size_t> bound) {
        Budget::Loan loan(context_.budget);
        Preprocessing built(basis, request, context_.job, loan, places_);
        const Macaulay& matrix = built.matrix;
        status_.rows = matrix.rows.size(), status_.columns = matrix.columns;
        widest_ = std::max<size_t>(widest_, matrix.columns);

        Elimination elimination(matrix, tables, context_, bound);
        const bool mixtures_suffice =
            !trace_ && !request.keeps_leads &&
            ((bound && elimination.reach_bound()) || (!proof_ && elimination.reach_likely_rank()));
        if (!mixtures_suffice) elimination.reduce_all();
        // A trace keeps only the targets that gave something, and the reducers that those need.
        if (trace_ && elimination.useful.size() < request.targets.size()) {
            std::vector<Multiple> useful;
            for (u32 i : elimination.useful) useful.push_back(request.targets[built.sequence[i]]);
            request.targets = std::move(useful);
            return request.targets.empty() ? std::vector<Member>() : reduce(std::move(request), {});
        }

        const std::vector<ReducedRow> rows = by_lead(elimination.reduced_blocks());
        std::vector<Outline> outlines = outlines_of(rows, context_.field);
        Tables found = tables_of(rows, outlines, context_.field, context_.budget).value();
        std::vector<Member> members;
        for (size_t i = 0; i < outlines.size(); ++i) {
            for (u32 row = 0; row < found[i].rows; ++row)
                members.push_back({u32(tables.size()), row});
            add_family(family_of(outlines[i], built.monomials), std::move(found[i]));
        }
        if (trace_) record(std::move(built.matrix), std::move(outlines));
        std::sort(members.begin(), members.end(), [&](Member a, Member b) {
            return basis.monomials.greater(basis.lead(a), basis.lead(b));
        });
        return members;
    }

    void note_fall() {
        has_fallen_ = true;
        if (trace_) trace_->falling_steps = trace_->steps.size();
    }

    // By decreasing lead, so that no lead in the basis divides a new one.
    void insert(const std::vector<Member>& members) {
        const Monomials& monomials = basis.monomials;
        auto falls = [&](Member member) {
            return !monomials.is_graded() || monomials.degree(basis.lead(member)) < status_.degree;
        };
        if (std::any_of(members.begin(), members.end(), falls)) note_fall();
        if (!members.empty() && basis.lead(members.back()) == Monomials::ONE)
            return pairs_.clear(), basis.add(members.back(), 0);
        for (Member member : members) {
            i64 excess = 0;
            if (!monomials.is_graded()) {
                const i64 sugar =
                    std::max(status_.degree, highest_degree(basis.families[member.family].terms));
                excess = std::max<i64>(0, sugar - monomials.degree(basis.lead(member)));
            }
            pairs_.insert(member, excess), context_.job.poll();
        }
    }

    // Without a fall, no lead is found after a polynomial that it would reduce.
    void reduce_tails() {
        if (has_fallen_) {
            Request request{{}, {}, true};
            for (const auto& element : basis.minimal)
                request.targets.push_back({Monomials::ONE, element.member});
            const std::vector<Member> members = reduce(std::move(request), {});
            basis.minimal.clear();
            for (Member member : members) basis.add(member, 0), context_.job.poll();
        }
        std::sort(basis.minimal.begin(), basis.minimal.end(), [&](const auto& a, const auto& b) {
            return basis.monomials.greater(b.lead, a.lead);
        });
    }

    Context& context_;
    Status& status_;
    const bool proof_;
    Trace* const trace_;
    Pairs pairs_;
    std::vector<i64> degrees_;  // of the equations
    std::vector<u32> places_;   // for Preprocessing
    size_t widest_ = 0;
    bool has_fallen_ = false;  // whether a lead was below its pair's degree, or had no grading
};

}  // namespace f4
