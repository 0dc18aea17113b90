#include "host/report/colours.hpp"

#include <vtkBase64Utilities.h>
#include <vtkImageData.h>
#include <vtkJPEGWriter.h>
#include <vtkNew.h>
#include <vtkPNGWriter.h>
#include <vtkUnsignedCharArray.h>

#include <cstring>

namespace lbm::html {
namespace {

/// From the Oklab space of Ottosson (2020).
Colour colour(double lightness, double chroma, double hue) {
    const Point lab{lightness, chroma * std::cos(hue), chroma * std::sin(hue)};
    const auto cone = [&](double a, double b) { return std::pow(inner(lab, Point{1, a, b}), 3); };
    const Point cones{cone(0.39634, 0.21580), cone(-0.10556, -0.06385), cone(-0.08948, -1.29149)};
    const auto channel = [&](const Point& row) {
        return static_cast<unsigned char>(
            255 * std::pow(std::clamp(inner(row, cones), 0.0, 1.0), 1 / 2.2));
    };
    return {channel({4.07674, -3.30771, 0.23097}), channel({-1.26844, 2.60976, -0.34132}),
            channel({-0.00420, -0.70342, 1.70761})};
}

/// Even steps of lightness from indigo to yellow.
Colour sequential(double share) {
    return colour(0.28 + 0.65 * share,
                  0.115 + 0.055 * share * share - 0.025 * std::sin(3.14 * share),
                  5.2 - 3.4 * share);
}

/// From blue through white to red.
Colour diverging(double share) {
    const double size = std::fabs(2 * share - 1);
    return colour(0.98 - 0.52 * size, 0.17 * std::sin(1.9 * size), share < 0.5 ? 4.5 : 0.5);
}

template <class Writer>
std::string encoded(vtkImageData* image) {
    const vtkNew<Writer> writer;
    if constexpr (requires { writer->SetQuality(0); }) writer->SetQuality(85);
    writer->WriteToMemoryOn();
    writer->SetInputData(image);
    writer->Write();
    vtkUnsignedCharArray* bytes = writer->GetResult();
    std::string text(2 * bytes->GetNumberOfValues() + 4, '\0');
    text.resize(vtkBase64Utilities::Encode(bytes->GetPointer(0), bytes->GetNumberOfValues(),
                                           reinterpret_cast<unsigned char*>(text.data())));
    return text;
}

}  // namespace

Colour colour_of(double share, bool diverges) {
    static const auto palettes = [] {
        std::array<std::array<Colour, 255>, 2> both{};
        for (int k = 0; k < 255; ++k) {
            both[0][k] = sequential(k / 254.0);
            both[1][k] = diverging(k / 254.0);
        }
        return both;
    }();
    if (std::isnan(share)) return {170, 170, 170};
    return palettes[diverges ? 1 : 0][std::lround(254 * std::clamp(share, 0.0, 1.0))];
}

std::string raster(const std::array<int, 2>& size, const std::vector<Colour>& pixels, const Axis& x,
                   const Axis& y, bool is_lossy) {
    const vtkNew<vtkImageData> image;
    image->SetDimensions(size[0], size[1], 1);
    image->AllocateScalars(VTK_UNSIGNED_CHAR, 3);
    std::memcpy(image->GetScalarPointer(), pixels.data(), pixels.size() * sizeof(Colour));
    const std::string text =
        is_lossy ? encoded<vtkJPEGWriter>(image) : encoded<vtkPNGWriter>(image);
    return fmt::format(
        R"(<image x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" preserveAspectRatio="none" href="data:image/{};base64,{}"/>)",
        x.start, y.start + y.length, x.length, -y.length, is_lossy ? "jpeg" : "png", text);
}

std::string raster(const Image& shares, bool diverges, const Axis& x, const Axis& y,
                   bool is_lossy) {
    std::vector<Colour> pixels(shares.values.size());
    std::ranges::transform(shares.values, pixels.begin(),
                           [&](double share) { return colour_of(share, diverges); });
    return raster(shares.size, pixels, x, y, is_lossy);
}

std::string colour_bar(const Axis& scale, bool diverges, double from_top) {
    Image ramp{{255, 1}, {}};
    for (int k = 0; k < 255; ++k) ramp.values.push_back(k / 254.0);
    std::string svg = raster(ramp, diverges, scale, Axis(0, 1, from_top + 10, -10));
    for (const auto& [value, text] : scale.ticks())
        svg += label(scale(value), from_top + 24, "middle", text);
    return svg;
}

}  // namespace lbm::html
