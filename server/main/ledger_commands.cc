#include "server/main/ledger_commands.h"

#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>

#include "core/base/status.h"
#include "server/ledger/postgres_url.h"
#include "server/ledger/upkeep.h"
#include "server/main/settings.h"

namespace headwater::server {
namespace {

constexpr absl::string_view kHowToRelease =
    "Every cursor is held: see `headwater cursor holds` and `headwater cursor release --help`.";

std::string ReportOfCopy(const CopiedLedger& copied) {
  return absl::StrCat("Copied seeds ", copied.seeds, ", streams ", copied.streams, ", claims ",
                      copied.claims, ", cursors ", copied.cursors, ".");
}

absl::StatusOr<std::string> BackUpAndReport(const std::string& store, const std::string& file) {
  HW_ASSIGN_OR_RETURN(const CopiedLedger copied, CopyLedger(store, file));
  if (copied.had_holds) {
    std::fputs(
        "headwater-server backup: warning: the ledger already holds cursors that may be "
        "behind, so those of this copy must not be released with --advance 0\n",
        stderr);
  }
  return ReportOfCopy(copied);
}

struct LedgerCommand {
  const char* name;
  const char* help;
  const char* file_help;  // Null if it takes no file.
  absl::StatusOr<std::string> (*run)(const std::string& store, const std::string& file);
};

constexpr std::array kLedgerCommands = {
    LedgerCommand{"backup",
                  "Copies the ledger, which may be in use, to a file that holds every cursor.",
                  "The new file, which restores into either kind of store", BackUpAndReport},
    LedgerCommand{"restore", "Copies a backup into a store that has no ledger.", "The backup",
                  [](const auto& store, const auto& file) -> absl::StatusOr<std::string> {
                    HW_ASSIGN_OR_RETURN(const CopiedLedger copied, CopyLedger(file, store));
                    return absl::StrCat(ReportOfCopy(copied), " ", kHowToRelease);
                  }},
    LedgerCommand{"mark-restored",
                  "Holds every cursor of a ledger that was restored by other means.", nullptr,
                  [](const auto& store, const auto& /*file*/) -> absl::StatusOr<std::string> {
                    HW_RETURN_IF_ERROR(MarkLedgerRestored(store));
                    return std::string(kHowToRelease);
                  }},
    LedgerCommand{
        "downgrade",
        "Turns the ledger into format 1, for an earlier release. Stop every server first.", nullptr,
        [](const auto& store, const auto& /*file*/) -> absl::StatusOr<std::string> {
          HW_RETURN_IF_ERROR(DowngradeLedger(store));
          return "The ledger has format 1.";
        }},
};

}  // namespace

std::optional<int> RunLedgerCommand(int argc, char** argv) {
  const auto command = std::ranges::find_if(kLedgerCommands, [&](const LedgerCommand& each) {
    return argc > 1 && absl::string_view(argv[1]) == each.name;
  });
  if (command == kLedgerCommands.end()) return std::nullopt;
  const auto fail = [&](absl::string_view message, int status) {
    std::fprintf(stderr, "headwater-server %s: %s\n", command->name, std::string(message).c_str());
    return status;
  };
  std::string store = Settings().store;
  std::string file;
  CLI::App app(command->help, absl::StrCat("headwater-server ", command->name));
  app.add_option("--store", store, "The ledger: an SQLite file, or a postgresql:// URL")
      ->envname("HEADWATER_STORE")
      ->capture_default_str();
  if (command->file_help != nullptr) app.add_option("file", file, command->file_help)->required();
  try {
    app.parse(argc - 1, argv + 1);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ExtrasError&) {
    // It is not repeated, since it may be a URL with a password.
    return fail("unexpected argument (see --help)", 2);
  } catch (const CLI::ParseError& error) {
    return fail(absl::StrCat(error.what(), " (see --help)"), 2);
  }
  for (const std::string* name : {&store, command->file_help != nullptr ? &file : &store}) {
    if (name->empty() || *name == ":memory:") return fail("a store or a file needs a name", 2);
  }
  if (sql::LooksLikeUrl(file)) return fail("file: must be a file; give a URL to --store", 2);

  // A limit on a file's size is then an error, after which the draft is removed.
  std::signal(SIGXFSZ, SIG_IGN);
  spdlog::set_pattern("%l: %v");
  const absl::StatusOr<std::string> report = command->run(store, file);
  if (!report.ok()) return fail(report.status().message(), 1);
  std::puts(report->c_str());
  return 0;
}

}  // namespace headwater::server
