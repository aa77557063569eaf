// The reduced echelon form of a matrix's targets, modulo its reducers. That form is unique, so it
// depends neither on the threads nor on the random numbers.
#pragma once

#include <map>

#include "f4/sheet.hpp"

namespace f4 {

// What a run works with.
class Context {
public:
    Context(const Field& field, Job& job, Budget& budget, int threads)
        : field(field), job(job), budget(budget), threads(threads) {}

    const Field& field;
    Job& job;
    Budget& budget;
    const size_t threads;

    // Only the calling thread may ask for a worker's multiplier the first time.
    Multiplier& multiplier(size_t worker) {
        while (multipliers_.size() <= worker) multipliers_.push_back(multiplier_for(field));
        return *multipliers_[worker];
    }

private:
    std::vector<std::unique_ptr<Multiplier>> multipliers_;
};

class Elimination {
public:
    // The rank is known to be at most `bound`.
    Elimination(const Macaulay& matrix, const Tables& tables, Context& context,
                std::optional<size_t> bound = {})
        : matrix_(matrix),
          tables_(tables),
          context_(context),
          field_(context.field),
          job_(context.job),
          loan_(context.budget),
          bound_(std::min(
              {bound.value_or(matrix.columns), matrix.targets.size(), matrix.free.size()})),
          lanes_(std::min(context.multiplier(0).most_lanes, whole_lanes(matrix.targets.size()))),
          blocks_(bound_) {
        const size_t work = (matrix.entries + matrix.free.size() * bound_) * matrix.targets.size();
        sheets_.resize(std::clamp<size_t>(work * field_.cells / THREAD_WORK, 1, context.threads));
        const size_t each =
            Sheet::bytes(context.multiplier(sheets_.size() - 1), matrix.columns, lanes_);
        loan_.take(sheets_.size() * each, "the next matrix");
    }

    std::vector<u32> useful;  // after reduce_all() alone: the targets that were independent

    // Most targets reduce to zero, so a few random combinations span them all. Returns whether they
    // reach the bound, which proves that.
    bool reach_bound() {
        if (2 * (bound_ + spare_rows(LIKELY_BITS)) > matrix_.targets.size()) return false;
        return reduce_mixtures(bound_ + spare_rows(LIKELY_BITS) - 1), rank_ == bound_;
    }

    // The same without a bound, until so many have been dependent that a miss is most unlikely.
    bool reach_likely_rank() {
        if (matrix_.targets.size() < 2 * (lanes_ + spare_rows(SURE_BITS))) return false;
        while (rank_ < bound_ && mixed_ < rank_ + spare_rows(SURE_BITS))
            reduce_mixtures(sheets_.size() * (mixed_ ? lanes_ : LANE_STEP));
        return true;
    }

    void reduce_all() {
        in_blocks(matrix_.targets.size(), [&](Sheet& sheet, size_t first, size_t count) {
            const Element minus_one = field_.negative(field_.one());
            for (size_t lane = 0; lane < count; ++lane) {
                const Bundle& target = matrix_.targets[first + lane];
                const u32 lead = matrix_.rows[target.first].lead;
                sheet.write(lane, matrix_.columns_of(target), row(target, 0),
                            matrix_.length(target));
                if (lead != NONE) sheet.write(lane, &lead, minus_one.data(), 1);
            }
            reduce(sheet, first);
        });
    }

    // Clears from each block the leads of the later ones. The blocks last as long as this does.
    const std::vector<Block>& reduced_blocks() {
        blocks_.resize(count_);
        std::vector<Block> reduced(std::max<size_t>(count_, 1) - 1);
        on_sheets(reduced.size(), [&](Sheet& sheet, size_t b) {
            const Block& block = blocks_[b];
            sheet.open(block.leads.size());
            for (size_t i = 0; i < block.leads.size(); ++i)
                sheet.write(i, block.columns.data(), block.table[i], block.columns.size());
            for (size_t later = b + 1; later < blocks_.size(); ++later) sheet.clear(blocks_[later]);
            reduced[b] = sheet.close(matrix_.free, loan_), reduced[b].leads = block.leads;
        });
        std::move(reduced.begin(), reduced.end(), blocks_.begin());
        return sheets_.clear(), blocks_;
    }

private:
    static constexpr size_t THREAD_WORK = 1 << 22, LIKELY_BITS = 8, SURE_BITS = 48;

    // So many random rows all fall into a proper subspace with probability 2^-bits at most.
    size_t spare_rows(size_t bits) const { return ceil_divide(bits, field_.bits()); }

    const Cell* row(const Bundle& bundle, size_t i) const {
        return tables_[bundle.family].at(matrix_.rows[bundle.first + i].member, bundle.start);
    }

    template <class Task>
    void on_sheets(size_t count, Task task) {
        std::atomic<size_t> next{0};
        job_.on_workers(std::min(sheets_.size(), count), [&](int worker) {
            for (size_t index; (index = next++) < count; job_.poll()) {
                auto& sheet = sheets_[worker];
                if (!sheet)
                    sheet = std::make_unique<Sheet>(field_, context_.multiplier(worker), job_,
                                                    matrix_.columns, lanes_);
                job_.report(double(index) / count), task(*sheet, index);
            }
        });
    }

