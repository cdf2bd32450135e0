#include "core/plots/html.h"

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/base/sha256.h"
#include "core/plots/style_sheet.h"

namespace headwater::plots {

Html::Html(absl::string_view text)
    : markup_(absl::StrReplaceAll(
          text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}})) {
}

Html Html::Trusted(std::string markup) {
  Html html;
  html.markup_ = std::move(markup);
  return html;
}

Html& Html::operator+=(const Html& more) {
  markup_ += more.markup_;
  return *this;
}

Html Element(const char* tag, const Html& content, const Attributes& attributes) {
  std::string markup = absl::StrCat("<", tag);
  for (const auto& [name, value] : attributes) {
    absl::StrAppend(&markup, " ", name, "=\"", Html(value).markup(), "\"");
  }
  absl::StrAppend(&markup, ">", content.markup());
  if (absl::string_view(tag) != "input") absl::StrAppend(&markup, "</", tag, ">");
  return Html::Trusted(std::move(markup));
}

Html Classed(const char* tag, const char* style, const Html& content) {
  return Element(tag, content, {{"class", style}});
}

Html Table(const std::vector<Column>& columns, const std::vector<std::vector<Html>>& rows) {
  const auto style = [](const Column& column) { return column.numeric ? "number" : "text"; };
  Html headings;
  for (const Column& column : columns) headings += Classed("th", style(column), column.heading);
  Html body;
  for (const std::vector<Html>& row : rows) {
    Html cells;
    for (size_t i = 0; i < columns.size(); ++i) {
      cells += Element("td", row.at(i),
                       {{"class", style(columns[i])}, {"data-label", columns[i].heading}});
    }
    body += Element("tr", cells) + "\n";
  }
  return Classed(
      "div", "scroll",
      Element("table", Element("thead", Element("tr", headings)) + Element("tbody", body)));
}

Html Facts(const std::vector<std::pair<const char*, Html>>& facts) {
  Html list;
  for (const auto& [label, figure] : facts) {
    list += Element("div", Element("dt", label) + Element("dd", figure));
  }
  return Element("dl", list);
}

Html Badge(const char* tone, absl::string_view word) {
  return Element("span", word, {{"class", absl::StrCat("badge ", tone)}});
}

Html Notice(const char* tone, const Html& heading, const Html& body) {
  return Element("section", Element("h2", heading) + body,
                 {{"class", absl::StrCat("notice ", tone)}});
}

Html Folded(const Html& summary, const Html& body) {
  return Element("details", Element("summary", summary) + body);
}

std::string Page(absl::string_view title, const Html& navigation, const Html& body) {
  return absl::StrCat(
      "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"",
      ContentSecurityPolicy(),
      "\"><meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">"
      "<link rel=\"icon\" href=\"data:,\">",
      Element("title", absl::StrCat(title, " · Headwater")).markup(), "<style>", kStyleSheet,
      "</style></head>\n<body>", Element("nav", navigation).markup(),
      Element("main", body).markup(), "</body></html>\n");
}

std::string ContentSecurityPolicy() {
  const core::Sha256Digest digest = core::Sha256(kStyleSheet);
  return absl::StrCat("default-src 'none'; style-src 'sha256-",
                      absl::Base64Escape(std::string(digest.begin(), digest.end())),
                      "'; img-src data:; form-action 'self'; base-uri 'none'");
}

std::string Grouped(uint64_t count) {
  std::string digits = absl::StrCat(count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string Brief(double value) { return absl::StrFormat("%.4g", value); }

}  // namespace headwater::plots
