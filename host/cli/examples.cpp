#include <nlohmann/json.hpp>

#include "host/base/errors.hpp"
#include "host/base/file.hpp"
#include "host/base/resources.hpp"
#include "host/cli/commands.hpp"
#include "host/output/console.hpp"

namespace lbm {
namespace {

/// Each shipped case's path, by its name.
std::map<std::string, Path> shipped_cases() {
    std::map<std::string, Path> cases;
    for (const auto& entry : resources()) {
        const Path path(entry.first);
        if (entry.first.starts_with("cases/") && path.extension() == ".json")
            cases[path.stem().string()] = path;
    }
    return cases;
}

bool holds_just(const Path& file, std::string_view contents) {
    const File stored(file, File::reading);
    if (stored.size() != contents.size()) return false;
    std::string bytes(contents.size(), '\0');
    stored.read(0, bytes);
    return bytes == contents;
}

void copy_out(const std::vector<Path>& files, const Path& folder) {
    for (const Path& file : files) {
        const Path target = folder / file.filename();
        if (is_there(target) && !holds_just(target, resources().at(file.string()))) {
            throw InputError(
                target.string() +
                ": is there already and differs. Move it, or choose another folder with --out");
        }
    }
    if (!folder.empty()) make_folders(folder);
    for (const Path& file : files) {
        const Path target = folder / file.filename();
        const Path beside = target.string() + ".partial";
        std::filesystem::remove(beside);
        File(beside, File::writing).write(0, resources().at(file.string()));
        std::filesystem::rename(beside, target);
        print(target.string() + "\n");
    }
}

}  // namespace

int examples(const std::string& name, const Path& folder) {
    const auto cases = shipped_cases();
    Strings names;
    std::vector<Strings> rows;
    for (const auto& [known, path] : cases) {
        names.push_back(known);
        const Document document(std::string(resources().at(path.string())), path);
        rows.push_back({known, document.root().value("title", "")});
    }
    if (name.empty()) {
        print(aligned(rows));
        tell("lbm-gpu examples NAME copies one here");
        return exit_done;
    }
    const auto found = cases.find(Path(name).stem().string());
    if (found == cases.end())
        throw InputError(
            fmt::format("examples: there is no \"{}\". {}", name, suggestion(name, names)));
    std::vector files{found->second};
    const std::string_view text = resources().at(found->second.string());
    for (const auto& entry : resources()) {
        const Path path(entry.first);
        const bool named = text.find('"' + path.filename().string() + '"') != std::string::npos;
        if (named && path.parent_path() == found->second.parent_path()) files.push_back(path);
    }
    if (ranks::first()) copy_out(files, folder);
    return exit_done;
}

}  // namespace lbm
