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
            const std::int64_t first = layout.cell({0, y, z});
            const auto add = [&](Range along) {
                const auto end = row + along.end;
                for (auto from = std::find_if(row + along.begin, end, is_swept); from != end;) {
                    const auto to = std::find_if_not(from, end, is_swept);
                    runs.push_back({first + (from - row), first + (to - row)});
                    from = std::find_if(to, end, is_swept);
                }
            };
            const std::array<Range, 3>& core = program.core;
            if (pass == Pass::sponge && !core[0].empty() && core[1].holds(y) && core[2].holds(z)) {
                add({0, core[0].begin});
                add({core[0].end, layout.size[0]});
            } else {
                add({0, layout.size[0]});
            }
        }
    }
    return runs;
}

}  // namespace lbm
