// Light words of sparse checks: grow a cluster of faults, always mending an unsatisfied check.
#pragma once

#include <random>

#include "distance/bit_counts.hpp"
#include "distance/faults.hpp"

namespace distance {

// Sets of faults, as bits in whole cache lines.
class BitSets {
public:
    BitSets(size_t count, size_t faults)
        : words(ceil_divide(faults, 64 * LINE) * LINE), lines_(count * words / LINE) {}

    const size_t words;

    u64* operator[](size_t set) { return reinterpret_cast<u64*>(lines_.data()) + set * words; }
    const u64* operator[](size_t set) const {
        return reinterpret_cast<const u64*>(lines_.data()) + set * words;
    }

    static void insert(u64* set, u32 fault) { set[fault / 64] |= u64(1) << fault % 64; }
    static void erase(u64* set, u32 fault) { set[fault / 64] &= ~(u64(1) << fault % 64); }

private:
    static constexpr size_t LINE = 8;
    struct alignas(64) Line {
        u64 words[LINE];
    };
    std::vector<Line> lines_;
};

struct TannerGraph {
    explicit TannerGraph(const Faults& faults)
        : faults(faults), faults_of(faults.syndromes.width, faults.size()) {
        const SparseRows& sparse = faults.syndromes;
        for (u32 fault = 0; fault < faults.size(); ++fault) {
            heaviest = std::max<int>(heaviest, sparse.starts[fault + 1] - sparse.starts[fault]);
            for (u32 check : sparse[fault]) BitSets::insert(faults_of[check], fault);
        }
    }

    const Faults& faults;
    BitSets faults_of;
    int heaviest = 1;  // the most checks of a fault
};

// A node of the search tree: which child was taken at each depth.
using Route = std::vector<u32>;

// One thread's walk in the tree of clusters of at most `weight` faults.
//
// Any word that holds the cluster also holds a free fault of each unsatisfied check, so those of
// one check are the children. A child is no longer free for its later siblings, and so each word is
// reached once. A lightest word that counts has no part with a zero syndrome, so a cluster that
// closes is finished, unless all words are wanted.
//
// A check's reach is the most unsatisfied checks that one of its free faults touches, and its price
// is 1 / reach. No fault pays for more than 1, so at least the sum of the prices is still needed.
class alignas(64) ClusterWalk {
public:
    ClusterWalk(Job& job, Finds& finds, const TannerGraph& graph, int weight)
        : job_(job),
          finds_(finds),
          graph_(graph),
          faults_(graph.faults),
          weight_(weight),
          nodes_(weight + 1),
          free_(weight + 1, faults_.size()),
          syndrome_(faults_.syndromes.width),
          price_of_(syndrome_.size()),
          reach_(syndrome_.size()) {
        for (int size = 0; size <= weight; ++size)
            nodes_[size].checks.resize(std::min(size_t(size) * graph.heaviest, syndrome_.size()) +
                                       1);
    }

    // Searches all below a node. With `children`, it only appends the node's to them.
    void search(const Route& route, std::vector<Route>* children = nullptr) {
        const u32 leader = faults_.leaders[route[0]];
        std::fill_n(free_[0], leader / 64, 0);
        std::fill(free_[0] + leader / 64, free_[1], ~u64(0));
        free_[0][leader / 64] <<= leader % 64;
        nodes_[0].children = {leader}, nodes_[0].next_child = 0;
        with_bit_counts([&](auto counts) {
            if (graph_.heaviest <= FEW_LEVELS)
                walk<decltype(counts), FEW_LEVELS>(route, children);
            else
                walk<decltype(counts), MOST_LEVELS>(route, children);
        });
    }

private:
    static constexpr int FEW_LEVELS = 4, MOST_LEVELS = 8;  // greater reaches are not told apart
    static constexpr int ONE = 840;                        // in prices; each level divides it

    // A cluster, by its last fault. The first `unsatisfied` of `checks` are in use.
    struct Node {
        u32 fault = 0, next_child = 0, unsatisfied = 0;
        std::vector<u32> checks, children;
    };

    template <class Counts, int Levels>
    void walk(const Route& route, std::vector<Route>* found) {
        for (size_t size = 0;;) {
            Node& node = nodes_[size];
            if (node.next_child == node.children.size()) {
                if (!size--) return;
                remove(node.fault);
                continue;
            }
            const u32 child = node.next_child++, fault = node.children[child];
            BitSets::erase(free_[size], fault);
            if (size && size < route.size() && child != route[size]) continue;
            job_.poll_rarely(turns_);
            add(++size, fault);
            choose_children<Counts, Levels>(size);
            if (found && size == route.size()) list_children(route, *found);
        }
    }

