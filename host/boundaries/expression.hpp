// Boundary rules that are not linear: a form, plus products of linear forms.
#pragma once

#include "host/boundaries/linear_form.hpp"
#include "kernels/device/links.hpp"

namespace lbm {

/// A form, and what a link does with it.
struct Factor {
    Use use;
    LinearForm sum;
};

/// Its first factor starts it, and its last adds it to the total.
using Product = std::vector<Factor>;

struct Expression {
    Expression(LinearForm form = {}) : linear(std::move(form)) {}

    void add(const Expression& other, double factor) {
        linear.add(other.linear, factor);
        for (const Product& product : other.products) {
            LinearForm& last = products.emplace_back(product).back().sum = {};
            last.add(product.back().sum, factor);
        }
    }

    /// Adds `factor` times `other`. That stays linear where the factor is a constant.
    void add(const Expression& other, const LinearForm& factor) {
        if (factor.is_constant()) {
            if (factor.constant != 0) add(other, factor.constant);
            return;
        }
        add_product({{Use::start, factor}}, other.linear);
        for (const Product& product : other.products) {
            Product& longer = products.emplace_back(product);
            longer.insert(longer.end() - 1, {Use::multiply, factor});
        }
    }

    /// Likewise, with the factor limited to 0..1. None of the other's products has a positive
    /// start.
    void add_share(const Expression& other, const LinearForm& factor) {
        if (factor.is_constant())
            return add(other, LinearForm::of(std::clamp(factor.constant, 0.0, 1.0)));
        add_product({{Use::start_share, factor}}, other.linear);
        for (const Product& product : other.products) {
            Product& longer = products.emplace_back(product);
            longer[0].use = longer[0].use == Use::start_share ? Use::multiply_share : Use::multiply;
            longer.insert(longer.begin(), {Use::start_share, factor});
        }
    }

    void add_product(Product first, LinearForm last) {
        last.simplify();
        if (last.is_constant() && last.constant == 0) return;
        first.push_back({Use::add_product, std::move(last)});
        products.push_back(std::move(first));
    }

    LinearForm linear;
    std::vector<Product> products;
};

}  // namespace lbm
