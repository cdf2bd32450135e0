#include "client/cli/command.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cli/output.h"
#include "client/cli/session.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::cli {
namespace {

constexpr int kRefused = 1;
constexpr int kMisused = 2;

std::multimap<int, void (*)(Command&)>& Registered() {
  static std::multimap<int, void (*)(Command&)> commands;
  return commands;
}

// Newer CLI11 fills a footer as a paragraph, which would break the examples' lines.
void KeepFooterLines([[maybe_unused]] auto& formatter) {
  if constexpr (requires { formatter.enable_footer_formatting(false); }) {
    formatter.enable_footer_formatting(false);
  }
}

void AddGlobalOptions(Command& program, ClientOptions& options, std::string& marks_file) {
  program
      .Option(
          "--server", options.server,
          "HOST:PORT or unix:PATH; commas between several (HEADWATER_SERVER, or 127.0.0.1:50051)")
      .Option("--token-file", options.token_file, "A file with a bearer token (or HEADWATER_TOKEN)")
      .Flag("--tls", options.tls, "Use TLS with the system's roots")
      .Option("--tls-ca", options.tls_ca, "Use TLS, and trust this authority (PEM)")
      .Option("--tls-cert", options.tls_cert, "This client's certificate, for mutual TLS (PEM)")
      .Option("--tls-key", options.tls_key, "Its private key (PEM)")
      .Option("--marks", marks_file, "A file that remembers cursor moves and claims between runs")
      .Examples({"headwater draw demo/x -n 5 --dist 'normal(mean=1,sd=2)'",
                 "headwater list distributions", "headwater draw --help"});
}

void AddOutputOptions(CLI::App& app, Command::Action& action, std::string& path) {
  const std::vector<CLI::App*> commands = app.get_subcommands({});
  for (CLI::App* command : commands) AddOutputOptions(*command, action, path);
  if (commands.empty() && app.get_option_no_throw("--output") == nullptr) {
    Command(app, action)
        .Option("-o,--output", path, "A file to write, in place of standard output");
  }
}

// An unset shell variable must not silently choose the default, and so other numbers.
std::string RefuseEmpty(const std::string& text) { return text.empty() ? "must not be empty" : ""; }

// The deepest command that was named.
const CLI::App& ChosenCommand(const CLI::App& app) {
  return app.get_subcommands().empty() ? app : ChosenCommand(*app.get_subcommands().front());
}

std::string DescribeMisuse(const CLI::App& app, const CLI::ParseError& error) {
  const CLI::App& chosen = ChosenCommand(app);
  std::vector<absl::string_view> names;
  for (const CLI::App* command : chosen.get_subcommands({}))
    names.emplace_back(command->get_name());
  const std::vector<std::string> unread = app.remaining(true);
  if (unread.empty() && names.empty()) return error.what();
  if (unread.empty()) return absl::StrCat("give a command: ", absl::StrJoin(names, ", "));
  if (unread.front().starts_with("--")) {
    names.clear();
    std::vector<std::string> flags;
    for (const CLI::App* level : {&chosen, &app}) {
      for (const CLI::Option* option : level->get_options()) {
        for (const std::string& name : option->get_lnames()) flags.push_back("--" + name);
      }
    }
    return absl::StrCat("unknown option ", core::Quoted(unread.front()), "; ",
                        core::Suggestion(unread.front(), std::vector<absl::string_view>(
                                                             flags.begin(), flags.end())));
  }
  if (names.empty()) {
    const bool may_be_name = unread.front().starts_with('-') && unread.front().size() > 2;
    return absl::StrCat("unexpected argument ", core::Quoted(unread.front()),
                        may_be_name ? "; put -- before a name that starts with a dash" : "");
  }
  return absl::StrCat("unknown command ", core::Quoted(unread.front()), "; ",
                      core::Suggestion(unread.front(), names));
}

}  // namespace

Command Command::Subcommand(const std::string& name, const std::string& help) {
  app_->require_subcommand(1);
  // Several files may add to one group, such as `seed`.
  for (CLI::App* existing : app_->get_subcommands({})) {
    if (existing->get_name() == name) return {*existing, *chosen_};
  }
  return {*app_->add_subcommand(name, help)->require_subcommand(0)->footer(""), *chosen_};
}

Command& Command::Required(const std::string& name, std::string& value, const std::string& help) {
  app_->add_option(name, value, help)->type_name("")->required();
  return *this;
}

Command& Command::Required(const std::string& name, std::vector<std::string>& values,
                           const std::string& help) {
  app_->add_option(name, values, help)->type_name("")->required();
  return *this;
}

Command& Command::Option(const std::string& name, std::string& value, const std::string& help) {
  CLI::Option* option = app_->add_option(name, value, help)->type_name("VALUE");
  if (!value.empty()) option->default_str(value);
  if (name != "--description") option->check(RefuseEmpty);
  return *this;
}

