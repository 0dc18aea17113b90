// Boundary rules as the host writes them: linear in values named by cell and array.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "host/base/grid.hpp"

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
        if (weight != 0) sources.emplace_back(site, weight);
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
    template <class Key>
    static void merge(std::vector<std::pair<Key, double>>& terms) {
        std::vector<std::pair<Key, double>> merged;
        for (const auto& term : terms) {
            const auto same = std::ranges::find(merged, term.first, &std::pair<Key, double>::first);
            if (same == merged.end()) {
                merged.push_back(term);
            } else if (std::fabs(same->second += term.second) < 1e-15 * std::fabs(term.second)) {
                same->second = 0;
            }
        }
        std::erase_if(merged, [](const auto& term) { return term.second == 0; });
        terms = std::move(merged);
    }
};

/// Boundary values that change with time. Links whose keys are equal share one.
class TimeInputs {
  public:
    using Key = std::array<std::int64_t, 8>;

    template <class Function>
    int index(const Key& key, Function function) {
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
        values_.clear();
        for (const auto& function : functions_) values_.push_back(function(time));
        for (const InputWeights& column : columns_) {
            double sum = 0;
            for (const auto& [input, weight] : column) sum += weight * values_[input];
            table.push_back(sum);
        }
    }

  private:
    std::map<Key, int> known_;
    std::vector<std::function<double(double)>> functions_;
    std::map<InputWeights, int> known_columns_;
    std::vector<InputWeights> columns_;
    mutable std::vector<double> values_;
};

}  // namespace lbm
