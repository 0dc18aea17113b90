#include "host/output/folder.hpp"

#include <sys/resource.h>

#include <set>
#include <thread>

#include "host/base/errors.hpp"
#include "host/base/file.hpp"
#include "host/base/ranks.hpp"
#include "host/output/console.hpp"

namespace lbm {
namespace {

namespace fs = std::filesystem;

constexpr const char* manifest_name = ".lbm-gpu";
constexpr const char* partial = ".partial";

/// A killed run keeps its lock until the disk has taken its last write and its memory is freed.
bool wait_for_lock(const File& manifest, const Path& folder) {
    constexpr double patience_seconds = 5;
    tell(fmt::format("{}: waiting up to {} s for another run to end", folder.string(),
                     patience_seconds));
    for (const Stopwatch clock; clock.seconds() < patience_seconds;) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        if (manifest.try_lock()) return true;
    }
    return false;
}

}  // namespace

/// The file only grows, a line at a time: +name, -name, !started or !finished.
struct Folder::Manifest {
    Path root;
    std::optional<File> file;
    std::set<std::string> names;
    bool finished = true;

    void take(const std::string& line) {
        const std::string name = line.substr(std::min<std::size_t>(1, line.size()));
        const bool within =
            !name.starts_with('/') && !Path(name).lexically_normal().string().starts_with("..");
        if (line.starts_with('+') && within) names.insert(name);
        if (line.starts_with('-')) names.erase(name);
        if (line.starts_with('!')) finished = name == "finished";
    }
    void append(const std::string& line) {
        if (!file) return;
        file->write(file->size(), line + "\n");
        take(line);
    }
    /// A run that fails takes its half-written files with it.
    ~Manifest() {
        std::error_code ignored;
        for (const std::string& name : names) fs::remove(root / (name + partial), ignored);
    }
};

Folder::Folder(const Path& path, bool take_over) : manifest_(std::make_shared<Manifest>()) {
    manifest_->root = path;
    if (ranks::first()) {
        make_folders(path);
        const File& file = manifest_->file.emplace(path / manifest_name, File::writing);
        if (!file.try_lock() && !(take_over && wait_for_lock(file, path))) {
            throw MachineError(
                path.string() +
                ": is in use by another run. Wait for it, or choose another folder with --out");
        }
        std::string text(file.size(), '\0');
        file.read(0, text);
        for (const std::string& line : split(text, '\n')) manifest_->take(line);
        if (!text.empty() && !text.ends_with('\n')) manifest_->append("");
    }
    ranks::barrier();
}

Folder Folder::inside(const std::string& name) const {
    Folder inner = *this;
    inner.prefix_ += name + "/";
    return inner;
}

Path Folder::path(const std::string& name) const {
    return prefix_.empty() && name.empty() ? manifest_->root : manifest_->root / (prefix_ + name);
}

bool Folder::unfinished() const {
    const bool results = std::ranges::any_of(manifest_->names, [&](const std::string& name) {
        return is_there(manifest_->root / name);
    });
    return ranks::maximum(!manifest_->finished && results ? 1 : 0) > 0;
}

void Folder::mark_finished(bool finished) const {
    if (prefix_.empty()) manifest_->append(finished ? "!finished" : "!started");
}

void Folder::require_room(const Strings& names, double largest_file_bytes,
                          double total_bytes) const {
    if (!ranks::first()) return;
    std::error_code error;
    Strings taken = names;
    for (const auto& entry : fs::directory_iterator(path("fields"), error)) {
        const std::string name = entry.path().filename().string();
        if (name.starts_with("frame-") && !name.ends_with(partial))
            taken.push_back("fields/" + name);
    }
    for (const std::string& name : taken) {
        if (!is_there(path(name)) || manifest_->names.contains(prefix_ + name)) continue;
        throw InputError(path(name).string() +
                         ": is in the way, and lbm-gpu did not write it. Move it, or choose "
                         "another folder with --out");
    }
    rlimit file_size{};
    getrlimit(RLIMIT_FSIZE, &file_size);
    if (largest_file_bytes > static_cast<double>(file_size.rlim_cur)) {
        throw MachineError(
            fmt::format("{}: cannot be written: a result of {} is over this process's file size "
                        "limit of {}. Raise it with ulimit -f",
                        path().string(), bytes_text(largest_file_bytes),
                        bytes_text(static_cast<double>(file_size.rlim_cur))));
    }
    const auto room = static_cast<double>(fs::space(manifest_->root, error).available);
    if (total_bytes > room) {
        throw MachineError(
            fmt::format("{}: the results need {} and the disk has {} free. Make room, write fewer "
                        "frames, or choose another folder with --out",
                        path().string(), bytes_text(total_bytes), bytes_text(room)));
    }
}

void Folder::clear(const std::function<bool(const std::string&)>& keep) const {
    const std::set<std::string> names = manifest_->names;
    for (const std::string& name : names) {
        if (!name.starts_with(prefix_) || (keep && keep(name.substr(prefix_.size())))) continue;
        std::error_code error;
        fs::remove(manifest_->root / (name + partial), error);
        fs::remove(manifest_->root / name, error);
        if (error) throw_write_failure(manifest_->root / name, error.value());
        manifest_->append("-" + name);
        // Only a folder that is empty goes.
        for (Path above = Path(name).parent_path(); !above.empty(); above = above.parent_path()) {
            if (fs::is_directory(fs::symlink_status(manifest_->root / above, error)))
                fs::remove(manifest_->root / above, error);
        }
    }
    ranks::barrier();
}

Path Folder::stage(const std::string& name) const {
    if (ranks::first()) {
        make_folders(path(name).parent_path());
        if (!manifest_->names.contains(prefix_ + name)) {
            if (is_there(path(name))) throw_write_failure(path(name), EEXIST);
            manifest_->append("+" + prefix_ + name);
        }
        std::error_code ignored;
        fs::remove(path(name + partial), ignored);
    }
    return path(name + partial);
}

void Folder::publish(const std::string& name) const {
    std::error_code error;
    fs::rename(path(name + partial), path(name), error);
    if (error) throw_write_failure(path(name), error.value());
}

void Folder::write(const std::string& name, const std::string& contents) const {
    if (!ranks::first()) return;
    const File file(stage(name), File::writing);
    file.write(0, contents);
    publish(name);
}

}  // namespace lbm
