// VTK's image files, with their values in cells or at points.
#include <vtkBase64Utilities.h>
#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkDataArraySelection.h>
#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkLogger.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkStringOutputWindow.h>
#include <vtkXMLDataElement.h>
#include <vtkXMLDataParser.h>
#include <vtkXMLImageDataReader.h>

#include <fstream>
#include <numeric>

#include "host/base/unpacker.hpp"
#include "host/geometry/voxel_file.hpp"

namespace lbm {
namespace {

/// No compression that VTK has gains more.
constexpr double most_voxels_a_byte = 1e4;

bool says(vtkXMLDataElement* element, const char* attribute, std::string_view value) {
    const char* found = element != nullptr ? element->GetAttribute(attribute) : nullptr;
    return found != nullptr && found == value;
}

std::vector<double> header_words(std::istream& in, std::size_t count, StoredNumber word,
                                 bool is_base64) {
    std::vector<unsigned char> stored(4 * ((count * word.bytes + 2) / 3));
    in.read(reinterpret_cast<char*>(stored.data()), std::ssize(stored));
    std::vector<unsigned char> bytes = stored;
    if (is_base64)
        vtkBase64Utilities::DecodeSafely(stored.data(), stored.size(), bytes.data(), bytes.size());
    std::vector<double> words(count);
    for (std::size_t k = 0; k < count; ++k)
        words[k] = word.at(reinterpret_cast<const char*>(&bytes[k * word.bytes]));
    return words;
}

class VtiFile final : public VoxelFile {
  public:
    VtiFile(Path file, std::string array) : file_(std::move(file)), array_(std::move(array)) {
        const Unpacker stored(file_);
        if (stored.is_packed())
            refuse_file(file_, "is packed twice. Unpack it: .vti has a compression of its own");
        require_sound_headers(static_cast<double>(stored.stored_size()));
        reader_->SetFileName(file_.c_str());
        watch([&] { reader_->UpdateInformation(); });
        choose_array();
        vtkInformation* facts = reader_->GetOutputInformation(0);
        facts->Get(vtkStreamingDemandDrivenPipeline::WHOLE_EXTENT(), extent_.data());
        Point spacing{1, 1, 1};
        facts->Get(vtkDataObject::SPACING(), spacing.data());
        Point counts{};
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const double cells = static_cast<double>(extent_[2 * axis + 1]) - extent_[2 * axis];
            counts[axis] = in_cells_ && cells > 0 ? cells : cells + 1;
            if (counts[axis] > 1 && !(std::fabs(spacing[axis] / spacing[0] - 1) < 1e-4))
                refuse_file(file_, "has voxels that are not cubes. Resample it");
        }
        set_shape(file_, counts);
        require_sound_pieces();
        require(counts[0] * counts[1] * counts[2] <
                most_voxels_a_byte * static_cast<double>(stored.stored_size()));
    }

    void read(Range slices, const RowTaker& take) override {
        std::array<int, 6> wanted = extent_;
        wanted[4] = extent_[4] + static_cast<int>(slices.begin);
        wanted[5] =
            std::min(extent_[5], extent_[4] + static_cast<int>(slices.end) - (in_cells_ ? 0 : 1));
        watch([&] { reader_->vtkAlgorithm::UpdateExtent(wanted.data()); });
        vtkImageData* image = reader_->GetOutput();
        vtkDataArray* values = in_cells_ ? image->GetCellData()->GetArray(array_.c_str())
                                         : image->GetPointData()->GetArray(array_.c_str());
        require(values != nullptr && std::equal(wanted.begin(), wanted.end(), image->GetExtent()) &&
                values->GetNumberOfTuples() == shape[0] * shape[1] * slices.size());
        if (values->GetNumberOfComponents() != 1)
            refuse_file(file_, R"(has vectors in that array. Name one of scalars in "array")");
        std::vector<double> row(shape[0]);
        for (vtkIdType next = 0; next < values->GetNumberOfTuples(); take(row)) {
            for (double& value : row) value = values->GetComponent(next++, 0);
        }
    }

  private:
    void require(bool sound) const {
        if (!sound) refuse_file(file_, "is cut short, damaged or no .vti file. Export it again");
    }

    /// VTK reports a fault only as a message.
    template <class Call>
    void watch(Call call) const {
        const vtkNew<vtkStringOutputWindow> messages;
        vtkLogger::SetStderrVerbosity(vtkLogger::VERBOSITY_OFF);
        vtkOutputWindow::SetInstance(messages);
        vtkObject::GlobalWarningDisplayOn();
        try {
            call();
        } catch (const std::exception&) {  // it allocates what a damaged header asks for
            require(false);
        }
        vtkObject::GlobalWarningDisplayOff();
        require(messages->GetOutput().find("ERROR") == std::string::npos);
    }

