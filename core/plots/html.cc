#include "core/plots/html.h"

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/base/sha256.h"

namespace headwater::plots {
namespace {

constexpr absl::string_view kStyleSheet = R"(
:root{color-scheme:light dark;--page:#f5f7f9;--card:#fff;--ink:#1b2733;--soft:#5c6b7a;--rule:#dde3e9;
--data:#1769aa;--model:#d9730d;--good:#1a7f4b;--doubtful:#9a6700;--bad:#c62828}
@media(prefers-color-scheme:dark){:root{--page:#10161c;--card:#19222b;--ink:#e3e9ef;--soft:#97a6b4;
--rule:#2c3946;--data:#64b0ee;--model:#f5a14b;--good:#4cc38a;--doubtful:#e3b341;--bad:#ff7b72}}
*{box-sizing:border-box}
body{margin:0;background:var(--page);color:var(--ink);font:15px/1.5 system-ui,sans-serif}
nav{background:#12324d;color:#c9dcec;padding:10px max(20px,50% - 580px);overflow-wrap:anywhere}
nav a,nav b{color:#fff;font-weight:600}
main{max-width:1200px;margin:auto;padding:4px 20px 40px}
h1{font-size:24px;margin:16px 0 10px}h2{font-size:17px;margin:22px 0 6px}
h1,p,li,dd,code{overflow-wrap:anywhere}p{margin:6px 0}
a{color:var(--data);text-decoration:none}a:hover{text-decoration:underline}
code{font:12.5px ui-monospace,monospace}
.soft,dt,th,figcaption{color:var(--soft)}.words{white-space:pre-wrap}
.scroll,figure,dl div{background:var(--card);border:1px solid var(--rule);border-radius:8px}
.scroll{overflow-x:auto}
table{border-collapse:collapse;width:100%;font-size:14px}
th,td{padding:6px 12px;text-align:left;vertical-align:top}th{font-weight:600;white-space:nowrap}
td{border-top:1px solid var(--rule)}td p{margin:0}
.number{text-align:right;font-variant-numeric:tabular-nums;white-space:nowrap}
dl{display:flex;flex-wrap:wrap;gap:10px;margin:10px 0}dl div{flex:1 1 auto;padding:7px 14px}
dt{font-size:12.5px}dd{margin:0;font-size:17px;font-weight:600}
.badge{border:1px solid;border-radius:1em;padding:1px 10px;font-size:13px;font-weight:600;
vertical-align:middle;white-space:nowrap}
.good{color:var(--good)}.doubtful{color:var(--doubtful)}.neutral{color:var(--soft)}
.bad{color:var(--card);background:var(--bad);border-color:var(--bad)}
input,button{font:inherit;padding:4px 10px;border:1px solid var(--rule);border-radius:6px;margin:0 6px 8px 0}
.plots{display:grid;grid-template-columns:repeat(auto-fill,minmax(300px,1fr));gap:12px;margin-top:10px}
figure{margin:0;padding:10px 12px}figcaption{font-size:13px;line-height:1.35}
figcaption b{display:block;color:var(--ink);font-size:14px}
svg{display:block;width:100%;fill:none}svg text{fill:var(--soft);font-size:11px}
.grid{stroke:var(--rule)}.frame{stroke:var(--soft);opacity:.6}
.bars{fill:var(--data);opacity:.75}.line{stroke:var(--data);stroke-width:5;opacity:.45}
.model{stroke:var(--model);stroke-width:1.6}.limit{stroke:var(--model);stroke-dasharray:5 4}
.dust,.dots,.alarms{stroke:var(--data);stroke-linecap:round;stroke-width:1.6}
.dots{stroke-width:4.5;opacity:.7}.alarms{stroke:var(--bad);stroke-width:7}
)";

}  // namespace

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
  const auto cell = [](const char* tag, const Column& column, const Html& content) {
    return column.numeric ? Classed(tag, "number", content) : Element(tag, content);
  };
  Html headings;
  for (const Column& column : columns) headings += cell("th", column, column.heading);
  Html body;
  for (const std::vector<Html>& row : rows) {
    Html cells;
    for (size_t i = 0; i < columns.size(); ++i) cells += cell("td", columns[i], row.at(i));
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
