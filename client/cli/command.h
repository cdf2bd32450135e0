// How a command declares itself. Only command.cc sees CLI11, which is slow to compile.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace CLI {  // NOLINT(readability-identifier-naming): the library's name.
class App;
}

namespace headwater::cli {

class Session;

// Arguments arrive as text, so that a refusal can name the field and its range. The variables that
// receive them must outlive parsing: keep them in a shared_ptr that the action holds.
class Command {
 public:
  using Action = std::function<absl::Status(Session&)>;

  Command(CLI::App& app, Action& chosen) : app_(&app), chosen_(&chosen) {}

  Command Subcommand(const std::string& name, const std::string& help);
  Command& Required(const std::string& name, std::string& value, const std::string& help);
  Command& Required(const std::string& name, std::vector<std::string>& values,
                    const std::string& help);
  // A name without dashes is positional, and "stream,--stream" may be given either way. A value
  // that is not empty is shown as the default.
  Command& Option(const std::string& name, std::string& value, const std::string& help);
  // May be given several times.
  Command& Option(const std::string& name, std::vector<std::string>& values,
                  const std::string& help);
  Command& Option(const std::string& name, const std::function<void(const std::string&)>& take,
                  const std::string& help);
  // The stream that the command is about.
  Command& StreamName(std::string& value, const std::string& help = "SEED_ID/NAME");
  // --json, and --format json as another spelling.
  Command& JsonFlag(bool& value, const std::string& help = "Print JSON");
  Command& Flag(const std::string& name, bool& value, const std::string& help);
  // Lines for the end of --help.
  Command& Examples(const std::vector<std::string>& lines);
  // An error is printed to standard error, and the program exits with 1. `missing` may name an
  // option that the others make necessary, which is a misuse like any other.
  void Run(Action action, std::function<std::string()> missing = {});

 private:
  CLI::App* app_;
  Action* chosen_;
};

// One of these at namespace scope adds a command. Help lists commands by `order`. Each gets
// --output, unless it has its own.
struct Registration {
  Registration(int order, void (*define)(Command& program));
};

// A whole number from `low` to `high`, written as 1000000, 1e6 or 2^20.
absl::StatusOr<uint64_t> ParseWhole(absl::string_view field, absl::string_view text,
                                    uint64_t low = 0, uint64_t high = UINT64_MAX);

// For a part of an address. As ParseWhole, but not 2.14748e+09, which is how a script rounds one.
absl::StatusOr<uint64_t> ParseUnrounded(absl::string_view field, absl::string_view text);

// The items of an option that may be repeated, or hold a list with commas.
std::vector<std::string> ListedItems(const std::vector<std::string>& options);

// Parses the arguments, runs the chosen command and returns the exit status.
int RunProgram(int argc, char** argv);

}  // namespace headwater::cli
