#include <CLI/CLI.hpp>
#include <csignal>

#include "host/base/errors.hpp"
#include "host/base/resources.hpp"
#include "host/cli/commands.hpp"
#include "host/formula/units.hpp"
#include "host/output/console.hpp"
#include "host/study/gci.hpp"
#include "host/study/refine.hpp"
#include "host/study/sweep.hpp"

namespace lbm {
namespace {

std::vector<double> quantities(const Strings& texts, const char* unit, const std::string& flag,
                               bool positive = true) {
    std::vector<double> values;
    for (const std::string& text : texts) {
        try {
            const auto value = parse_quantity(decode_text(text, flag), unit);
            if (!value || (positive && *value <= 0))
                throw InputError(
                    fmt::format("\"{}\" must be a number{}", text, positive ? " above zero" : ""));
            values.push_back(*value);
        } catch (const InputError& error) {
            throw InputError(flag + ": " + error.what());
        }
    }
    return values;
}

CLI::IsMember one_of(const Strings& choices) {
    return CLI::IsMember(Strings(choices), CLI::ignore_case);
}

bool asks_for_text(const std::string& word) {
    return word == "--help" || word == "-h" || word == "--version";
}

/// A list of spacings would swallow a case file that follows it, so that moves to the front.
void end_lists_at_case(Strings& arguments) {
    bool in_list = false;
    for (auto word = arguments.begin(); word != arguments.end(); ++word) {
        if (word->starts_with("--")) {
            in_list = *word == "--dx" || *word == "--dt";
        } else if (in_list && (lower_case(*word).ends_with(".json") ||
                               word->find_first_of("0123456789") == std::string::npos)) {
            std::rotate(arguments.begin() + 1, word, word + 1);
            return;
        }
    }
}

class CommandLine {
  public:
    CommandLine() {
        app_.set_version_flag("--version", std::string("lbm-gpu ") + version);
        app_.require_subcommand(1);
        app_.footer(
            "lbm-gpu case.json is short for lbm-gpu run case.json. Start with lbm-gpu examples.");
        add_run_options(add_case_command("run", "Run a case"));
        add_refine(
            add_case_command("refine", "Run a case on finer and finer grids, for an error bar"));
        add_sweep(add_case_command("sweep", "Run a case for several values of its keys"));
        CLI::App* check = add_case_command("check", "Say what would run and whether it is sound");
        check->add_flag("--json", json_, "Print JSON");
        check->add_option("--ranks", ranks_, "Plan for this many ranks on another machine")
            ->check(CLI::Range(1, 1 << 20));
        add_gci(app_.add_subcommand(
            "gci", "Order, extrapolated value and error bar of any solver's numbers"));
        add_bench(app_.add_subcommand("bench", "Measure throughput in MLUPS"));
        CLI::App* examples =
            app_.add_subcommand("examples", "List the shipped cases, or copy one here");
        examples->add_option("name", example_, "The case to copy");
        examples->add_option("--out", out_, "The folder to copy it to");
        add_devices(app_.add_subcommand("devices", "List the processors and GPUs, or test a GPU"));
    }

    int run(Strings arguments) {
        if (!parse(std::move(arguments))) return exit_done;
        ranks::start();
        set_quiet(quiet_);
        if (app_.got_subcommand("run")) return run_job(job());
        if (app_.got_subcommand("check")) return check(job(), json_, ranks_ > 0);
        if (app_.got_subcommand("examples")) return examples(example_, out_);
        if (app_.got_subcommand("gci"))
            return gci(spacings(), quantities(values_, any_unit, "--values", false), order_, json_);
        if (app_.got_subcommand("bench")) {
            bench_.precision = precision_;
            bench_.json = json_;
            return bench(bench_, machine());
        }
        if (app_.got_subcommand("refine")) {
            const LadderOptions options = ladder();
            return refine(job(), options);
        }
        if (app_.got_subcommand("sweep")) {
            const auto options = refines_ ? std::optional(ladder()) : std::nullopt;
            return sweep(job(), variations_, options);
        }
        if (test_) return test_device(request());
        print(describe_devices());
        return exit_done;
    }

  private:
    void add_device_options(CLI::App* command) {
        command->add_option("--device", device_, "auto, cpu, cuda or cuda:N");
        command->add_option("--precision", precision_, "Of the populations")
            ->transform(one_of({"double", "single", "half"}));
        command->add_option("--threads", threads_, "CPU threads per rank")
            ->check(CLI::Range(1, 4096));
        add_cuda_aware_flag(command);
        command->add_flag("--quiet", quiet_, "Print no progress");
    }

