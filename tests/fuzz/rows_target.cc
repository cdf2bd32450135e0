// Columns and keys against single draws, which know nothing of either.
#include <algorithm>
#include <numeric>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "core/drawing/draw.h"
#include "core/laws/catalogue.h"
#include "tests/fuzz/targets.h"

namespace headwater::fuzz {
namespace {

using Bytes = std::vector<std::byte>;

constexpr size_t kRows = 19;  // Whole vectors and a remainder.

absl::StatusOr<core::Draw> Planned(const core::DrawRequest& request) {
  static auto* const kCaches = new core::Caches();
  return core::Draw::Plan(*kCaches, DefaultSeed(), 0, request);
}

absl::StatusOr<Bytes> Filled(core::Draw& draw) {
  Bytes values(draw.remaining().variates * draw.sampler().variate_bytes());
  HW_RETURN_IF_ERROR(draw.Fill(values).status());
  return values;
}

absl::StatusOr<Bytes> Single(core::Spec law, const core::Argument& row, const core::Address& at) {
  std::erase_if(law.arguments, [&](const core::Argument& old) { return old.name == row.name; });
  law.arguments.push_back(row);
  const std::string text = core::ToString(law);
  HW_ASSIGN_OR_RETURN(core::Draw draw, Planned({.law = core::LawSource::OfText(text),
                                                .substream = at.substream,
                                                .position = at.position,
                                                .count = 1}));
  return Filled(draw);
}

std::string CompareRows(const core::Spec& law, const core::DrawRequest& request) {
  const core::Column& column = request.columns[0];
  const auto single = [&](size_t row, const core::Address& at) {
    return Single(law, {column.parameter, core::Number::OfReal(column.reals()[row])}, at);
  };
  absl::StatusOr<core::Draw> draw = Planned(request);
  if (!draw.ok()) {
    for (size_t row = 0; row < kRows; ++row) {
      const bool blamed =
          absl::EndsWith(draw.status().message(), absl::StrCat("(index ", row, ")"));
      if (blamed && single(row, {}).ok()) return "a good row: " + draw.status().ToString();
    }
    return "";
  }
  if (draw->sampler().positions() > 256 || draw->sampler().width() > 256) return "";
  const absl::StatusOr<Bytes> values = Filled(*draw);
  if (!values.ok()) return values.status().ToString();
  const size_t bytes = draw->sampler().variate_bytes();
  for (size_t row = 0; row < kRows; ++row) {
    const absl::StatusOr<Bytes> expected = single(row, draw->AddressOf(row));
    if (!expected.ok()) return "a bad row was drawn: " + expected.status().ToString();
    if (!std::ranges::equal(*expected, std::span(*values).subspan(row * bytes, bytes))) {
      return absl::StrCat("row ", row, " differs from a single draw");
    }
  }
  return "";
}

}  // namespace

// "LAW|PARAMETER|NUMBER|NUMBER...", whose numbers the rows take in turn.
std::string CheckRows(absl::string_view text) {
  const std::vector<std::string> fields = absl::StrSplit(text, '|');
  if (fields.size() < 3 || absl::StrContains(fields[1], '.')) return "";
  const absl::StatusOr<core::Spec> law = core::ParseSpec("distribution", fields[0]);
  if (!law.ok()) return "";
  std::vector<double> rows;
  for (size_t row = 0; row < kRows; ++row) {
    const auto number = core::ParseNumber("row", fields[2 + row % (fields.size() - 2)]);
    if (!number.ok()) return "";
    rows.push_back(number->real);
  }
  core::DrawRequest request{
      .law = core::LawSource::OfText(fields[0]),
      .count = kRows,
      .columns = {{.parameter = fields[1], .bytes = std::as_bytes(std::span(rows))}}};
  if (std::string problem = CompareRows(*law, request); !problem.empty()) return problem;
  std::vector<int64_t> ids(kRows);
  std::iota(ids.begin(), ids.end(), 0);
  request.key = {std::span<const int64_t>(ids)};
  return CompareRows(*law, request);
}

std::vector<std::string> RowsExamples() {
  std::vector<std::string> examples;
  for (const core::LawEntry& law : core::Laws()) {
    for (const absl::string_view example : law.examples) {
      const core::Spec spec = core::ParseSpec("distribution", example).value();
      for (const core::Argument& argument : spec.arguments) {
        const auto* number = std::get_if<core::Number>(&argument.value);
        if (number == nullptr) continue;
        const std::string same = core::ToString(*number);
        examples.push_back(
            absl::StrCat(example, "|", argument.name, "|", same, "|", same, "|", same));
      }
    }
  }
  return examples;
}

}  // namespace headwater::fuzz
