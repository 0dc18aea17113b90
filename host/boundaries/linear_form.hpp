// Boundary rules as the host writes them: linear in values named by cell and array.
#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <vector>

#include "host/base/parallel.hpp"

namespace lbm {

enum Set : std::uint8_t { flow_set, scalar_set };

/// A population of a cell, or its entry in an auxiliary array.
struct Site {
    static constexpr int auxiliary = 2;
    /// The flow's population that the same link has just set.
    static constexpr int arrived = 3;

    int set = 0;
    int entry = 0;  ///< a direction, or an `Auxiliary`
    Index3 cell{};  ///< may lie past a periodic face

    auto operator<=>(const Site&) const = default;
};

using InputWeights = std::vector<std::pair<int, double>>;

/// The place of a surface's mass or heat correction among the slots that follow a block's arrays.
constexpr int correction_index(Set set, int surface, std::size_t surfaces) {
    return set * static_cast<int>(surfaces) + surface;
}

/// A weighted sum of values after collision, a constant, inputs that change with time, and the
/// surfaces' corrections.
struct LinearForm {
    std::vector<std::pair<Site, double>> sources;
    double constant = 0;
    InputWeights inputs;
    InputWeights corrections{};

    static LinearForm of(const Site& site) { return {{{site, 1}}, 0, {}}; }
    static LinearForm of(double constant) { return {{}, constant, {}}; }
    bool is_constant() const { return sources.empty() && inputs.empty() && corrections.empty(); }

    void add(const Site& site, double weight) {
        if (weight == 0) return;
        if (sources.size() == sources.capacity()) grow();
        sources.push_back({site, weight});
    }
    void add(const LinearForm& other, double factor) {
        for (const auto& [site, weight] : other.sources) add(site, factor * weight);
        for (const auto& [input, weight] : other.inputs)
            inputs.emplace_back(input, factor * weight);
        for (const auto& [index, weight] : other.corrections)
            corrections.emplace_back(index, factor * weight);
        constant += factor * other.constant;
    }
    /// Leaves one term for each site and input, and none where they cancel.
    void simplify() {
        merge(sources);
        merge(inputs);
        merge(corrections);
    }

  private:
    /// The first step makes room for a curved wall's whole rule.
    void grow() { sources.reserve(2 * sources.size() + 22); }

    /// Keys with different bits differ, which spares most of them a search.
    static std::uint64_t bit_of(int key) { return std::uint64_t{1} << (key & 63); }
    static std::uint64_t bit_of(const Site& site) { return bit_of(site.set * 32 + site.entry); }

    template <class Key>
    static void merge(std::vector<std::pair<Key, double>>& terms) {
        auto end = terms.begin();
        std::uint64_t seen = 0;
        for (const auto& term : terms) {
            const auto same = (seen & bit_of(term.first)) == 0
                                  ? end
                                  : std::ranges::find(terms.begin(), end, term.first,
                                                      &std::pair<Key, double>::first);
            seen |= bit_of(term.first);
            if (same == end) {
                if (&*end != &term) *end = term;
                ++end;
            } else if (std::fabs(same->second += term.second) < 1e-15 * std::fabs(term.second)) {
                same->second = 0;
            }
        }
        terms.erase(
            std::remove_if(terms.begin(), end, [](const auto& term) { return term.second == 0; }),
            terms.end());
    }
};

/// Boundary values that change with time. Links whose keys are equal share one.
class TimeInputs {
  public:
    using Key = std::array<std::int64_t, 8>;

    /// Threads may share this call. Their timing sets the indices, but not the columns.
    template <class Function>
    int index(const Key& key, Function function) {
        const std::scoped_lock lock(adding_);
        const auto [entry, fresh] = known_.try_emplace(key, static_cast<int>(functions_.size()));
        if (fresh) functions_.emplace_back(std::move(function));
        return entry->second;
    }

    /// The column of the table of inputs that holds this sum, up to the factor of its first weight.
    int column(InputWeights weights) {
        const double first = weights[0].second;
        for (auto& entry : weights) entry.second /= first;
        const auto [entry, fresh] = known_columns_.try_emplace(weights, columns());
        if (fresh) columns_.push_back(weights);
        return entry->second;
    }
    int columns() const { return static_cast<int>(columns_.size()); }

    /// Adds the row for the step that starts at `time`.
    void append_row(double time, std::vector<double>& table) const {
        values_.resize(functions_.size());
        in_shares(functions_.size(), 256, [&](std::size_t k) { values_[k] = functions_[k](time); });
        const std::size_t first = table.size();
        table.resize(first + columns_.size());
        in_shares(columns_.size(), 4096, [&](std::size_t k) {
            for (const auto& [input, weight] : columns_[k])
                table[first + k] += weight * values_[input];
        });
    }

  private:
    std::mutex adding_;
    std::map<Key, int> known_;
    std::vector<std::function<double(double)>> functions_;
    std::map<InputWeights, int> known_columns_;
    std::vector<InputWeights> columns_;
    mutable std::vector<double> values_;
};

}  // namespace lbm
