#pragma once

#include <cstddef>
#include <vector>

namespace waveplace {

// Gives out numbers by rising key, and those of equal keys in their own order. It chooses between
// two children without a branch, which makes a search much faster than std::pop_heap does.
class MinHeap {
public:
    [[nodiscard]] bool empty() const { return entries_.empty(); }
    void clear() { entries_.clear(); }

    void push(double key, int number) {
        entries_.emplace_back();
        raise({key, number}, entries_.size() - 1);
    }

    int pop() {
        const int first = entries_.front().number;
        const std::size_t last = entries_.size() - 1;
        std::size_t hole = 0;
        for (std::size_t child = 1; child < last; child = (2 * hole) + 1) {
            child += is_before(entries_[child + 1], entries_[child]) & unsigned{child + 1 < last};
            entries_[hole] = entries_[child];
            hole = child;
        }
        raise(entries_[last], hole);
        entries_.pop_back();
        return first;
    }

private:
    struct Entry {
        double key;
        int number;
    };

    // 1 or 0.
    static unsigned is_before(Entry a, Entry b) {
        return unsigned{a.key < b.key} | (unsigned{a.key <= b.key} & unsigned{a.number < b.number});
    }

    void raise(Entry entry, std::size_t hole) {
        for (; hole > 0 && is_before(entry, entries_[(hole - 1) / 2]) != 0; hole = (hole - 1) / 2)
            entries_[hole] = entries_[(hole - 1) / 2];
        entries_[hole] = entry;
    }

    std::vector<Entry> entries_;
};

} // namespace waveplace