    CLI::Option* add_cuda_aware_flag(CLI::App* command) {
        return command->add_flag("--cuda-aware-mpi", cuda_aware_mpi_,
                                 "Give MPI the GPU's memory, without copies through the host");
    }

    void add_devices(CLI::App* command) {
        CLI::Option* test = command->add_flag(
            "--test", test_, "Run every model on the GPU and on the CPU, and compare");
        command->add_option("--device", device_, "The GPU to test, as in cuda:1")->needs(test);
        command->add_option("--threads", threads_, "CPU threads per rank")
            ->check(CLI::Range(1, 4096))
            ->needs(test);
        add_cuda_aware_flag(command)->needs(test);
    }

    CLI::App* add_case_command(const std::string& name, const std::string& summary) {
        CLI::App* command = app_.add_subcommand(name, summary);
        command->add_option("case", file_, "The case file")->required();
        command->add_option("--set", settings_, "Change a key, as in grid.dx=2e-6; may be repeated")
            ->allow_extra_args(false);
        command->add_flag("--cold", cold_, "Reach a steady state by plain steps alone");
        command->add_flag("--force", force_, "Go ahead although check refuses");
        add_device_options(command);
        return command;
    }

    void add_run_options(CLI::App* command) {
        command->add_option("--out", out_, "The folder for results; by default <case name>.out");
        CLI::Option* resume =
            command->add_flag("--resume", resume_, "Go on from what that folder holds");
        command->add_flag("--overwrite", overwrite_, "Discard an unfinished run in that folder")
            ->excludes(resume);
        command->add_flag("--json", json_, "Print the results as JSON");
    }

    void add_refine(CLI::App* command) {
        add_run_options(command);
        CLI::Option* dx = command->add_option("--dx", dx_, "The levels' spacings");
        command->add_option("--dt", dt_, "Their time steps")->needs(dx);
        command->add_option("--levels", ladder_.levels, "How many grids; by default 3")
            ->check(CLI::Range(1, 30))
            ->excludes(dx);
        command->add_option("--ratio", ladder_.ratio, "Between their spacings; by default 2")
            ->excludes(dx);
        command->add_option("--scaling", scaling_, "dt follows dx squared (the default), or dx")
            ->transform(one_of({"diffusive", "acoustic"}));
        command->add_option("--until", until_,
                            "Add levels until every error bar is below this, as in 0.1%");
    }

    void add_sweep(CLI::App* command) {
        command
            ->add_option("--vary", variations_,
                         "As in constants.U=1,2,5; several give every combination")
            ->allow_extra_args(false)
            ->required();
        CLI::Option* refines =
            command->add_flag("--refine", refines_, "Make each run a study, for error bars");
        add_refine(command);
        for (const char* name : {"--dx", "--levels", "--ratio", "--scaling", "--until"})
            command->get_option(name)->needs(refines);
    }

    void add_gci(CLI::App* command) {
        CLI::Option* spacing = command->add_option("--spacing", spacing_, "Of three grids or more");
        CLI::Option* cells =
            command->add_option("--cells", cells_, "Their numbers of cells, in place of spacings")
                ->excludes(spacing);
        cells->needs(command->add_option("--dimensions", dimensions_, "Of those grids")
                         ->check(CLI::Range(1, 3))
                         ->needs(cells));
        command->add_option("--values", values_, "The result on each")->required();
        command
            ->add_option("--order", order_,
                         "Of the scheme, and the most that the bar leans on; by default 2")
            ->check(CLI::Range(0.1, 16.0));
        command->add_flag("--json", json_, "Print JSON");
    }

    void add_bench(CLI::App* command) {
        command->add_option("--model", bench_.model, "By default all")
            ->transform(one_of({"flow", "porous", "heat", "thermal", "two_phase"}));
        command->add_option("--cells", bench_.cells, "Along each axis")
            ->expected(1, 3)
            ->check(CLI::Range(1, 1 << 30));
        command->add_option("--collision", bench_.collision, "By default all")
            ->transform(one_of({"auto", "bgk", "mrt"}));
        command->add_option("--scheme", bench_.scheme, "Of two_phase; by default both")
            ->transform(one_of({"consistent", "liang"}));
        command->add_option("--seconds", bench_.seconds, "To time each row for")
            ->check(CLI::Range(0.001, 3600.0));
        command->add_flag("--json", json_, "Print JSON");
        add_device_options(command);
    }

