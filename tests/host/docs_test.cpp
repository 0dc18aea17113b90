// Runs every case and command that the manual shows.
#include <regex>

#include "tests/support/harness.hpp"

namespace lbm::test {
namespace {

/// A command marked as long goes through `check`, without the options that only a run takes.
std::string runnable(const std::string& line) {
    std::string command = replaced(line.substr(line.find("lbm-gpu ") + 8), "cases/",
                                   source_folder.string() + "/cases/");
    if (command.starts_with("bench")) {  // on a small grid of as many dimensions
        return std::regex_replace(command.substr(0, command.find('#')), std::regex(" [0-9]{3,}"),
                                  " 16") +
               (contains(command, "--cells") ? "" : " --cells 16 16") + " --seconds 0.01";
    }
    if (!contains(line, "# long") && !contains(line, "srun") && !contains(line, "mpirun"))
        return command;
    const Strings words = split(command.substr(0, command.find('#')), ' ');
    command = "check --ranks 1";
    for (std::size_t k = 0; k < words.size(); ++k) {
        if (words[k].ends_with(".json")) command += " " + words[k];
        if (words[k] == "--set") command += " --set " + words.at(k + 1);
    }
    return command;
}

}  // namespace

TEST_SUITE_BEGIN("docs");

TEST_CASE("every case and command in the manual works") {
    std::vector<Path> pages{source_folder / "README.md"};
    for (const auto& entry : std::filesystem::directory_iterator(source_folder / "docs")) {
        if (entry.path().extension() == ".md") pages.push_back(entry.path());
    }
    int commands = 0;
    for (const Path& page : pages) {
        const Sandbox sandbox;
        std::string fence;
        std::string block;
        for (const std::string& line : split(read_text(page, 1 << 20), '\n')) {
            if (line.starts_with("```")) {
                if (fence == "```json") sandbox.write("case.json", block);
                fence = fence.empty() ? line : "";
                block.clear();
            } else if (fence == "```sh" && contains(line, "lbm-gpu ") && !line.starts_with("git") &&
                       !line.starts_with('#')) {
                const Reply reply = sandbox.run(runnable(line));
                CHECK_MESSAGE(reply.code == 0, line, reply.out, reply.errors);
                ++commands;
            } else {
                block += line + "\n";
            }
        }
    }
    CHECK(commands > 10);
}

TEST_SUITE_END();

}  // namespace lbm::test
