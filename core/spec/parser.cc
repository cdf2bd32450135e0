// spec  = name [ "(" [ name "=" value { "," name "=" value } ] ")" ]
// value = number | spec | "[" value { "," value } "]"
#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "core/base/interrupt.h"
#include "core/base/status.h"
#include "core/base/text.h"
#include "core/spec/spec.h"

namespace headwater::core {
namespace {

class SpecParser {
 public:
  SpecParser(absl::string_view field, absl::string_view text) : field_(field), text_(text) {}

  absl::StatusOr<Spec> ParseAll() {
    HW_ASSIGN_OR_RETURN(Spec spec, ParseOne(1));
    if (SkipSpace(); at_ != text_.size()) return Expected("the end");
    return spec;
  }

 private:
  absl::StatusOr<Spec> ParseOne(int depth) {
    if (depth > kMaxSpecDepth) return Invalid(field_, "may nest ", kMaxSpecDepth, " deep at most");
    if (++names_ > kMaxSpecNames) {
      return Invalid(field_, "may hold ", kMaxSpecNames, " names at most");
    }
    if (!StartsName()) return Expected("a name");
    Spec spec{.name = std::string(TakeToken())};
    if (!Take('(') || Take(')')) return spec;
    do {
      if (spec.arguments.size() == kMostArguments) return Expected("')'");
      if (!StartsName()) return Expected("a parameter by name, as in normal(mean=1,sd=2)");
      const absl::string_view name = TakeToken();
      if (!Take('=')) return Expected("'=' after the parameter's name");
      HW_ASSIGN_OR_RETURN(Value value, ParseValue(absl::StrCat(spec.name, ".", name), depth));
      spec.arguments.push_back({std::string(name), std::move(value)});
    } while (Take(','));
    if (!Take(')')) return Expected("',' or ')'");
    return spec;
  }

  absl::StatusOr<Value> ParseValue(absl::string_view field, int depth) {
    if (!Take('[')) {
      if (StartsName()) return ParseOne(depth + 1);
      return ParseOneNumber(field);
    }
    if (StartsName()) return ParseSpecs(depth);
    std::vector<Number> numbers;
    HW_RETURN_IF_ERROR(Take('[') ? ParseMatrix(field, numbers) : ParseRow(field, numbers));
    return numbers;
  }

  absl::StatusOr<Value> ParseSpecs(int depth) {
    std::vector<Spec> specs;
    do {
      HW_ASSIGN_OR_RETURN(specs.emplace_back(), ParseOne(depth + 1));
    } while (Take(','));
    if (!Take(']')) return Expected("',' or ']'");
    return specs;
  }

  // After its two opening brackets.
  absl::Status ParseMatrix(absl::string_view field, std::vector<Number>& numbers) {
    HW_RETURN_IF_ERROR(ParseRow(field, numbers));
    const size_t columns = numbers.size();
    for (size_t rows = 2; Take(','); ++rows) {
      if (!Take('[')) return Expected("'[' to open a row");
      HW_RETURN_IF_ERROR(ParseRow(field, numbers));
      if (numbers.size() != rows * columns) {
        return Invalid(field, "row ", rows, " must have ", columns, " numbers, as row 1 has");
      }
    }
    return Take(']') ? absl::OkStatus() : Expected("',' or ']'");
  }

  // After its opening bracket.
  absl::Status ParseRow(absl::string_view field, std::vector<Number>& numbers) {
    if (Take(']')) return absl::OkStatus();
    do {
      HW_ASSIGN_OR_RETURN(numbers.emplace_back(), ParseOneNumber(field));
    } while (Take(','));
    return Take(']') ? absl::OkStatus() : Expected("',' or ']'");
  }

  absl::StatusOr<Number> ParseOneNumber(absl::string_view field) {
    if (++numbers_ > kMaxSpecNumbers) return TooManyNumbers(field_, kMaxSpecNumbers, "more");
    PollEvery<128>(numbers_);
    const absl::string_view token = TakeToken();
    if (token.empty()) return Expected("a value");
    return ParseNumber(field, token);
  }

  void SkipSpace() {
    while (at_ < text_.size() && absl::ascii_isspace(text_[at_])) PollEvery<kPassStride>(++at_);
  }

  bool Take(char symbol) {
    SkipSpace();
    if (at_ == text_.size() || text_[at_] != symbol) return false;
    ++at_;
    return true;
  }

  absl::string_view PeekToken() {
    SkipSpace();
    size_t end = at_;
    while (end < text_.size() && end - at_ < kLongestToken &&
           (absl::ascii_isalnum(text_[end]) || absl::StrContains("_.+-^", text_[end]))) {
      ++end;
    }
    return text_.substr(at_, end - at_);
  }

  absl::string_view TakeToken() {
    const absl::string_view token = PeekToken();
    at_ += token.size();
    return token;
  }

  bool StartsName() {
    const absl::string_view token = PeekToken();
    const auto is = [token](const char* word) { return absl::EqualsIgnoreCase(token, word); };
    return !token.empty() && absl::ascii_isalpha(token.front()) && !is("inf") && !is("infinity") &&
           !is("nan");
  }

  absl::Status Expected(absl::string_view what) const {
    return Invalid(field_, "expected ", what, " at character ", at_ + 1, "; got ",
                   at_ == text_.size() ? "the end" : Quoted(text_.substr(at_, 20)));
  }

  static constexpr size_t kLongestToken = 400;
  static constexpr size_t kMostArguments = 32;

  absl::string_view field_;
  absl::string_view text_;
  size_t at_ = 0;
  size_t names_ = 0;
  size_t numbers_ = 0;
};

}  // namespace

absl::StatusOr<Spec> ParseSpec(absl::string_view field, absl::string_view text) {
  if (text.size() > kMaxSpecBytes) {
    if (static_cast<size_t>(std::ranges::count(text, ',')) > kMaxSpecNumbers + kMaxSpecNames) {
      return TooManyNumbers(field, kMaxSpecNumbers, "more");
    }
    return Invalid(field, "may be ", kMaxSpecBytes, " bytes long at most; got ", text.size());
  }
  return SpecParser(field, text).ParseAll();
}

}  // namespace headwater::core
