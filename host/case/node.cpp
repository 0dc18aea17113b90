#include "host/case/node.hpp"

#include <nlohmann/json.hpp>

#include "host/base/errors.hpp"

namespace lbm {
namespace {

/// Abandons a formula whose constant has an error of its own.
struct AlreadyReported {};

constexpr std::size_t chain_limit = 200;

std::string below(const std::string& path, const std::string& key) {
    return path.empty() ? key : path + "." + key;
}

bool is_safe_name(const std::string& name) {
    const auto is_control = [](unsigned char letter) { return letter < ' ' || letter == 127; };
    return !name.empty() && name.size() <= 100 && name.find_first_of("=+-@. ") != 0 &&
           name.find_first_of("/\\") == std::string::npos && std::ranges::none_of(name, is_control);
}

Formula::Meaning meaning_of(const std::string& name, const Strings& variables, Reading& reading) {
    const auto variable = std::ranges::find(variables, name);
    if (variable != variables.end()) {
        if (reading.defines(name)) {
            throw InputError(fmt::format(
                "\"{}\" could be the constant or the result of that name. Rename the constant",
                name));
        }
        return {0, static_cast<int>(variable - variables.begin())};
    }
    if (reading.defines(name)) {
        const double value = reading.constant(name);
        if (std::isnan(value)) throw AlreadyReported{};
        return {value};
    }
    if (const auto found = reading.properties.find(name); found != reading.properties.end()) {
        if (!std::isnan(found->second.first)) return {found->second.first};
        if (!reading.errors.empty()) throw AlreadyReported{};
        throw InputError(fmt::format(
            "\"{}\" has no value here. It needs a \"material\" that has it, and cannot be used in "
            "the grid or in that material. Put the value in \"constants\"",
            name));
    }
    Strings known = reading.constant_names();
    std::ranges::copy_if(variables, std::back_inserter(known),
                         [](const auto& v) { return !v.empty(); });
    if (std::ranges::find(variable_names, name) != variable_names.end()) {
        throw InputError(fmt::format("cannot depend on \"{}\" in this case. It may use {}", name,
                                     joined(known, ", ")));
    }
    for (const auto& [property, value] : reading.properties) {
        if (!std::isnan(value.first)) known.push_back(property);
    }
    throw InputError(
        fmt::format("\"{}\" is not defined in \"constants\". {}", name, suggestion(name, known)));
}

}  // namespace

Node Reading::root() {
    return {*this, &document.root(), ""};
}

void Reading::define(const std::string& name, const Node& value, const char* unit) {
    constants_[name] = {[value, unit] { return value.number(unit); }, std::nullopt,
                        value.is_text() ? value.text() : ""};
}

std::map<std::string, double> Reading::constants_used() const {
    std::map<std::string, double> used;
    for (const auto& [name, entry] : constants_) {
        if (entry.value) used[name] = *entry.value;
    }
    return used;
}

Strings Reading::constant_names() const {
    Strings names;
    for (const auto& entry : constants_) names.push_back(entry.first);
    return names;
}

double Reading::constant(const std::string& name) {
    Constant& entry = constants_.at(name);
    if (entry.value) return *entry.value;
    if (const auto loop = std::ranges::find(pending_, name); loop != pending_.end()) {
        throw InputError(
            fmt::format("the constants refer to each other in a circle: {} -> {}. Give one a value",
                        joined(Strings(loop, pending_.end()), " -> "), name));
    }
    if (pending_.size() > chain_limit) {
        throw InputError(
            fmt::format("ends a chain of more than the limit of {} constants", chain_limit));
    }
    pending_.push_back(name);
    entry.value = entry.evaluate();
    pending_.pop_back();
    if (tried_) tried_->push_back(name);
    return *entry.value;
}

void Reading::check_dimension(const std::string& text, const char* unit) const {
    const std::string name = trimmed(text.substr(text.starts_with('-') ? 1 : 0));
    const auto curve = curve_units.find(trimmed(name.substr(0, name.find('('))));
    if (unit != any_unit && curve != curve_units.end() && name.find(')') + 1 == name.size()) {
        try {
            parse_quantity("1 " + curve->second, unit);
        } catch (const InputError& error) {
            throw InputError(fmt::format("in the table {}, {}", curve->first, error.what()));
        }
    }
    if (unit == any_unit || !defines(name)) return;
    const std::string& typed = constants_.at(name).text;
    try {
        parse_quantity(typed, unit);
    } catch (const InputError& error) {
        throw InputError(fmt::format("in the constant {}, {}", name, error.what()));
    }
    check_dimension(typed, unit);
}

std::optional<Dimension> Reading::dimension_of(const std::string& name) {
    if (name == "dx") return Dimension{1};
    if (!defines(name))
        return properties.contains(name) ? std::optional(properties[name].second) : std::nullopt;
    if (!dimensions_.emplace(name, std::nullopt).second) return dimensions_[name];
    const std::string& text = constants_.at(name).text;
    std::optional<Dimension> found = dimension_of_quantity(text);
    // Numbers alone say nothing of what they count.
    bool has_name = false;
    if (!found && !text.empty()) {
        found = dimension_of_formula(text, [&](const std::string& other) {
            has_name = true;
            return dimension_of(other);
        });
        if (!has_name) found.reset();
    }
    return dimensions_[name] = found;
}

double Reading::trial(const std::function<double()>& evaluate) {
    if (tried_) return undefined;
    tried_.emplace();
    const std::size_t error_count = errors.size();
    double value = undefined;
    try {
        value = evaluate();
    } catch (const InputError&) {
        value = undefined;
    } catch (const AlreadyReported&) {
        value = undefined;
    }
    errors.resize(error_count);
    for (const std::string& name : tried_.value_or(Strings{})) constants_.at(name).value.reset();
    tried_.reset();
    return value;
}

bool Node::is_object() const {
    return json_ != nullptr && json_->is_object();
}
bool Node::is_list() const {
    return json_ != nullptr && json_->is_array();
}
bool Node::is_text() const {
    return json_ != nullptr && json_->is_string();
}
bool Node::is_word(const std::string& word) const {
    return is_text() && lower_case(trimmed(text())) == word;
}

void Node::fail(const std::string& message) const {
    constexpr std::size_t error_limit = 100;
    if (reading_->errors.size() > error_limit) return;
    const std::string error = reading_->document.where(path_) + ": " + message;
    if (std::ranges::find(reading_->errors, error) == reading_->errors.end())
        reading_->errors.push_back(error);
}

void Node::warn(const std::string& message) const {
    reading_->warnings.push_back(reading_->document.where(path_) + ": " + message);
}

void Node::forbid(const std::string& why) const {
    if (json_ != nullptr) fail(why);
}

const Node& Node::required(const std::string& example) const {
    if (json_ == nullptr) {
        fail(fmt::format("is missing. Add it, as in \"{}\": {}", path_.substr(path_.rfind('.') + 1),
                         example));
    }
    return *this;
}

/// As `parse_quantity`, but "2 L" may also be meant as twice the constant L.
std::optional<double> Node::quantity(const char* unit, const Strings& variables) const {
    const auto is_variable = [&](const std::string& name) {
        return std::ranges::find(variables, name) != variables.end();
    };
    const auto is_name = [&](const std::string& name) {
        return reading_->defines(name) || is_variable(name);
    };
    const auto product = as_product(text());
    if (!product || !std::ranges::all_of(product->names, is_name))
        return parse_quantity(text(), unit);

    std::optional<double> value;
    try {
        value = parse_quantity(text(), unit);
    } catch (const InputError&) {
        throw InputError(fmt::format("\"{}\" has no * between its factors. Write \"{}\"", text(),
                                     product->formula));
    }
    // A unit of the very dimension that the key asks for is no accident.
    if (!value || unit != any_unit) return value;
    if (std::ranges::none_of(product->names, is_variable)) {
        const double other = reading_->trial([&] {
            const auto resolve = [&](const std::string& name) {
                return meaning_of(name, variables, *reading_);
            };
            return Formula(product->formula, resolve, "").at({});
        });
        if (!(std::fabs(other - *value) > 1e-12 * std::fabs(other))) return value;
    }
    throw InputError(fmt::format(
        "in \"{}\", {} could be the unit or the value of that name. Write \"{}\" for the product, "
        "or {:.15g} for the unit's value in SI",
        text(), product->names[0], product->formula, *value));
}

Formula Node::formula(const char* unit, const Strings& variables) const {
    if (json_ == nullptr) return 0.0;
    if (json_->is_number()) return json_->get<double>();
    try {
        if (!is_text()) throw InputError("must be a number, a number with a unit, or a formula");
        if (const auto value = quantity(unit, variables)) return *value;
        const auto resolve = [&](const std::string& name) {
            return meaning_of(name, variables, *reading_);
        };
        Formula compiled(text(), resolve, reading_->document.where(path_), reading_->curves);
        reading_->check_dimension(text(), unit);
        return compiled;
    } catch (const InputError& error) {
        fail(error.what());
    } catch (const AlreadyReported&) {
        return undefined;
    }
    return undefined;
}

VectorFormula Node::vector_formula(const char* unit, const Strings& variables,
                                   int dimensions) const {
    VectorFormula vector;
    if (json_ == nullptr || dimensions == 0) return vector;
    if (!is_list() || json_->size() != static_cast<std::size_t>(dimensions)) {
        fail(
            fmt::format("must have one entry per dimension of the domain: a list of {}, as in [{}]",
                        dimensions, joined(Strings(dimensions, "0"), ", ")));
        return {{undefined, undefined, undefined}};
    }
    const auto entries = list();
    for (int axis = 0; axis < dimensions; ++axis)
        vector.component[axis] = entries[axis].formula(unit, variables);
    return vector;
}

double Node::number(const char* unit, double absent) const {
    return json_ == nullptr ? absent : formula(unit, {}).at({});
}

double Node::positive(const char* unit, double absent) const {
    const double value = number(unit, absent);
    if (json_ == nullptr || !(value <= 0)) return value;
    fail(fmt::format("is {:.6g}. Give a value above zero", value));
    return undefined;
}

double Node::non_negative(const char* unit, double absent) const {
    const double value = number(unit, absent);
    if (value < 0) fail(fmt::format("is {:.6g}. Give zero or more", value));
    return value;
}

std::int64_t Node::count(std::int64_t absent) const {
    const double value = non_negative("1");
    if (!(value >= 0)) return absent;
    if (value < 1e15 && std::fabs(value - std::round(value)) < 1e-6) return std::llround(value);
    fail("must be a whole number below 1e15");
    return absent;
}

bool Node::flag(bool absent) const {
    if (json_ != nullptr && json_->is_boolean()) return json_->get<bool>();
    forbid("must be true or false, without quotes");
    return absent;
}

Point Node::point(const char* unit, int dimensions) const {
    return vector_formula(unit, {}, dimensions).at({});
}

std::string Node::text() const {
    if (is_text()) return json_->get<std::string>();
    forbid("must be text. Put it in quotes");
    return {};
}

int Node::choice(const Strings& choices, int absent) const {
    if (json_ == nullptr) return absent;
    for (std::size_t k = 0; k < choices.size(); ++k) {
        if (is_word(lower_case(choices[k]))) return static_cast<int>(k);
    }
    const std::string word = is_text() ? text() : json_->dump();
    fail(fmt::format("cannot be \"{}\". {}", word, suggestion(word, choices)));
    return absent;
}

std::vector<Node> Node::list() const {
    std::vector<Node> entries;
    if (!is_list()) forbid("must be a list. Put it in [ ]");
    for (std::size_t k = 0; is_list() && k < json_->size(); ++k) {
        entries.emplace_back(*reading_, &(*json_)[k], below(path_, std::to_string(k)));
    }
    return entries;
}

std::vector<std::pair<std::string, Node>> Node::named() const {
    std::vector<std::pair<std::string, Node>> entries;
    if (!is_object()) {
        forbid(R"(must be an object, as in {"name": ...})");
        return entries;
    }
    for (const auto& entry : json_->items()) {
        const Node node(*reading_, &entry.value(), below(path_, entry.key()));
        if (!is_safe_name(entry.key())) {
            node.fail(
                "cannot be a name, as names become files and spreadsheet cells. Start with a "
                "letter, leave out / and \\, and stay within 100 bytes");
        }
        entries.emplace_back(entry.key(), node);
    }
    return entries;
}

Section::Section(Node node, std::string kind) : node_(std::move(node)), kind_(std::move(kind)) {
    if (!node_.is_object()) node_.forbid(R"(must be an object, as in {"key": value})");
}

Section::~Section() {
    if (!node_.is_object()) return;
    for (const auto& entry : node_.json_->items()) {
        if (std::ranges::find(asked_, entry.key()) != asked_.end()) continue;
        Node(node_.reading(), nullptr, below(node_.path(), entry.key()))
            .fail("is an unknown key. " + suggestion(entry.key(), asked_));
    }
}

Node Section::operator[](const std::string& key) {
    if (std::ranges::find(asked_, key) == asked_.end()) asked_.push_back(key);
    node_.reading().keys_known.insert(kind_ + "." + key);
    const bool present = node_.is_object() && node_.json_->contains(key);
    return {node_.reading(), present ? &node_.json_->at(key) : nullptr, below(node_.path(), key)};
}

}  // namespace lbm
