#pragma once

#include "client/cli/command.h"
#include "client/sample_file/sample_file.h"

namespace headwater::cli {

// The options that the reader's refusals point to, for any command that reads a file. Its --format
// is the file's, but JSON is recognised unasked, so `json` means --json here as everywhere.
inline void AddReadingOptions(Command& command, sample_file::Options& options, bool& json,
                              const std::string& count_names = "-n,--count") {
  const auto take_format = [&options, &json](const std::string& format) {
    json = json || format == "json";
    if (format != "json") options.format = format;
  };
  command.Flag("--json", json, "Print JSON; so does --format json")
      .Option("--column", options.column,
              "A heading, a number from 1, or 'all' for every number in reading order")
      .Option("--sheet", options.sheet, "Of a workbook: a name, or a number from 1")
      .Option(
          "--format", take_format,
          "Of the file: text, csv, tsv, xlsx, npy, " + std::string(sample_file::kRawFormatNames))
      .Option("--encoding", options.encoding, "Such as utf-16le or cp1252")
      .Option("--delimiter", options.delimiter, "comma, semicolon, tab, bar, space or none")
      .Option("--decimal", options.decimal, "The decimal mark: point or comma")
      .Option("--skip-lines", options.skip, "Lines to pass over at the start")
      .Option(count_names, options.count, "Read no more than this many values");
}

}  // namespace headwater::cli
