#include "kernels/device/swept_cells.hpp"

#include <algorithm>

namespace lbm {

std::vector<Range> swept_cells(const Program& program, Pass pass) {
    const Layout& layout = program.layout;
    const Media media = pass == Pass::solid ? Media{first_conductor, last_conductor} : Media{};
    const auto is_swept = [media](Medium medium) { return media.holds(medium); };
    std::vector<Range> runs;
    auto row = program.media.begin();
    for (std::int64_t z = 0; z < layout.size[2]; ++z) {
        for (std::int64_t y = 0; y < layout.size[1]; ++y, row += layout.size[0]) {
            const auto end = row + layout.size[0];
            const std::int64_t first = layout.cell({0, y, z});
            for (auto from = std::find_if(row, end, is_swept); from != end;) {
                const auto to = std::find_if_not(from, end, is_swept);
                runs.push_back({first + (from - row), first + (to - row)});
                from = std::find_if(to, end, is_swept);
            }
        }
    }
    return runs;
}

}  // namespace lbm