    __attribute__((noinline)) void list_children(const Route& route, std::vector<Route>& found) {
        for (Node& node = nodes_[route.size()]; node.next_child < node.children.size();)
            found.emplace_back(route).push_back(node.next_child++);
    }

    void add(size_t size, u32 fault) {
        const SparseRows& sparse = faults_.syndromes;
        const Node& parent = nodes_[size - 1];
        Node& node = nodes_[size];
        const u32 modulus = faults_.modulus;
        u32 *const syndrome = syndrome_.data(), *const checks = node.checks.data(), count = 0;
        for (u32 i = sparse.starts[fault], end = sparse.starts[fault + 1]; i < end; ++i) {
            const u32 check = sparse.columns[i], sum = syndrome[check] + sparse.digits[i];
            checks[count] = check, count += !syndrome[check];
            syndrome[check] = std::min(sum, sum - modulus);
        }
        for (u32 i = 0, end = parent.unsatisfied; i < end; ++i) {
            const u32 check = parent.checks[i];
            checks[count] = check, count += syndrome[check] != 0;
        }
        node.fault = fault, node.unsatisfied = count, node.next_child = 0;
        node.children.clear();
    }

    void remove(u32 fault) {
        const SparseRows& sparse = faults_.syndromes;
        const u32 modulus = faults_.modulus;
        for (u32 i = sparse.starts[fault], end = sparse.starts[fault + 1]; i < end; ++i) {
            const u32 difference = syndrome_[sparse.columns[i]] - sparse.digits[i];
            syndrome_[sparse.columns[i]] = std::min(difference, difference + modulus);
        }
    }

    template <class Counts, int Levels>
    void choose_children(size_t size) {
        Node& node = nodes_[size];
        const i64 left = weight_ - size;
        if (node.unsatisfied > left * graph_.heaviest) return;
        u64* const free = inherit_free<Counts>(size);
        if (!node.unsatisfied) return close(size);

        find_reaches<Counts, Levels>(node, free);
        i64 prices[Levels + 1] = {ONE * (left + 1)};
        for (int reach = 1; reach <= Levels; ++reach) prices[reach] = ONE / reach;
        if (graph_.heaviest > Levels) prices[Levels] = ONE / graph_.heaviest;
        i64 slack = left * ONE;
        for (u32 i = 0; i < node.unsatisfied; ++i) slack -= prices[reach_[i]];
        if (slack < 0) return;

        for (u32 i = 0; i < node.unsatisfied; ++i) price_of_[node.checks[i]] = prices[reach_[i]];
        const u64* const chosen = graph_.faults_of[tightest_check<Counts>(node, free)];
        for (size_t word = 0; word < free_.words; ++word)
            for (u64 bits = chosen[word] & free[word]; bits; bits &= bits - 1) {
                const u32 fault = word * 64 + __builtin_ctzll(bits);
                if (ONE - paid_by(fault) <= slack)
                    node.children.push_back(fault);
                else
                    BitSets::erase(free, fault);
            }
        for (u32 i = 0; i < node.unsatisfied; ++i) price_of_[node.checks[i]] = 0;
    }

    // The parent's free faults, without the others of the new fault's place.
    template <class Counts>
    u64* inherit_free(size_t size) {
        using Vector = typename Counts::Vector;
        u64 *const free = free_[size], *const inherited = free_[size - 1];
        for (size_t word = 0, end = free_.words; word < end; word += Counts::size)
            *(Vector*)&free[word] = *(const Vector*)&inherited[word];
        const u32 fault = nodes_[size].fault, end = faults_.next_place[fault];
        for (u32 rival = end; rival-- && faults_.next_place[rival] == end;)
            if (rival != fault) BitSets::erase(free, rival);
        return free;
    }

