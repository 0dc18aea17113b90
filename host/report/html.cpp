#include "host/report/html.hpp"

#include "host/base/resources.hpp"

namespace lbm::html {

std::string escaped(const std::string& text) {
    std::string safe = replaced(replaced(replaced(text, "&", "&amp;"), "<", "&lt;"), ">", "&gt;");
    return replaced(replaced(safe, "\"", "&quot;"), "'", "&#39;");
}

std::string element(const std::string& tag, const std::string& text) {
    return fmt::format("<{0}>{1}</{0}>\n", tag, escaped(text));
}

std::string table(const std::vector<Strings>& rows) {
    if (rows.size() < 2) return "";
    std::string text = "<table>\n";
    for (const Strings& row : rows) {
        text += "<tr>";
        for (const std::string& cell : row)
            text += element(&row == rows.data() ? "th" : "td", cell);
        text += "</tr>\n";
    }
    return text + "</table>\n";
}

std::string notes(const Strings& lines) {
    std::string text;
    for (const std::string& line : lines) text += element("li", line);
    return text.empty() ? "" : "<ul class=\"notes\">\n" + text + "</ul>\n";
}

std::string first_figures(std::string figures_html, std::size_t bytes) {
    if (figures_html.size() <= bytes) return figures_html;
    figures_html.resize(figures_html.rfind("<figure>", bytes));
    return figures_html +
           element("p",
                   "The rest is left out, to keep the report small. The result files have it.");
}

std::string section(const std::string& id, const std::string& heading,
                    const std::string& body_html) {
    if (body_html.empty()) return "";
    return fmt::format("<section id=\"{}\">\n{}{}</section>\n", id, element("h2", heading),
                       body_html);
}

std::string page(const std::string& title, const std::string& body_html, bool reloads) {
    return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
{}{}<style>
{}</style>
</head>
<body>
{}{}<footer>lbm-gpu {}</footer>
</body>
</html>
)",
                       reloads ? "<meta http-equiv=\"refresh\" content=\"30\">\n" : "",
                       element("title", title), resources().at("data/report.css"),
                       element("h1", title), body_html, version);
}

}  // namespace lbm::html
