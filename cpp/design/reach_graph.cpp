#include "design/reach_graph.h"

#include "support/min_heap.h"

#include <algorithm>
#include <utility>

namespace waveplace::design {

ReachGraph::ReachGraph(const Problem& problem)
    : problem_(problem), spans_(problem.nodes()), signal_spans_(problem.nodes()),
      longest_span_(problem.nodes(), -1), gaps_(problem.nodes(), {}),
      arcs_(problem.tiers(), {problem.nodes(), infinity}) {
    for (int tier = 0; tier < problem.tiers(); ++tier)
        for (const int mode : problem.modes_of(tier)) {
            const std::int64_t reach = problem.modes()[mode].reach;
            longest_reach_ = std::max(longest_reach_, reach);
            plateau_ = std::max(plateau_, reach < unlimited ? reach + 1 : 0);
        }
}

void ReachGraph::set_prices(const std::vector<double>& prices, Control& control,
                            const std::vector<double>& end_prices) {
    if (prices == prices_ && end_prices == end_prices_ && work_ > 0)
        return;
    prices_ = prices;
    end_prices_ = end_prices;
    double sum = 0, length = 0;
    for (int link = 0; link < problem_.links(); ++link)
        if (prices[link] < infinity) {
            sum += prices[link];
            length += static_cast<double>(problem_.length(link));
        }
    price_by_length_ = length > 0 ? sum / length : 0;
    tie_ = 0.5 / (sum + problem_.unit_cost());
    parallel_for(spans_.size(), control, [&](std::size_t source, int) {
        find_spans(static_cast<int>(source));
        if (problem_.has_signals())
            find_signal_spans(static_cast<int>(source));
    });
    for (const auto& spans : spans_)
        work_ += std::ssize(spans);
    for (const auto& by_mode : signal_spans_)
        for (const SignalSpans& spans : by_mode)
            work_ += spans.work();
}

void ReachGraph::find_spans(int source) {
    const int nodes = problem_.nodes();
    int* longest = longest_span_[source];
    std::fill_n(longest, nodes, -1);
    std::fill_n(gaps_[source], nodes, Gap());
    for (auto& arcs : arcs_)
        std::fill_n(arcs[source], nodes, infinity);
    std::vector<Span>& spans = spans_[source];
    spans.assign(1, {-1, -1, -1, 0, 0});
    const auto is_beaten = [&](int node, double price) {
        return longest[node] >= 0 && spans[longest[node]].price <= price;
    };
    MinHeap heap;
    heap.push(0, 0);
    while (!heap.empty()) {
        const int index = heap.pop();
        const Span span = spans[index];
        const int node = span.link < 0 ? source : problem_.target(span.link);
        if (is_beaten(node, span.price))
            continue;
        spans[index].rival = std::exchange(longest[node], index);
        gaps_[source][node] = {std::min(gaps_[source][node].length, span.length), span.price};
        for (int tier = 0; tier < problem_.tiers(); ++tier)
            for (const int each : problem_.modes_of(tier))
                if (problem_.modes()[each].reaches(span.length) && !problem_.signal(each))
                    arcs_[tier][source][node] =
                        std::min(arcs_[tier][source][node], cost(source, node, each, span.price));
        for (const int link : problem_.network().leaving(node)) {
            const std::int64_t length = std::min(span.length + problem_.length(link), plateau_);
            const double price = span.price + prices_[link];
            if (length > longest_reach_ || price == infinity ||
                is_beaten(problem_.target(link), price))
                continue;
            // Lengths are whole, so the price only breaks their ties.
            heap.push(static_cast<double>(length) + (price * tie_), static_cast<int>(spans.size()));
            spans.push_back({link, index, -1, length, price});
        }
    }
}

void ReachGraph::find_signal_spans(int source) {
    std::vector<SignalSpans>& by_mode = signal_spans_[source];
    by_mode.resize(problem_.modes().size());
    for (int mode = 0; mode < std::ssize(by_mode); ++mode) {
        SignalSpans::Cap cap;
        if (const std::int64_t reach = problem_.modes()[mode].reach; reach < unlimited)
            cap = {problem_.optics().length, reach};
        if (const SignalReach* signal = problem_.signal(mode))
            by_mode[mode] = SignalSpans(problem_.network(), *signal, source, prices_, cap);
    }
    for (int tier = 0; tier < problem_.tiers(); ++tier) {
        double* arcs = arcs_[tier][source];
        for (const int mode : problem_.modes_of(tier))
            for (int to = 0; to < problem_.nodes() && problem_.signal(mode); ++to)
                arcs[to] = std::min(arcs[to], cost(source, to, mode, by_mode[mode].price(to)));
    }
}

int ReachGraph::trace(int tier, int from, int to, std::vector<int>& links) const {
    for (const int each : problem_.modes_of(tier))
        if (problem_.signal(each) &&
            cost(from, to, each, signal_spans_[from][each].price(to)) <= arcs_[tier][from][to]) {
            signal_spans_[from][each].trace(to, links);
            return each;
        }
    const std::vector<Span>& spans = spans_[from];
    for (int last = longest_span_[from][to];; last = spans[last].rival)
        for (const int each : problem_.modes_of(tier)) {
            const Mode& mode = problem_.modes()[each];
            if (!mode.reaches(spans[last].length) || problem_.signal(each) ||
                cost(from, to, each, spans[last].price) > arcs_[tier][from][to])
                continue;
            links.clear();
            for (int at = last; at > 0; at = spans[at].before)
                links.push_back(spans[at].link);
            return each;
        }
}

} // namespace waveplace::design