    // Runs task(sheet, first, count) on equal shares of the rows, until the bound is reached.
    template <class Task>
    void in_blocks(size_t rows, Task task) {
        if (!rows) return;
        const size_t shares = ceil_divide(rows, lanes_ * sheets_.size()) * sheets_.size();
        const size_t size = whole_lanes(ceil_divide(rows, shares));
        on_sheets(ceil_divide(rows, size), [&](Sheet& sheet, size_t index) {
            const size_t first = index * size, count = std::min(size, rows - first);
            if (rank_ < bound_) sheet.open(count), task(sheet, first, count);
        });
    }

    void reduce_mixtures(size_t rows) {
        std::map<u32, std::vector<const Bundle*>> by_list;  // each by decreasing lead
        for (auto target = matrix_.targets.rbegin(); target != matrix_.targets.rend(); ++target)
            by_list[target->list].push_back(&*target);
        const u64 seed = std::random_device()();
        in_blocks(rows, [&](Sheet& sheet, size_t first, size_t) {
            std::mt19937_64 random(seed << 32 | first);
            for (const auto& [list, targets] : by_list)
                for (size_t done = 0; done < targets.size(); done += Bundle::MOST_ROWS)
                    mix(sheet, &targets[done], std::min(Bundle::MOST_ROWS, targets.size() - done),
                        random);
            reduce(sheet, first);
        });
        mixed_ += rows;
    }

    // The targets share a list of columns, and the first is the longest.
    void mix(Sheet& sheet, const Bundle* const* targets, size_t count, std::mt19937_64& random) {
        const Bundle& longest = *targets[0];
        auto own = [&](size_t i) { return matrix_.rows[targets[i]->first]; };
        sheet.mix(
            count, [&](size_t i) { return own(i).lead; },
            [&](size_t i) { return tables_[longest.family].at(own(i).member, longest.start); },
            matrix_.columns_of(longest), matrix_.length(longest), random);
    }

    // Reduces the sheet's rows, and keeps what is left as a block. `first` numbers its rows.
    void reduce(Sheet& sheet, size_t first) {
        for (const Bundle& bundle : matrix_.reducers)
            sheet.clear(
                bundle.count, [&](size_t i) { return matrix_.rows[bundle.first + i].lead; },
                [&](size_t i) { return row(bundle, i); }, matrix_.columns_of(bundle),
                matrix_.length(bundle));
        size_t done = 0;
        while (done < count_) sheet.clear(blocks_[done++]);
        const std::lock_guard lock(mutex_);
        while (done < count_) sheet.clear(blocks_[done++]);
        Block rest = sheet.close(matrix_.free, loan_);
        if (rest.columns.empty()) return;
        std::vector<u32> lanes;
        Block block = echelon_form(rest, lanes);
        if (lanes.empty()) return;
        if (rank_ + lanes.size() > bound_) throw std::logic_error("a rank is above its bound");
        rank_ += lanes.size(), blocks_[count_] = std::move(block), ++count_;
        for (u32 lane : lanes) useful.push_back(first + lane);
    }

    // Gauss and Jordan's elimination, which leaves -1 at each lead and then drops those columns.
    Block echelon_form(const Block& rows, std::vector<u32>& lanes) {
        const View table = rows.table;
        const size_t cells = field_.cells;
        std::vector<size_t> pivots;
        Element factor(cells), scaled(table.stride);
        auto clear = [&](size_t target, size_t lane, size_t pivot) {
            if (field_.is_zero(table.at(target, pivot))) return;
            copy_element(factor.data(), table.at(target, pivot), cells);
            field_.add_multiple(table.at(target, pivot), factor.data(), table.at(lane, pivot),
                                table.columns - pivot);
        };
        for (size_t lane = 0; lane < table.rows; ++lane, job_.poll()) {
            for (size_t i = 0; i < lanes.size(); ++i) clear(lane, lanes[i], pivots[i]);
            size_t pivot = 0;
            while (pivot < table.columns && field_.is_zero(table.at(lane, pivot))) ++pivot;
            if (pivot == table.columns) continue;
            field_.negative_inverse(factor.data(), table.at(lane, pivot));
            std::fill(scaled.begin(), scaled.end(), 0);
            field_.add_multiple(scaled.data(), factor.data(), table[lane], table.columns);
            table.copy_row(lane, scaled.data());
            for (u32 earlier : lanes) clear(earlier, lane, pivot);
            lanes.push_back(lane), pivots.push_back(pivot);
        }
        Block block;
        std::vector<u8> is_pivot(table.columns);
        for (size_t pivot : pivots)
            is_pivot[pivot] = true, block.leads.push_back(rows.columns[pivot]);
        ::Pairs kept;
        for (size_t j = 0; j < table.columns; ++j)
            if (!is_pivot[j]) kept.add(kept.size, j), block.columns.push_back(rows.columns[j]);
        block.table = Table(lanes.size(), kept.size, cells);
        for (size_t i = 0; i < lanes.size(); ++i) kept.copy(block.table[i], table[lanes[i]], cells);
        return block;
    }

    const Macaulay& matrix_;
    const Tables& tables_;
    Context& context_;
    const Field& field_;
    Job& job_;
    Budget::Loan loan_;
    const size_t bound_, lanes_;
    size_t mixed_ = 0;
    std::vector<std::unique_ptr<Sheet>> sheets_;
    std::mutex mutex_;           // for adding a block
    std::vector<Block> blocks_;  // the first count_; each is zero at the leads of those before it
    std::atomic<size_t> count_{0}, rank_{0};
};

}  // namespace f4
