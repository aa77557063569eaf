// What every kernel shares: threads, Ctrl-C, progress and the choice of vector instructions.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <future>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <thread>
#include <utility>
#include <vector>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace py = pybind11;

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i64 = std::int64_t;
using u128 = unsigned __int128;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
Array<T> to_array(const std::vector<T>& values, std::vector<py::ssize_t> shape = {}) {
    if (shape.empty()) shape.push_back(values.size());
    Array<T> array(shape);
    std::copy(values.begin(), values.end(), array.mutable_data());
    return array;
}

inline u64 ceil_divide(u64 a, u64 b) { return (a + b - 1) / b; }

// Vector instructions. Code is compiled once per width, and the processor picks at run time.

template <int Bytes>
struct Simd {
    static constexpr int bytes = Bytes;
};

template <class T, int Bytes>
struct VectorOf {
    typedef T type __attribute__((vector_size(Bytes), aligned(1), may_alias));
};

template <class T, int Bytes>
using Lanes = typename VectorOf<T, Bytes>::type;

#if defined(__x86_64__)
#define AVX2 __attribute__((target("avx2,fma,bmi2,popcnt")))
#define AVX512 \
    __attribute__((target("avx2,fma,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vnni")))

inline int widest_supported() {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !__builtin_cpu_supports("bmi2"))
        return 16;
    const bool wide = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vnni");
    return wide ? 64 : 32;
}

template <class Body>
AVX2 __attribute__((flatten, noinline)) void run_with_avx2(Body& body) {
    body(Simd<32>());
}

template <class Body>
AVX512 __attribute__((flatten, noinline)) void run_with_avx512(Body& body) {
    body(Simd<64>());
}
#else
inline int widest_supported() { return 16; }
#endif

// The width in use. The variable lowers it, so that tests can reach every path on one machine.
inline int vector_bytes() {
    static const char* const limit = std::getenv("SAGE_FGLM_VECTOR_BYTES");
    static const int bytes = std::clamp(limit ? std::atoi(limit) : 64, 16, widest_supported());
    return bytes;
}

// Work that waits for memory gains nothing from 64 bytes, so a caller has to ask for them.
template <int MostBytes = 32, class Body>
void vectorized(Body body) {
#if defined(__x86_64__)
    if constexpr (MostBytes >= 64)
        if (vector_bytes() >= 64) return run_with_avx512(body);
    if (vector_bytes() >= 32) return run_with_avx2(body);
#endif
    body(Simd<16>());
}

// One call from Python. Make it while holding the GIL; its work runs without the GIL.
class Job {
public:
    Job(int threads, py::object progress)
        : threads(std::max(threads, 1)), progress_(std::move(progress)) {}

    const int threads;

    // Long loops call this. The calling thread looks for Ctrl-C; the others, for a failed sibling.
    void poll() {
        if (failed_.load(std::memory_order_relaxed)) throw Cancelled();
        if (std::this_thread::get_id() != caller_ || Clock::now() < due_) return;
        py::gil_scoped_acquire gil;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        if (!progress_.is_none()) progress_(done_.load());
        due_ = Clock::now() + POLL_INTERVAL;
    }

    // As poll(), for loops whose turns are too short to look at the clock.
    void poll_rarely(u64& turns) {
        if (++turns % 4096 == 0) poll();
    }

    void report(double done) { done_.store(done, std::memory_order_relaxed); }

    // Makes the next for_each() report its progress as this part of the whole job.
    void next_part(double start, double share) { start_ = start, share_ = share; }

    // Runs task(index, worker) for each index below count, and reports the share that is done.
    template <class Task>
    void for_each(u64 count, Task task) {
        std::atomic<u64> next{0};
        on_workers(std::min<u64>(threads, count), [&](int worker) {
            for (u64 index; (index = next++) < count;) {
                task(index, worker);
                report(start_ + share_ * index / count);
                poll();
            }
        });
    }

    // Runs task(begin, end, worker) on pieces of the range [0, count).
    template <class Task>
    void for_ranges(u64 count, u64 piece, Task task) {
        for_each(ceil_divide(count, piece), [&](u64 index, int worker) {
            task(index * piece, std::min(count, (index + 1) * piece), worker);
        });
    }

    // Runs work(worker) on so many threads. All have ended when this returns or throws.
    template <class Work>
    void on_workers(int workers, Work work) {
        std::exception_ptr failure;
        auto guarded = [&](auto action) {
            try {
                action();
            } catch (const Cancelled&) {
            } catch (...) {
                if (!failed_.exchange(true)) failure = std::current_exception();
            }
        };
        std::vector<std::future<void>> helpers;
        guarded([&] {
            for (int worker = 1; worker < workers; ++worker)
                helpers.push_back(std::async(std::launch::async,
                                             [&, worker] { guarded([&] { work(worker); }); }));
            work(0);
        });
        for (auto& helper : helpers)
            while (helper.wait_for(POLL_INTERVAL) != std::future_status::ready)
                guarded([&] { poll(); });
        helpers.clear();
        if (failure) std::rethrow_exception(failure);
    }

private:
    using Clock = std::chrono::steady_clock;
    struct Cancelled {};
    static constexpr std::chrono::milliseconds POLL_INTERVAL{40};

    py::object progress_;
    std::thread::id caller_ = std::this_thread::get_id();
    Clock::time_point due_ = Clock::now() + POLL_INTERVAL;
    std::atomic<bool> failed_{false};
    std::atomic<double> done_{0};
    double start_ = 0, share_ = 1;
};

// Runs work() without the GIL and returns its result.
template <class Work>
auto without_gil(Work work) {
    py::gil_scoped_release release;
    return work();
}
