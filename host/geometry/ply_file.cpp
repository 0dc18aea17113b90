// Stanford's polygon format, as text or in either byte order.
#include <map>

#include "host/base/stored_number.hpp"
#include "host/base/unpacker.hpp"
#include "host/geometry/mesh_file.hpp"

namespace lbm {
namespace {

class PlyParser {
  public:
    PlyParser(std::string_view bytes, Polygons& polygons)
        : polygons_(polygons), words_(polygons.file(), bytes) {}

    void parse() {
        read_header();
        binary_ = words_.rest();
        for (const Element& element : elements_) {
            for (std::int64_t k = 0; k < element.count && !element.properties.empty(); ++k)
                read_item(element);
        }
    }

  private:
    struct Property {
        std::optional<StoredNumber> length;  ///< of a list
        StoredNumber type;
        std::string_view name;
    };
    struct Element {
        std::string_view name;
        std::int64_t count;
        std::vector<Property> properties;
    };

    StoredNumber type_named(std::string_view name) const {
        using enum StoredNumber::Kind;
        static const std::map<std::string_view, StoredNumber> types{
            {"char", {signed_whole, 1}},  {"int8", {signed_whole, 1}},
            {"uchar", {whole, 1}},        {"uint8", {whole, 1}},
            {"short", {signed_whole, 2}}, {"int16", {signed_whole, 2}},
            {"ushort", {whole, 2}},       {"uint16", {whole, 2}},
            {"int", {signed_whole, 4}},   {"int32", {signed_whole, 4}},
            {"uint", {whole, 4}},         {"uint32", {whole, 4}},
            {"float", {real, 4}},         {"float32", {real, 4}},
            {"double", {real, 8}},        {"float64", {real, 8}}};
        const auto found = types.find(name);
        if (found == types.end()) words_.refuse("names a type that PLY does not have");
        return {found->second.kind, found->second.bytes, format_ == "binary_big_endian"};
    }

    void read_header() {
        if (!words_.next_line() || words_.next() != "ply")
            words_.refuse("does not start with \"ply\"");
        for (std::string_view key; key != "end_header";) {
            if (!words_.next_line()) words_.refuse("is cut short within its header");
            key = words_.next();
            if (key == "format") format_ = words_.next();
            if (key == "element") {
                const std::string_view name = words_.next();
                const double count = words_.number(words_.next());
                if (name == "face") polygons_.require_room(count);
                if (count < 0 || count > 1e12) words_.refuse("gives an impossible count");
                elements_.push_back({name, std::llround(count), {}});
            }
            if (key == "property") read_property();
        }
        if (format_ != "ascii" && format_ != "binary_little_endian" &&
            format_ != "binary_big_endian")
            words_.refuse("ends a header that names no known format");
    }

    void read_property() {
        if (elements_.empty()) words_.refuse("has a property before any element");
        Property& property = elements_.back().properties.emplace_back();
        std::string_view type = words_.next();
        if (type == "list") {
            property.length = type_named(words_.next());
            type = words_.next();
        }
        property.type = type_named(type);
        property.name = words_.next();
    }

    [[noreturn]] void refuse_short() const {
        refuse_file(polygons_.file(),
                    "is cut short: it holds less than its header promises. Export it again");
    }

    double next_value(const StoredNumber& type, bool is_needed) {
        if (format_ != "ascii") {
            if (std::ssize(binary_) < type.bytes) refuse_short();
            const double value = type.at(binary_.data());
            binary_.remove_prefix(type.bytes);
            return value;
        }
        std::string_view word = words_.next();
        for (; word.empty(); word = words_.next()) {
            if (!words_.next_line()) refuse_short();
        }
        return is_needed ? words_.number(word) : 0;
    }

    void read_item(const Element& element) {
        Point p{undefined, undefined, undefined};
        for (const auto& [length, type, name] : element.properties) {
            if (!length) {
                const bool is_axis = name == "x" || name == "y" || name == "z";
                const double value = next_value(type, is_axis);
                if (is_axis) p[name[0] - 'x'] = value;
                continue;
            }
            const bool are_corners = element.name == "face" && name.starts_with("vertex_ind");
            list_.clear();
            for (const double count = next_value(*length, true);
                 static_cast<double>(list_.size()) < count;)
                list_.push_back(next_value(type, are_corners));
            if (are_corners) polygons_.add_polygon(list_);
        }
        if (element.name == "vertex") polygons_.add_vertex(p);
    }

    Polygons& polygons_;
    Words words_;
    std::string_view format_;
    std::vector<Element> elements_;
    std::string_view binary_;  ///< what is left of it
    std::vector<double> list_;
};

}  // namespace

void parse_ply(std::string_view bytes, Polygons& polygons) {
    PlyParser(bytes, polygons).parse();
}

}  // namespace lbm