Command& Command::Option(const std::string& name, std::vector<std::string>& values,
                         const std::string& help) {
  if (!name.starts_with('-')) {
    app_->add_option(name, values, help)->type_name("VALUE");
    return *this;
  }
  // Given a vector, newer CLI11 would take `--key [7,8]` for `--key 7 --key 8`, another key.
  app_->add_option(name)
      ->description(help)
      ->type_name("VALUE ...")
      ->take_all()
      ->each([&values](const std::string& value) { values.push_back(value); });
  return *this;
}

Command& Command::Option(const std::string& name,
                         const std::function<void(const std::string&)>& take,
                         const std::string& help) {
  app_->add_option_function<std::string>(name, take, help)->type_name("VALUE")->check(RefuseEmpty);
  return *this;
}

Command& Command::StreamName(std::string& value, const std::string& help) {
  return Required("stream,--stream", value, help);
}

Command& Command::JsonFlag(bool& value, const std::string& help) {
  const auto take = [&value](const std::string& format) {
    if (format != "text" && format != "json") {
      throw CLI::ValidationError("--format", "must be text or json; got " + core::Quoted(format));
    }
    value = value || format == "json";
  };
  return Flag("--json", value, help).Option("--format", take, "text or json");
}

Command& Command::Flag(const std::string& name, bool& value, const std::string& help) {
  app_->add_flag(name, value, help);
  return *this;
}

Command& Command::Examples(const std::vector<std::string>& lines) {
  KeepFooterLines(*app_->get_formatter());
  app_->footer("Examples:\n  " + absl::StrJoin(lines, "\n  "));
  return *this;
}

void Command::Run(Action action, std::function<std::string()> missing) {
  app_->callback([chosen = chosen_, action = std::move(action), missing = std::move(missing)] {
    if (missing && !missing().empty()) throw CLI::RequiredError(missing());
    *chosen = action;
  });
}

Registration::Registration(int order, void (*define)(Command& program)) {
  Registered().emplace(order, define);
}

absl::StatusOr<uint64_t> ParseWhole(absl::string_view field, absl::string_view text, uint64_t low,
                                    uint64_t high) {
  const absl::StatusOr<core::Number> number = core::ParseNumber(field, text);
  if (number.ok() && number->whole >= low && number->whole <= high) {
    return static_cast<uint64_t>(*number->whole);
  }
  return core::Invalid(field, "must be an integer from ", core::Readable(low), " to ",
                       core::Readable(high), "; got ", core::Quoted(text));
}

absl::StatusOr<uint64_t> ParseUnrounded(absl::string_view field, absl::string_view text) {
  const std::string lower = absl::AsciiStrToLower(text);
  if (!absl::StrContains(lower, '.') && !absl::StrContains(lower, "e+")) {
    return ParseWhole(field, text);
  }
  return core::Invalid(field, "must be an integer from 0 to 2^64-1 with all of its digits; got ",
                       core::Quoted(text));
}

std::vector<std::string> ListedItems(const std::vector<std::string>& options) {
  std::vector<std::string> items;
  for (const std::string& option : options) {
    for (const absl::string_view item : absl::StrSplit(option, ',')) items.emplace_back(item);
  }
  return items;
}

int RunProgram(int argc, char** argv) {
  // A closed pipe is then an error that Print sees.
  std::signal(SIGPIPE, SIG_IGN);
  CLI::App app("Random numbers by address, for simulation. Not for keys or other secrets.",
               "headwater");
  app.fallthrough();
  app.set_version_flag("--version", "headwater " HEADWATER_VERSION);
  Command::Action action;
  Command program(app, action);
  ClientOptions options{.on_warning = [](const std::string& warning) { Warn(warning); }};
  std::string marks_file;
  AddGlobalOptions(program, options, marks_file);
  for (const auto& [order, define] : Registered()) define(program);
  std::string output;
  AddOutputOptions(app, action, output);
  // CLI11 takes them last first.
  std::vector<std::string> words(argv + 1, argv + argc);
  std::ranges::reverse(words);
  if (!words.empty() && words.back() == "help") {
    words.pop_back();
    words.insert(words.begin(), "--help");
  }
  try {
    app.parse(words);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    std::fprintf(stderr, "headwater: %s (see --help)\n", DescribeMisuse(app, error).c_str());
    return kMisused;
  }
  Session session(std::move(options), marks_file);
  const absl::Status status = WithOutputTo(output, [&] { return action(session); });
  if (status.ok()) return 0;
  std::fprintf(stderr, "headwater: %s [%s]\n", std::string(status.message()).c_str(),
               absl::StatusCodeToString(status.code()).c_str());
  return kRefused;
}

}  // namespace headwater::cli
