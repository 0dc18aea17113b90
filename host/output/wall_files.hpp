#pragma once

#include "host/measure/wall_mesh.hpp"
#include "host/output/folder.hpp"

namespace lbm {

inline const Strings wall_files{"walls.vtp", "walls.csv"};

/// On the first rank.
void write_walls(const Case& setup, const WallMesh& mesh, const std::vector<WallCurve>& curves,
                 const Folder& folder);

}  // namespace lbm