    /// VTK follows a null pointer if an array holds other elements than its keys.
    void require_sound_array(vtkXMLDataElement* element) const {
        if (!std::string_view(element->GetName()).ends_with("Array")) return;
        require(says(element, "format", "ascii") || says(element, "format", "binary") ||
                says(element, "format", "appended"));
        for (int k = 0; k < element->GetNumberOfNestedElements(); ++k)
            require(std::string_view(element->GetNestedElement(k)->GetName()) == "InformationKey");
    }

    /// VTK trusts a compressed array's count and size of blocks: it divides by the one, and fills
    /// memory for the other.
    void require_sound_headers(double file_size) const {
        std::ifstream in(file_, std::ios::binary);
        const vtkNew<vtkXMLDataParser> parser;
        parser->SetStream(&in);
        watch([&] { require(parser->Parse() != 0); });
        vtkXMLDataElement* root = parser->GetRootElement();
        const StoredNumber word{StoredNumber::whole, says(root, "header_type", "UInt64") ? 8 : 4,
                                says(root, "byte_order", "BigEndian")};
        const bool is_raw =
            says(root->FindNestedElementWithName("AppendedData"), "encoding", "raw");
        for (std::vector elements{root}; !elements.empty();) {
            vtkXMLDataElement* array = elements.back();
            elements.pop_back();
            for (int k = 0; k < array->GetNumberOfNestedElements(); ++k)
                elements.push_back(array->GetNestedElement(k));
            require_sound_array(array);
            if (root->GetAttribute("compressor") == nullptr) continue;
            long long offset = 0;
            const bool is_appended = array->GetAttribute("offset") != nullptr;
            if (!is_appended && !says(array, "format", "binary")) continue;
            in.clear();
            if (is_appended) {
                require(array->GetScalarAttribute("offset", offset) != 0 && offset >= 0 &&
                        static_cast<double>(offset) < file_size);
                in.seekg(parser->GetAppendedDataPosition() + offset);
            } else {
                in.seekg(array->GetXMLByteIndex())
                        .ignore(std::numeric_limits<std::streamsize>::max(), '>') >>
                    std::ws;
            }
            const std::streampos start = in.tellg();
            const auto words = [&](double count) {
                in.clear();
                return header_words(in.seekg(start), static_cast<std::size_t>(count), word,
                                    !is_appended || !is_raw);
            };
            const double blocks = words(1)[0];
            require(blocks < file_size);
            // After the count come the size of a block, that of the last, and what each is packed
            // to.
            const std::vector<double> sizes = words(3 + blocks);
            require(sizes[1] > 0 && sizes[1] < 1e6 + most_voxels_a_byte * file_size &&
                    sizes[2] <= sizes[1] &&
                    std::accumulate(sizes.begin() + 3, sizes.end(), 0.0) < file_size);
        }
    }

    /// VTK reads beyond its arrays if a piece juts out, and leaves what no piece covers unset.
    void require_sound_pieces() const {
        vtkXMLDataElement* image =
            reader_->GetXMLParser()->GetRootElement()->FindNestedElementWithName("ImageData");
        double covered = 0;
        for (int k = 0; k < image->GetNumberOfNestedElements(); ++k) {
            vtkXMLDataElement* piece = image->GetNestedElement(k);
            if (std::string_view(piece->GetName()) != "Piece") continue;
            std::array<int, 6> own{};
            require(piece->GetVectorAttribute("Extent", 6, own.data()) == 6);
            double cells = 1;
            for (std::size_t low = 0; low < 6; low += 2) {
                const bool is_flat = extent_[low] == extent_[low + 1];
                require(own[low] >= extent_[low] && own[low + 1] <= extent_[low + 1] &&
                        (is_flat ? own[low] == own[low + 1] : own[low] < own[low + 1]));
                cells *= is_flat ? 1
                                 : static_cast<double>(own[low + 1] - own[low]) /
                                       (extent_[low + 1] - extent_[low]);
            }
            covered += cells;
        }
        require(covered > 1 - 1e-9);
    }

    void choose_array() {
        Strings names;
        const std::array selections{reader_->GetPointDataArraySelection(),
                                    reader_->GetCellDataArraySelection()};
        for (vtkDataArraySelection* selection : selections) {
            for (int k = 0; k < selection->GetNumberOfArrays(); ++k)
                names.emplace_back(selection->GetArrayName(k));
            selection->DisableAllArrays();
        }
        require(!names.empty());
        if (array_.empty() && names.size() == 1) array_ = names[0];
        if (std::ranges::count(names, array_) == 0)
            refuse_file(file_, fmt::format(R"(has the arrays {}. Name one in "array")",
                                           joined(names, ", ")));
        in_cells_ = selections[1]->ArrayExists(array_.c_str()) != 0;
        selections[in_cells_ ? 1 : 0]->EnableArray(array_.c_str());
    }

    Path file_;
    std::string array_;
    vtkNew<vtkXMLImageDataReader> reader_;
    bool in_cells_ = false;
    std::array<int, 6> extent_{};
};

}  // namespace

std::unique_ptr<VoxelFile> open_vti(const Path& file, const std::string& array) {
    return std::make_unique<VtiFile>(file, array);
}

}  // namespace lbm
