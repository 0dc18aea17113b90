// A value that a device will find when it reads a gauge. Until then it is a weighted sum of values
// that `GaugeBuilder` has promised.
#pragma once

#include <cstdint>
#include <vector>

namespace lbm {

struct Signal {
    /// The value with this index in one of the builder's groups.
    struct Term {
        std::uint32_t group;
        std::uint32_t index;
        double weight;
    };

    Signal(double constant = 0) : constant(constant) {}
    Signal(const Term& term) : terms{term} {}

    bool is_constant() const { return terms.empty(); }

    void add(const Signal& other, double factor) {
        if (factor == 0) return;
        for (const Term& term : other.terms)
            terms.push_back({term.group, term.index, factor * term.weight});
        constant += factor * other.constant;
    }
    Signal& operator+=(const Signal& other) {
        add(other, 1);
        return *this;
    }
    Signal& operator-=(const Signal& other) {
        add(other, -1);
        return *this;
    }

    friend Signal operator+(Signal a, const Signal& b) { return std::move(a += b); }
    friend Signal operator-(Signal a, const Signal& b) { return std::move(a -= b); }
    friend Signal operator*(double factor, Signal a) {
        if (factor == 0) return 0;
        for (Term& term : a.terms) term.weight *= factor;
        a.constant *= factor;
        return a;
    }

    std::vector<Term> terms;
    double constant = 0;
};

/// A long sum in which the same values come again and again. It keeps one weight for each.
class SignalSum {
  public:
    void add(const Signal& signal, double factor) {
        constant_ += factor * signal.constant;
        for (const Signal::Term& term : signal.terms) {
            if (term.group >= weights_.size()) weights_.resize(term.group + 1);
            std::vector<double>& group = weights_[term.group];
            if (term.index >= group.size()) group.resize(2 * std::size_t{term.index} + 1);
            group[term.index] += factor * term.weight;
        }
    }

    Signal total() const {
        Signal sum = constant_;
        for (std::uint32_t group = 0; group < weights_.size(); ++group) {
            for (std::uint32_t index = 0; index < weights_[group].size(); ++index) {
                if (weights_[group][index] != 0)
                    sum.terms.push_back({group, index, weights_[group][index]});
            }
        }
        return sum;
    }

  private:
    std::vector<std::vector<double>> weights_;
    double constant_ = 0;
};

}  // namespace lbm
