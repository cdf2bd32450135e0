#include "absl/strings/numbers.h"
#include "client/cli/command.h"
#include "client/cli/output.h"
#include "client/cli/ping.h"
#include "client/cli/progress_bar.h"
#include "client/cli/row_arguments.h"
#include "client/cli/seed_options.h"
#include "client/cli/session.h"
#include "client/cli/spec_argument.h"
#include "client/cli/value_writer.h"
#include "core/base/text.h"
#include "headwater/internal/threads.h"
#include "headwater/local.h"
#include "proto/mapping/names.h"

namespace headwater::cli {
namespace {

struct DrawArguments {
  bool IsLocal() const { return local || !from.empty() || !seed.empty(); }

  std::string stream;
  std::string count;
  std::string distribution = "uniform";
  std::string substream = "0";
  std::string position;
  std::string skip;
  std::string dtype;
  std::string format;
  std::string output;
  std::string from;
  std::string threads = "1";
  SeedOptions seed;
  std::vector<std::string> each;
  std::vector<std::string> key;
  bool next = false;
  bool antithetic = false;
  bool local = false;
  bool json = false;
};

absl::StatusOr<uint64_t> ReadCount(const DrawArguments& arguments, const RowArguments& rows) {
  if (arguments.count.empty() && !rows.empty()) return rows.count().value_or(1);
  return ParseWhole("count (-n)", arguments.count);
}

absl::StatusOr<int> ReadThreads(const std::string& text) {
  int64_t threads = 0;
  if (!absl::SimpleAtoi(text, &threads)) {
    return core::Invalid("threads", "must be from 1 to 1024; got ", core::Quoted(text));
  }
  HW_RETURN_IF_ERROR(internal::CheckThreads(threads));
  return static_cast<int>(threads);
}

absl::StatusOr<v1::DrawRequest> ReadDrawRequest(const DrawArguments& arguments,
                                                const RowArguments& rows) {
  if (arguments.next && !rows.empty()) return core::Invalid("next", "takes no --each or --key");
  if (!arguments.key.empty() && !arguments.skip.empty()) {
    return core::Invalid("skip", "cannot go with --key; --position counts within each key's slot");
  }
  if (arguments.next && !(arguments.position.empty() && arguments.skip.empty())) {
    return core::Invalid("next", "draws at the cursor, so it takes no --position or --skip");
  }
  if (arguments.next && arguments.IsLocal()) {
    return core::Invalid("next", "needs the server's cursor, so it cannot go with --local");
  }
  const auto read = [](absl::string_view field, const std::string& text) {
    return ParseUnrounded(field, text.empty() ? "0" : text);
  };
  HW_ASSIGN_OR_RETURN(const uint64_t count, ReadCount(arguments, rows));
  HW_ASSIGN_OR_RETURN(const uint64_t substream, read("substream", arguments.substream));
  HW_ASSIGN_OR_RETURN(const uint64_t position, read("position", arguments.position));
  HW_ASSIGN_OR_RETURN(const uint64_t skip, read("skip", arguments.skip));
  v1::DrawRequest request;
  request.set_count(count);
  request.set_substream(substream);
  request.set_position(position);
  request.set_first_variate(skip);
  request.set_antithetic(arguments.antithetic);
  HW_ASSIGN_OR_RETURN(*request.mutable_distribution()->mutable_spec(),
                      ReadSpecArgument(arguments.distribution));
  if (arguments.dtype == "float64" || arguments.dtype == "float32") {
    request.set_dtype(arguments.dtype == "float64" ? v1::DATA_TYPE_FLOAT64 : v1::DATA_TYPE_FLOAT32);
  } else if (!arguments.dtype.empty()) {
    return core::Invalid("dtype", "must be float64 or float32; got ",
                         core::Quoted(arguments.dtype));
  }
  return request;
}

// The seed is the export's or the options' if given, else the server's if one answers, else the
// default.
absl::StatusOr<Client> OpenLocally(Session& session, const DrawArguments& arguments) {
  HW_ASSIGN_OR_RETURN(const v1::SeedDefinition given, arguments.seed.Read(arguments.from));
  LocalOptions options{.on_warning = session.options().on_warning};
  if (!arguments.from.empty()) options.exports = {arguments.from};
  HW_ASSIGN_OR_RETURN(const Client local, ConnectLocal(options));
  if (!arguments.from.empty()) return local;

  HW_ASSIGN_OR_RETURN(const auto name, mapping::StreamName::Parse(arguments.stream));
  if (!arguments.seed.empty()) {
    HW_RETURN_IF_ERROR(local.CreateSeed(name.seed_id, given).status());
    return local;
  }
  v1::GetSeedRequest request;
  request.set_id(name.seed_id);
  v1::GetSeedResponse held;
  const absl::Status pinged = Ping(session.options());
  const bool answers = !absl::IsUnavailable(pinged);
  ClientOptions settings = session.options();
  HW_RETURN_IF_ERROR(CompleteOptions(settings));
  // A failed handshake looks like no server at all, and the default seed may be the wrong one.
  if (!answers && (settings.tls || !settings.token.empty())) {
    return absl::UnavailableError(
        absl::StrCat(pinged.message(),
                     "; give --from, or drop the TLS and token settings for the default seed"));
  }
  const absl::Status found =
      answers ? session.Call("SeedService/GetSeed", request, held) : absl::NotFoundError("");
  if (absl::IsNotFound(found)) {
    Warn(absl::StrCat(answers ? "the server does not know seed " : "no server answers for seed ",
                      name.seed_id, ", so it is taken to have the default settings; if it was ",
                      "created with others, give its export with --from"));
    return local;
  }
  HW_RETURN_IF_ERROR(found);
  HW_ASSIGN_OR_RETURN(const v1::Seed seed,
                      local.CreateSeed(name.seed_id, held.seed().definition()));
  HW_RETURN_IF_ERROR(
      mapping::CheckFingerprint(name.seed_id, held.seed().fingerprint(), seed.fingerprint()));
  return local;
}

// Any row may be refused, so nothing is printed until all have come.
absl::Status DrawRows(const Stream& stream, const v1::DrawRequest& request,
                      const RowArguments& rows, int threads, const std::string& output,
                      ValueWriter& writer) {
  std::vector<std::pair<v1::DrawResponse, std::vector<std::byte>>> parts;
  const auto keep = [&parts](const DrawPart& part) {
    std::vector<std::byte>& values = parts.emplace_back(part.header, 0).second;
    for (const auto piece : part.bytes) values.insert(values.end(), piece.begin(), piece.end());
    return absl::OkStatus();
  };
  HW_RETURN_IF_ERROR(stream.ForEachPart(
      request, keep, {.each = rows.each(), .key = rows.key(), .threads = threads}));
  if (!output.empty()) HW_RETURN_IF_ERROR(PrintTo(output));
  for (const auto& [header, values] : parts) {
    const std::span<const std::byte> piece = values;
    HW_RETURN_IF_ERROR(writer.Write({header, {&piece, 1}}));
  }
  return absl::OkStatus();
}

absl::Status RunDraw(Session& session, const DrawArguments& arguments) {
  const std::string usual = arguments.json ? "json" : "text";
  const std::string& format_name = arguments.format.empty() ? usual : arguments.format;
  if (arguments.json && format_name != usual) {
    return core::Invalid("json", "cannot go with another --format");
  }
  HW_ASSIGN_OR_RETURN(const ValueFormat format, ParseValueFormat(format_name));
  HW_ASSIGN_OR_RETURN(const int threads, ReadThreads(arguments.threads));
  RowArguments rows;
  HW_RETURN_IF_ERROR(rows.AddColumns(arguments.each));
  HW_RETURN_IF_ERROR(rows.AddKey(arguments.key));
  HW_ASSIGN_OR_RETURN(const v1::DrawRequest request, ReadDrawRequest(arguments, rows));
  HW_ASSIGN_OR_RETURN(const Client client,
                      arguments.IsLocal() ? OpenLocally(session, arguments) : session.client());
  HW_ASSIGN_OR_RETURN(const Stream stream, client.Checkout(arguments.stream));
  ValueWriter writer(format, request.count());
  if (!rows.empty()) return DrawRows(stream, request, rows, threads, arguments.output, writer);
  if (!arguments.output.empty()) {
    // A refusal must leave the file alone, and a bad path must not cost a range of the cursor.
    v1::DrawRequest probe = request;
    probe.set_count(0);
    HW_RETURN_IF_ERROR(stream.ForEachPart(probe, [](const DrawPart&) { return absl::OkStatus(); }));
    HW_RETURN_IF_ERROR(PrintTo(arguments.output));
  }

  ProgressBar progress(request.count());
  bool first = true;
  const auto print = [&](const DrawPart& part) -> absl::Status {
    if (std::exchange(first, false) && arguments.next) {
      HW_RETURN_IF_ERROR(session.StoreMarks());
      Note(absl::StrCat("to draw these again, give --position ", part.header.position(),
                        " in place of --next"));
    }
    absl::Status written = writer.Write(part);
    progress.Advance(part.header.count());
    return written;
  };
  return stream.ForEachPart(request, print, {.at_cursor = arguments.next, .threads = threads});
}

void DefineDraw(Command& program) {
  const auto arguments = std::make_shared<DrawArguments>();
  Command command = program.Subcommand("draw", "Print the variates at an address");
  command.StreamName(arguments->stream)
      .Option("-n,--count", arguments->count,
              "How many variates, such as 1000, 1e9 or 2^20; a column gives it too")
      .Option("--dist,--distribution", arguments->distribution,
              "A spec; see `headwater list distributions`")
      .Option("--each", arguments->each,
              "PARAMETER=[1,2.5] or PARAMETER=@FILE:COLUMN, with a value for each variate")
      .Option(
          "--key", arguments->key,
          "One of up to four parts: an integer, a word, a list or @FILE:COLUMN; text:17 is a word")
      .Option("--substream", arguments->substream, "A replication's number, or a claim")
      .Option("--position", arguments->position, "Uniforms into the substream; 0 by default")
      .Flag("--next", arguments->next, "Draw at the server's cursor, and move it on")
      .Option("--skip", arguments->skip, "Variates to pass over first")
      .Flag("--antithetic", arguments->antithetic, "Use 1 - u for each uniform u")
      .Option("--dtype", arguments->dtype, "float64 or float32; by default the law's own type")
      .Option("--format", arguments->format,
              "text (the default), csv, json, npy or raw (little-endian)")
      .Flag("--json", arguments->json, "The same as --format json")
      .Option("-o,--output", arguments->output, "A file to write, in place of standard output")
      .Flag("--local", arguments->local, "Compute the values in this process")
      .Option("--threads", arguments->threads,
              "With --local, the most threads to use; the values are the same")
      .Option("--from", arguments->from,
              "Take the seed from this export; implies --local, as do the options that define one");
  arguments->seed.AddTo(command);
  command
      .Examples(
          {"headwater draw demo/x -n 5 --dist 'normal(mean=1,sd=2)'",
           "headwater draw demo/x -n 2 --dist 'normal(mean=1,sd=2)' --skip 3",
           "headwater draw demo/x -n 10 --dist 'discrete(weights=[1,2,7])' --substream 4",
           "headwater draw demo/x --dist poisson --each 'mean=[1,20]' --key '[7,8]' --key birth",
           "headwater draw demo/x -n 1e7 --dist 'gamma(shape=2.5)' --format npy > x.npy"})
      .Run([arguments](Session& session) { return RunDraw(session, *arguments); },
           [arguments] {
             const bool counted =
                 !arguments->count.empty() || !arguments->each.empty() || !arguments->key.empty();
             return counted ? "" : "--count";
           });
}

const Registration kDrawCommand(14, DefineDraw);

}  // namespace
}  // namespace headwater::cli
