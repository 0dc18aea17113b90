// Typed access to a document. A value that cannot be read is noted and stands in as NaN or zero,
// so that one pass finds all of a file's errors.
#pragma once

#include <set>

#include "host/case/document.hpp"
#include "host/formula/dimension.hpp"
#include "host/formula/formula.hpp"
#include "host/formula/units.hpp"

namespace lbm {

class Node;

/// The state of one pass over a document, which all its nodes share.
class Reading {
  public:
    explicit Reading(const Document& document)
        : document(document), errors(document.repeated_keys()) {}

    Node root();
    void define(const std::string& name, const Node& value, const char* unit);
    bool defines(const std::string& name) const { return constants_.contains(name); }
    Strings constant_names() const;
    std::map<std::string, double> constants_used() const;
    /// Evaluates on first use, so constants may come in any order.
    double constant(const std::string& name);
    /// Throws `InputError` if `text` is just a constant or a table's value, and that has a unit of
    /// another kind.
    void check_dimension(const std::string& text, const char* unit) const;
    /// Of a constant or a property, if the units that were typed tell.
    std::optional<Dimension> dimension_of(const std::string& name);
    /// What `evaluate` gives, leaving no errors and no constants marked as used. NaN if it fails,
    /// and within another trial.
    double trial(const std::function<double()>& evaluate);

    const Document& document;
    Strings errors;
    Strings warnings;
    Curves curves;
    std::map<std::string, std::string> curve_units;  ///< of the values, where a heading gives one
    /// The material's, once it is read. Any other meaning of a name comes first.
    std::map<std::string, std::pair<double, Dimension>> properties;
    std::set<std::string> keys_known;  ///< "section.key" for every key that was looked for

  private:
    struct Constant {
        std::function<double()> evaluate;
        std::optional<double> value;
        std::string text;
    };
    std::map<std::string, Constant> constants_;
    std::map<std::string, std::optional<Dimension>> dimensions_;
    Strings pending_;
    std::optional<Strings> tried_;  ///< the constants that the present trial has evaluated
};

class Node {
  public:
    Node(Reading& reading, const Json* json, std::string path)
        : reading_(&reading), json_(json), path_(std::move(path)) {}

    explicit operator bool() const { return json_ != nullptr; }
    bool is_object() const;
    bool is_list() const;
    bool is_text() const;
    bool is_word(const std::string& word) const;
    const std::string& path() const { return path_; }
    Reading& reading() const { return *reading_; }

    void fail(const std::string& message) const;
    void warn(const std::string& message) const;
    /// Fails if the key is there.
    void forbid(const std::string& why) const;
    /// Fails if the key is absent.
    const Node& required(const std::string& example) const;

    /// `variables` has an empty name for each that this key may not use.
    Formula formula(const char* unit, const Strings& variables) const;
    VectorFormula vector_formula(const char* unit, const Strings& variables, int dimensions) const;
    double number(const char* unit, double absent = undefined) const;
    double positive(const char* unit, double absent = undefined) const;
    double non_negative(const char* unit, double absent = undefined) const;
    std::int64_t count(std::int64_t absent) const;
    bool flag(bool absent) const;
    Point point(const char* unit, int dimensions) const;
    std::string text() const;
    /// A position among `choices`, whatever the case of the letters.
    int choice(const Strings& choices, int absent = 0) const;
    std::vector<Node> list() const;
    /// The entries of an object whose keys are the user's names.
    std::vector<std::pair<std::string, Node>> named() const;

  private:
    friend class Section;
    std::optional<double> quantity(const char* unit, const Strings& variables) const;

    Reading* reading_;
    const Json* json_;
    std::string path_;
};

/// An object with fixed keys. When it goes out of scope, those that nobody asked for are errors.
class Section {
  public:
    /// `kind` names the section in the schema.
    Section(Node node, std::string kind);
    Section(const Section&) = delete;
    Section& operator=(const Section&) = delete;
    ~Section();

    Node operator[](const std::string& key);

  private:
    Node node_;
    std::string kind_;
    Strings asked_;
};

}  // namespace lbm
