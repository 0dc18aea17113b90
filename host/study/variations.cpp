#include "host/study/variations.hpp"

#include <numeric>

#include "host/base/errors.hpp"
#include "host/formula/units.hpp"

namespace lbm {
namespace {

constexpr std::size_t combination_limit = 10000;

/// A comma within brackets or quotes belongs to its value.
Strings split_values(const std::string& list) {
    Strings texts(1);
    int depth = 0;
    bool quoted = false;
    for (const char next : list) {
        quoted ^= next == '"';
        if (!quoted && std::string_view("([{").find(next) != std::string_view::npos) ++depth;
        if (!quoted && std::string_view(")]}").find(next) != std::string_view::npos) --depth;
        if (next == ',' && depth == 0 && !quoted) {
            texts.emplace_back();
        } else {
            texts.back() += next;
        }
    }
    for (std::string& text : texts) text = trimmed(text);
    return texts;
}

/// A formula is worked out as one more constant of the case.
Json value_of(const std::string& text, const Case& setup) {
    Json given = Json::accept(text) ? parse_stored(text) : Json(text);
    if (!given.is_string()) return given.is_number() ? Json(given.get<double>()) : given;
    try {
        const std::string name = "value_to_vary";
        Json root = setup.document.root();
        root["constants"][name] = given;
        return read_case(Document(root.dump(), setup.document.file())).constants.at(name);
    } catch (const InputError&) {
        return given;
    }
}

ShownUnit unit_in(const std::string& text) {
    if (!dimension_of_quantity(text)) return {};
    char* rest = nullptr;
    std::strtod(text.c_str(), &rest);
    try {
        return unit_named(trimmed(rest), any_unit).value_or(ShownUnit{});
    } catch (const InputError&) {
        return {};
    }
}

}  // namespace

std::vector<Variation> read_variations(const Strings& arguments, const Case& setup) {
    std::vector<Variation> all;
    std::size_t count = 1;
    for (const std::string& raw : arguments) {
        const std::string argument = decode_text(raw, "--vary");
        const std::size_t equals = argument.find('=');
        const auto refuse = [&](const std::string& fault) {
            throw InputError(fmt::format("--vary {}: {}", argument.substr(0, 200), fault));
        };
        if (equals == std::string::npos) refuse("has no values. Write it as in constants.U=1,2,5");
        Variation variation{
            trimmed(argument.substr(0, equals)), split_values(argument.substr(equals + 1)), {}};
        if (std::ranges::count(all, variation.key, &Variation::key) > 0)
            refuse("is varied twice. Give all its values in one list");
        if ((count *= variation.texts.size()) > combination_limit)
            refuse(fmt::format("makes over {} runs. Give fewer values", combination_limit));
        for (const std::string& text : variation.texts) {
            if (text.empty()) refuse("has an empty value. Put one comma between two values");
            if (std::ranges::count(variation.texts, text) > 1)
                refuse("has " + text + " twice. Give each value once");
            variation.values.push_back(value_of(text, setup));
            if (variation.unit.text.empty() && variation.values.back().is_number())
                variation.unit = unit_in(text);
        }
        all.push_back(std::move(variation));
    }
    return all;
}

std::vector<std::vector<std::size_t>> combinations(const std::vector<Variation>& variations) {
    std::vector<std::vector<std::size_t>> all(1);
    for (const Variation& variation : variations) {
        std::vector<std::vector<std::size_t>> longer;
        for (const std::vector<std::size_t>& start : all) {
            for (std::size_t k = 0; k < variation.texts.size(); ++k)
                longer.emplace_back(start).push_back(k);
        }
        all = std::move(longer);
    }
    return all;
}

std::vector<std::size_t> nearest_first(const std::vector<Variation>& variations) {
    std::vector<std::size_t> places{0};
    for (const Variation& variation : variations) {
        std::vector<std::size_t> order(variation.values.size());
        std::iota(order.begin(), order.end(), 0);
        if (std::ranges::all_of(variation.values, std::mem_fn(&Json::is_number)))
            std::ranges::sort(order, {},
                              [&](std::size_t k) { return variation.values[k].get<double>(); });
        std::vector<std::size_t> longer;
        for (const std::size_t place : places) {
            for (const std::size_t k : order) longer.push_back(place * order.size() + k);
            std::ranges::reverse(order);  // to and fro
        }
        places = std::move(longer);
    }
    return places;
}

}  // namespace lbm
