// The memory of matrices.
#pragma once

#include <sys/mman.h>

#include <memory>

#include "common/basics.hpp"

using Cell = double;

// Blocks of zero cells. A large one asks for huge pages, since faults on small pages would take a
// third of the time; those that are never touched cost no memory.
class Pages {
public:
    struct Release {
        size_t mapped;
        void operator()(Cell* data) const {
            if (!mapped)
                delete[] data;
            else if (mapped == HUGE_PAGE && current_ && current_->spare_.size() < MOST_SPARE)
                current_->spare_.push_back(data);
            else
                munmap(data, mapped);
        }
    };
    using Block = std::unique_ptr<Cell, Release>;

    // While one lives, its thread uses the pages of dropped blocks again.
    Pages() : outer_(current_) { spare_.reserve(MOST_SPARE), current_ = this; }
    Pages(const Pages&) = delete;
    ~Pages() {
        current_ = outer_;
        for (Cell* page : spare_) munmap(page, HUGE_PAGE);
    }

    static constexpr size_t HUGE_PAGE = 1 << 21, MOST_SPARE = 8;

    // What a block of so many cells takes.
    static size_t bytes(size_t count) {
        const size_t size = count * sizeof(Cell);
        return size < HUGE_PAGE / 4 ? size : ceil_divide(size, HUGE_PAGE) * HUGE_PAGE;
    }

    static Block zeros(size_t count) {
        const size_t size = bytes(count);
        if (size < HUGE_PAGE) return {new Cell[count](), {0}};
        if (size == HUGE_PAGE && current_ && !current_->spare_.empty()) {
            Block block{current_->spare_.back(), {size}};
            current_->spare_.pop_back();
            return std::fill_n(block.get(), count, 0), std::move(block);
        }
        void* pages =
            mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (pages == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
        madvise(pages, size, MADV_HUGEPAGE);
#endif
        return {static_cast<Cell*>(pages), {size}};
    }

private:
    static inline thread_local Pages* current_ = nullptr;

    Pages* const outer_;
    std::vector<Cell*> spare_;
};
