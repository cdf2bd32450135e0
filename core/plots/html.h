// Pages that stand alone: no script, and nothing fetched from elsewhere.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"

namespace headwater::plots {

// Markup. Text becomes markup only by being escaped, so a user's text stays text.
class Html {
 public:
  Html() = default;
  // NOLINTBEGIN(google-explicit-constructor): text is welcome wherever markup is.
  Html(absl::string_view text);
  Html(const std::string& text) : Html(absl::string_view(text)) {}
  Html(const char* text) : Html(absl::string_view(text)) {}
  // NOLINTEND(google-explicit-constructor)

  // For markup that holds nothing but literals and numbers.
  static Html Trusted(std::string markup);

  Html& operator+=(const Html& more);
  friend Html operator+(Html left, const Html& right) { return std::move(left += right); }
  bool empty() const { return markup_.empty(); }
  const std::string& markup() const { return markup_; }

 private:
  std::string markup_;
};

using Attributes = std::vector<std::pair<const char*, std::string>>;

Html Element(const char* tag, const Html& content, const Attributes& attributes = {});
Html Classed(const char* tag, const char* style, const Html& content);

struct Column {
  const char* heading;
  bool numeric = false;
};
Html Table(const std::vector<Column>& columns, const std::vector<std::vector<Html>>& rows);

// A row of labelled figures.
Html Facts(const std::vector<std::pair<const char*, Html>>& facts);

// A word on a colour. `tone` is "good", "doubtful", "bad" or "neutral".
Html Badge(const char* tone, absl::string_view word);

// A box that stands out, in the same tones.
Html Notice(const char* tone, const Html& heading, const Html& body);

// Shows `body` once the reader opens it.
Html Folded(const Html& summary, const Html& body);

std::string Page(absl::string_view title, const Html& navigation, const Html& body);

// Allows the page's own style sheet and nothing else.
std::string ContentSecurityPolicy();

// 1,234,567
std::string Grouped(uint64_t count);

// Four significant digits.
std::string Brief(double value);

}  // namespace headwater::plots
