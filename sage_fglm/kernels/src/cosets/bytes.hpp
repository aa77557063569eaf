// The bytes of a table: in memory, or in a file from which blocks are copied when first read.
//
// A saved table is not mapped, since another program could shorten or change the file under it.
#pragma once

#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "common/basics.hpp"

class TableBytes {
public:
    // The caller keeps the file open. `fetch` gives a block, or throws if it fails its checksum.
    struct File {
        int descriptor;
        u64 offset;
        std::function<std::string(u64)> fetch;
    };

    // The caller keeps `data` alive.
    TableBytes(u8* data, u64 size) : size(size), data_(data) {}

    // Copies at most `memory` bytes. Other blocks are read from the file each time.
    TableBytes(File file, u64 size, u64 memory)
        : size(size),
          data_(reserve(size)),
          file_(std::move(file)),
          states_(new std::atomic<u64>[ceil_divide(size, BLOCK)]()),
          room_(memory / BLOCK) {}

    ~TableBytes() {
        if (states_) munmap(data_, size);
    }

    const u64 size;

    // All the bytes, unless they are in a file.
    u8* in_memory() const { return states_ ? nullptr : data_; }

    template <class T>
    T read(u64 index) const {
        const u64 offset = index * sizeof(T);
        INVARIANT(offset + sizeof(T) <= size);
        const bool ready =
            !states_ || states_[offset / BLOCK].load(std::memory_order_acquire) == COPIED;
        return *reinterpret_cast<const T*>(ready ? data_ + offset : from_file(offset));
    }

private:
    static constexpr u64 BLOCK = 1 << 16, PAGE = 512;
    // Any other state is when the file had last changed, as the block passed its checksum.
    static constexpr u64 COPIED = 1, UNKNOWN = ~u64(0);

    static u8* reserve(u64 size) {
        constexpr int FLAGS = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
        void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE, FLAGS, -1, 0);
        if (start == MAP_FAILED) throw std::bad_alloc();
        return static_cast<u8*>(start);
    }

    u64 last_change() const {
        struct stat status;
        if (fstat(file_.descriptor, &status)) return UNKNOWN;
#ifdef __APPLE__
        return status.st_ctime * 1'000'000'000ull + status.st_ctimespec.tv_nsec;
#else
        return status.st_ctime * 1'000'000'000ull + status.st_ctim.tv_nsec;
#endif
    }

    // The result is good until this thread's next read.
    __attribute__((noinline)) const u8* from_file(u64 offset) const {
        static thread_local struct {
            u64 owner, start;
            alignas(8) u8 bytes[PAGE];
        } page;
        const u64 block = offset / BLOCK, start = offset - offset % PAGE;
        if (page.owner == identity_ && page.start == start) return page.bytes + offset % PAGE;
        const u64 length = std::min(PAGE, size - start), checked = states_[block];
        page.owner = 0;
        if (!checked || checked == UNKNOWN ||
            u64(pread(file_.descriptor, page.bytes, length, file_.offset + start)) != length ||
            last_change() != checked)
            std::memcpy(page.bytes, check(block).data() + start % BLOCK, length);
        page.owner = identity_, page.start = start;
        return page.bytes + offset % PAGE;
    }

    // Fetches a block, and keeps it if there is room.
    std::string check(u64 block) const {
        const u64 changed = last_change();
        const std::string bytes = file_.fetch(block);  // it takes the GIL, so the lock comes later
        if (bytes.size() != std::min(BLOCK, size - block * BLOCK))
            throw std::length_error("a block has the wrong size");
        const std::lock_guard<std::mutex> guard(lock_);
        if (states_[block] == COPIED) return bytes;
#ifdef MADV_POPULATE_WRITE  // one call is quicker than a fault for each page
        if (room_) madvise(data_ + block * BLOCK, bytes.size(), MADV_POPULATE_WRITE);
#endif
        if (room_) std::memcpy(data_ + block * BLOCK, bytes.data(), bytes.size());
        states_[block] = room_ ? COPIED : changed;
        room_ -= room_ > 0;
        return bytes;
    }

    static u64 new_identity() {
        static std::atomic<u64> count{0};
        return ++count;
    }

    u8* const data_;
    const File file_{};
    const std::unique_ptr<std::atomic<u64>[]> states_;
    const u64 identity_ = new_identity();
    mutable std::mutex lock_;
    mutable u64 room_ = 0;
};