    /// False if help or the version was all that was asked for.
    bool parse(Strings arguments) {
        Strings commands;
        for (const CLI::App* command : app_.get_subcommands({}))
            commands.push_back(command->get_name());
        if (arguments.empty())
            throw InputError("name a case, as in lbm-gpu case.json, or a command: " +
                             joined(commands, ", ") + ". See --help");
        const std::string word = arguments[0];
        if (!asks_for_text(word) && std::ranges::find(commands, word) == commands.end()) {
            if (word.find_first_of("./-") == std::string::npos && !is_there(word)) {
                throw InputError(fmt::format("\"{}\" is neither a command nor a file. {}", word,
                                             suggestion(word, commands)));
            }
            arguments.insert(arguments.begin(), "run");
        }
        end_lists_at_case(arguments);
        std::ranges::reverse(arguments);
        try {
            app_.parse(arguments);
            return true;
        } catch (const CLI::Success& request) {
            if (ranks::first()) app_.exit(request);
            return false;
        } catch (const CLI::ParseError& error) {
            throw InputError(std::string(error.what()) + ". See --help");
        }
    }

    /// Only their ratios matter.
    std::vector<double> spacings() const {
        if (cells_.empty() && spacing_.empty())
            throw InputError("gci: give --spacing, or --cells with --dimensions. See --help");
        if (cells_.empty()) return quantities(spacing_, any_unit, "--spacing");
        std::vector<double> found = quantities(cells_, "1", "--cells");
        for (double& count : found) count = std::pow(count, -1.0 / dimensions_);
        return found;
    }

    LadderOptions ladder() const {
        LadderOptions options = ladder_;
        options.acoustic = scaling_ == "acoustic";
        options.dx = quantities(dx_, "m", "--dx");
        options.dt = quantities(dt_, "s", "--dt");
        options.until = until_.empty() ? 0 : quantities({until_}, "1", "--until")[0];
        return options;
    }

    Precision precision() const { return precision_named(precision_); }

    MachineRequest request() const {
        // The GPUs that `check --ranks` plans for are another machine's.
        const bool foreign = ranks_ > 0 && lower_case(device_) == "cuda";
        return {foreign ? "cpu" : lower_case(device_), threads_, precision(), cuda_aware_mpi_};
    }

    Machine machine() const {
        Machine chosen = choose_machine(request());
        if (!chosen.warning.empty()) warn(chosen.warning);
        if (!chosen.remark.empty()) tell(chosen.remark);
        return chosen;
    }

    Job job() const {
        Document document = Document::read(file_);
        for (const std::string& setting : settings_) document = document.with(setting);
        const Path out = out_.empty() ? Path(file_).stem().string() + ".out" : out_;
        return {read_case(document),
                {precision(), ranks_ > 0 ? ranks_ : ranks::count(), cold_},
                machine(),
                out,
                force_,
                resume_,
                overwrite_,
                json_};
    }

    CLI::App app_{"Lattice Boltzmann solver for flow, heat and two-phase flow, in SI units",
                  "lbm-gpu"};
    std::string file_, out_, example_, precision_, scaling_, until_;
    std::string device_ = "auto";
    Strings settings_, dx_, dt_, spacing_, cells_, values_, variations_;
    int threads_ = 0;
    int ranks_ = 0;
    int dimensions_ = 0;
    double order_ = scheme_order;
    bool quiet_ = false, json_ = false, cold_ = false, force_ = false, resume_ = false,
         overwrite_ = false, test_ = false, cuda_aware_mpi_ = false, refines_ = false;
    LadderOptions ladder_;
    BenchOptions bench_;
};

int fail(const std::string& message, int code) {
    return ranks::fail(
        with_colours("error: " + replaced(printable(message), "\n", "\nerror: ")) + "\n", code);
}

}  // namespace

int run_program(Strings arguments) {
    std::signal(SIGXFSZ, SIG_IGN);  // the write then fails, and is reported like any other
    try {
        ranks::look();
        // Mistakes in the arguments need MPI too, so that all ranks end with one message.
        if (std::ranges::none_of(arguments, asks_for_text)) ranks::start();
        const int code = CommandLine().run(std::move(arguments));
        ranks::finish();
        return code;
    } catch (const InputError& error) {
        return fail(error.what(), exit_input);
    } catch (const std::bad_alloc&) {
        return fail("out of memory. Use a larger grid.dx, --precision single or more nodes",
                    exit_machine);
    } catch (const std::exception& error) {
        return fail(error.what(), exit_machine);
    }
}

}  // namespace lbm
