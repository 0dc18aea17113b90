#include "host/formula/unit_terms.hpp"

#include <regex>

namespace lbm {
namespace {

constexpr std::size_t unit_length_limit = 80;
constexpr std::size_t unit_term_limit = 8;

/// Phrases such as "degrees Celsius" and "per square metre" in the grammar of symbols.
std::string without_phrases(std::string text) {
    const auto phrase = [](const char* pattern) { return std::regex(pattern, std::regex::icase); };
    static const std::vector<std::pair<std::regex, const char*>> phrases{
        {phrase(R"(deg(rees?|s|\.)?[ _]?(celsius|centigrade|c)(?![a-z]))"), "degC"},
        {phrase(R"(deg(rees?|s|\.)?[ _]?(fahrenheit|f)(?![a-z]))"), "degF"},
        {phrase(R"(deg(rees?|s|\.)?[ _]?(rankine|r)(?![a-z]))"), "degR"},
        {phrase(R"(deg(rees?|s|\.)?[ _]?(kelvins?|k)(?![a-z]))"), "K"},
        {phrase(R"(\bcentigrade\b)"), "degC"},
        {std::regex(R"(\bo([CF])\b)"), "deg$1"},
        {phrase(R"((^| )per )"), "$1/"},
        {phrase(R"(\b(square |sq(?!u)\.? ?)([a-z]+))"), "$2^2"},
        {phrase(R"(\b(cubic |cu\.? |cu(?=ft|in))([a-z]+))"), "$2^3"},
        {phrase(R"(^([mk]?(bar|psi|Pa)) ?(g|gauge|\(g\)|\(gauge\))$)"),
         "$1"},  // as all pressures are
        {phrase(R"( squared\b)"), "^2"},
        {phrase(R"( cubed\b)"), "^3"},
        {phrase(R"(\b(mm|cm|in|inch|inches|ft)[ _](of )?(water|H2O)\b)"), "$1_H2O"},
        {phrase(R"(\b(mm|cm|in|inch|inches)[ _](of )?(mercury|Hg)\b)"), "$1_Hg"},
        {phrase(R"(\b(pounds?|lb)[ _-]force\b)"), "lbf"},
        {phrase(R"(\bkilograms?[ _-]force\b)"), "kgf"},
        {phrase(R"(inch(es)?_H)"), "in_H"},
        {phrase(R"(_(H2O|Hg)\b)"), "$1"},
        {phrase(R"(\^\(([-+]?\d)\))"), "^$1"}};
    for (const auto& [pattern, plain] : phrases) text = std::regex_replace(text, pattern, plain);
    return text;
}

class TermReader {
  public:
    explicit TermReader(std::string text) : text_(std::move(text)) {}

    std::vector<UnitTerm> all() {
        const bool read = product() && at_ == text_.size() && terms_.size() <= unit_term_limit;
        return read ? terms_ : std::vector<UnitTerm>{};
    }

  private:
    char peek(std::size_t ahead = 0) const {
        return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
    }
    bool digit(std::size_t ahead = 0) const { return peek(ahead) >= '0' && peek(ahead) <= '9'; }
    bool letter(std::size_t ahead = 0) const {
        const char sign = peek(ahead);
        return (sign >= 'a' && sign <= 'z') || (sign >= 'A' && sign <= 'Z') || sign == '%' ||
               sign == '_';
    }
    bool take(char sign) {
        if (peek() != sign) return false;
        ++at_;
        return true;
    }
    void skip_spaces() {
        while (take(' ')) continue;
    }

    bool product() {
        bool below = false;
        bool divides = false;
        bool number_allowed = true;
        for (;;) {
            skip_spaces();
            const std::size_t first = terms_.size();
            const bool number = digit();
            if (number && !number_allowed) return false;
            if (!factor()) return false;
            below &= divides || !number;  // "mm/s*2" is twice the speed
            for (std::size_t k = first; k < terms_.size(); ++k) {
                terms_[k].power *= below ? -1 : 1;
                terms_[k].arithmetic_power *= divides ? -1 : 1;
            }
            below &= !number;
            // A hyphen joins as in "W/m-K", but "mm - dx" is arithmetic.
            if (peek() == '.' || (peek() == '-' && (letter(1) || peek(1) == '('))) ++at_;
            skip_spaces();
            if (peek() == '\0' || peek() == ')') return true;
            divides = take('/');
            below |= divides;
            number_allowed = divides || take('*');
            if (number && !number_allowed) return false;
        }
    }

    bool factor() {
        const std::size_t first = terms_.size();
        const std::size_t start = at_;
        if (take('(')) {
            if (!product() || !take(')')) return false;
            const int power = exponent();
            for (std::size_t k = first; k < terms_.size(); ++k) {
                terms_[k].power *= power;
                terms_[k].arithmetic_power *= power;
                if (std::abs(terms_[k].power) > 9) return false;
            }
            return true;
        }
        if (digit()) {
            while (digit()) ++at_;
            terms_.push_back({text_.substr(start, at_ - start)});
            return peek() != '.';
        }
        // A word goes on after an exponent, as in "m2K".
        while (letter()) {
            const std::size_t begin = at_;
            while (letter() || (peek() == '2' && lower_case(text_.substr(at_ - 1, 3)) == "h2o"))
                ++at_;
            const std::string word = text_.substr(begin, at_ - begin);
            terms_.push_back({word, exponent()});
        }
        return terms_.size() > first;
    }

    /// One digit, as in "^2", "2", "^-1" or "-1".
    int exponent() {
        std::size_t ahead = peek() == '^' ? 1 : 0;
        const bool negative = peek(ahead) == '-';
        if (negative || (ahead == 1 && peek(ahead) == '+')) ++ahead;
        if (!digit(ahead) || peek(ahead) == '0') return 1;
        const int size = peek(ahead) - '0';
        at_ += ahead + 1;
        return negative ? -size : size;
    }

    std::string text_;
    std::size_t at_ = 0;
    std::vector<UnitTerm> terms_;
};

}  // namespace

std::string in_ascii(std::string text) {
    static const std::vector<std::pair<const char*, const char*>> spellings{
        {"\u00A0", " "}, {"\u202F", " "},   {"\u2009", " "},   {"\t", " "},     {"\u00B5", "u"},
        {"\u03BC", "u"}, {"\u03A9", "ohm"}, {"\u2126", "ohm"}, {"\u212A", "K"}, {"Å", "angstrom"},
        {"ℓ", "L"},      {"⁻¹", "^-1"},     {"⁻²", "^-2"},     {"⁻³", "^-3"},   {"⁻⁴", "^-4"},
        {"²", "^2"},     {"³", "^3"},       {"⁴", "^4"},       {"₂", "2"},      {"**", "^"},
        {"·", " "},      {"⋅", " "},        {"∙", " "},        {"•", " "},      {"−", "-"},
        {"–", "-"},      {"[", "("},        {"]", ")"},        {"℃", "degC"},   {"℉", "degF"},
        {"º", "°"},      {"˚", "°"},        {"°", "deg"}};
    for (const auto& [typed, plain] : spellings) text = replaced(text, typed, plain);
    return trimmed(text);
}

std::vector<UnitTerm> unit_terms(const std::string& text) {
    if (text.size() > unit_length_limit) return {};
    const std::string plain = without_phrases(text);
    return TermReader(plain.starts_with('/') ? "1" + plain : plain).all();
}

}  // namespace lbm