    template <class Counts, int Levels>
    void find_reaches(const Node& node, const u64* free) {
        using Vector = typename Counts::Vector;
        const u32 *const checks = node.checks.data(), count = node.unsatisfied;
        const size_t words = free_.words;
        u32* const reach = reach_.data();
        for (size_t word = 0; word < words; word += Counts::size) {
            const u64* const rows = graph_.faults_of[0] + word;
            Vector above[Levels] = {};  // the faults that touch more than 0, 1, ... of the checks
            for (u32 i = 0; i < count; ++i) {
                const Vector row = *(const Vector*)&rows[checks[i] * words];
                for (int level = Levels - 1; level; --level) above[level] |= above[level - 1] & row;
                above[0] |= row;
            }
            for (Vector& faults : above) faults &= *(const Vector*)&free[word];
            if (word && !Counts::meet(above[0], above[0])) continue;
            for (u32 i = 0; i < count; ++i) {
                const Vector row = *(const Vector*)&rows[checks[i] * words];
                u32 levels = 0;
                for (const Vector& faults : above) levels += Counts::meet(row, faults);
                reach[i] = word ? std::max(reach[i], levels) : levels;
            }
        }
    }

    // The unsatisfied check with the fewest free faults; of several, the one that came last.
    template <class Counts>
    u32 tightest_check(const Node& node, const u64* free) const {
        using Vector = typename Counts::Vector;
        u64 best = ~u64(0);
        for (u32 i = 0; i < node.unsatisfied; ++i) {
            const u64* const row = graph_.faults_of[node.checks[i]];
            Vector counts = {};
            for (size_t word = 0; word < free_.words; word += Counts::size)
                Counts::add_count(counts, *(const Vector*)&row[word] & *(const Vector*)&free[word]);
            u64 total = 0;
            for (int lane = 0; lane < Counts::size; ++lane) total += counts[lane];
            best = std::min(best, total << 32 | i);
        }
        return node.checks[u32(best)];
    }

    int paid_by(u32 fault) const {
        int paid = 0;
        for (u32 check : faults_.syndromes[fault]) paid += price_of_[check];
        return paid;
    }

    __attribute__((noinline)) void close(size_t size) {
        std::vector<u64> cluster;
        for (size_t i = 1; i <= size; ++i) cluster.push_back(nodes_[i].fault);
        if (faults_.counts(cluster)) finds_.offer(cluster, size);
        if (size == weight_ || !finds_.is_listing()) return;
        for (u32 fault = 0; fault < faults_.size(); ++fault)
            if (free_[size][fault / 64] >> fault % 64 & 1) nodes_[size].children.push_back(fault);
    }

    Job& job_;
    Finds& finds_;
    const TannerGraph& graph_;
    const Faults& faults_;
    const int weight_;
    std::vector<Node> nodes_;  // the clusters of the first 0, 1, 2, ... faults
    BitSets free_;
    std::vector<u32> syndrome_, price_of_, reach_;
    u64 turns_ = 0;
};

inline std::vector<Route> roots(const Faults& faults) {
    std::vector<Route> routes;
    for (u32 leader = 0; leader < faults.leaders.size(); ++leader) routes.push_back({leader});
    return routes;
}

inline std::vector<Route> next_depth(ClusterWalk& walk, const std::vector<Route>& routes) {
    std::vector<Route> children;
    for (const Route& route : routes) walk.search(route, &children);
    return children;
}

inline void grow_clusters(Job& job, Share share, Finds& finds, const Faults& faults, int weight) {
    constexpr u64 TASKS = 1024, TASKS_PER_SHARE = 16;
    const TannerGraph graph(faults);
    std::vector<std::optional<ClusterWalk>> walks(job.threads);
    walks[0].emplace(job, finds, graph, weight);
    std::vector<Route> routes = roots(faults);
    while (!routes.empty() && routes.size() < TASKS + TASKS_PER_SHARE * share.count)
        routes = next_depth(*walks[0], routes);
    share.for_each(job, routes.size(), [&](u64 task, int worker) {
        if (!walks[worker]) walks[worker].emplace(job, finds, graph, weight);
        walks[worker]->search(routes[task]);
    });
}

// About how many nodes grow_clusters() would visit, from a sample of the nodes at each depth.
inline double count_clusters(Job& job, const Faults& faults, int weight) {
    constexpr size_t SAMPLE = 128;
    const TannerGraph graph(faults);
    Finds nothing(0, 0, 0);
    ClusterWalk walk(job, nothing, graph, weight);
    std::mt19937_64 chance;
    double scale = 1, total = 0;
    for (std::vector<Route> routes = roots(faults); !routes.empty();) {
        std::vector<Route> kept;
        std::sample(routes.begin(), routes.end(), std::back_inserter(kept), SAMPLE, chance);
        scale *= double(routes.size()) / kept.size();
        total += scale * kept.size();
        routes = next_depth(walk, kept);
    }
    return total;
}

}  // namespace distance
