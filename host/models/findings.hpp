// What `check` collects: figures, warnings and refusals.
#pragma once

#include "host/case/case.hpp"

namespace lbm {

struct Figure {
    std::string key;  ///< in `check --json`
    std::string label;
    double value;  ///< NaN for a figure that is only text
    std::string text;
};

struct FigureList {
    /// Leaves out a value that is not finite.
    void add(const std::string& key, const std::string& label, double value,
             const std::string& unit = "");
    /// Adds the properties that the material has, with a prefix on their keys and labels.
    void add_material(const std::string& prefix, const Material& material);
    void append(const FigureList& other);

    std::vector<Figure> rows;
};

/// The models' figures, by the part of the table that shows them.
struct ModelFigures {
    Strings methods;        ///< parts of the row "model", such as "flow TRT"
    FigureList parameters;  ///< these follow the relaxation times
    FigureList numbers;     ///< dimensionless, such as Re and Ra
    FigureList materials;
};

std::string collision_name(Collision collision);

struct Verdict {
    Strings warnings;
    Strings refusals;
};

/// Builds a verdict. Each message starts with the place of its key in the case file.
struct Objections {
    explicit Objections(const Case& setup) : setup(setup) {}

    void warn(const std::string& key, const std::string& text) {
        found.warnings.push_back(setup.document.where(key) + ": " + text);
    }
    void refuse(const std::string& key, const std::string& text) {
        found.refusals.push_back(setup.document.where(key) + ": " + text);
    }
    void report(bool grave, const std::string& key, const std::string& text) {
        grave ? refuse(key, text) : warn(key, text);
    }

    const Case& setup;
    Verdict found;
};

/// A spacing to advise: the largest whole fraction of dx up to `most`, so that it fits every side.
double finer_dx(const Grid& grid, double most);

}  // namespace lbm
