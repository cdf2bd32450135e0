// Finds the sheets of an .xlsx workbook, and chooses one.
#include <algorithm>
#include <filesystem>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "client/sample_file/excerpt.h"
#include "client/sample_file/formats.h"
#include "client/sample_file/worksheet.h"
#include "core/base/status.h"

namespace headwater::sample_file {
namespace {

constexpr size_t kLongestIndexPart = 32 << 20;
constexpr size_t kMostSharedStrings = 1 << 23;
constexpr size_t kListedSheets = 12;

struct Relation {
  std::string type;  // The last word of its URI.
  std::string part;
};

// By ID, of a part, or of the whole archive for "".
absl::StatusOr<std::map<std::string, Relation>> RelationsOf(XmlArchive& archive,
                                                            const std::filesystem::path& part) {
  std::map<std::string, Relation> relations;
  const std::string list = part.parent_path() / "_rels" / (part.filename().string() + ".rels");
  if (!archive.Has(list)) return relations;
  const auto add = [&](const XmlTag& tag) {
    const absl::string_view type = tag.Attribute("Type");
    const std::filesystem::path target = part.parent_path() / std::string(tag.Attribute("Target"));
    relations[std::string(tag.Attribute("Id"))] = {std::string(type.substr(type.rfind('/') + 1)),
                                                   target.lexically_normal().relative_path()};
    return absl::OkStatus();
  };
  HW_RETURN_IF_ERROR(archive.Visit(list, {add}, kLongestIndexPart));
  return relations;
}

std::string PartOfType(const std::map<std::string, Relation>& relations, absl::string_view type) {
  for (const auto& [id, relation] : relations) {
    if (relation.type == type) return relation.part;
  }
  return "";
}

// Of a code such as 0.0 "min", [h]:mm:ss or d-mmm-yy.
CellFormat FormatOfCode(absl::string_view code) {
  std::string letters;
  for (size_t at = 0; at < code.size(); ++at) {
    const char c = code[at];
    if (c == '"' || c == '[') {
      const size_t end = std::min(code.find(c == '"' ? '"' : ']', at + 1), code.size());
      const absl::string_view inside = code.substr(at + 1, end - at - 1);
      const bool elapsed =
          !inside.empty() && inside.find_first_not_of("hmsHMS") == absl::string_view::npos;
      if (c == '[' && elapsed) letters += 'h';
      at = end;
    } else if (absl::StrContains("\\_*", c)) {
      ++at;
    } else {
      letters += absl::ascii_tolower(c);
    }
  }
  const auto has = [&](const char* any) { return letters.find_first_of(any) != std::string::npos; };
  if (has("dy")) return CellFormat::kDate;
  return has("hs") ? CellFormat::kTime : has("m") ? CellFormat::kDate : CellFormat::kNumber;
}

CellFormat BuiltInFormat(int id) {
  const auto within = [id](int low, int high) { return id >= low && id <= high; };
  if (within(18, 21) || within(32, 33) || within(45, 47)) return CellFormat::kTime;
  return within(14, 22) || within(27, 36) || within(50, 58) ? CellFormat::kDate
                                                            : CellFormat::kNumber;
}

absl::Status ReadCellFormats(XmlArchive& archive, const std::string& part, WorkbookTables& tables) {
  std::map<int, CellFormat> custom;
  bool of_cells = false;
  const auto open = [&](const XmlTag& tag) {
    if (tag.name == "cellXfs") of_cells = true;
    int id = 0;
    if (!absl::SimpleAtoi(tag.Attribute("numFmtId"), &id)) id = 0;
    if (tag.name == "numFmt") custom[id] = FormatOfCode(tag.Attribute("formatCode"));
    if (tag.name == "xf" && of_cells) {
      tables.formats.push_back(custom.contains(id) ? custom[id] : BuiltInFormat(id));
    }
    return absl::OkStatus();
  };
  const auto close = [&](absl::string_view name, absl::string_view /*text*/) {
    if (name == "cellXfs") of_cells = false;
    return absl::OkStatus();
  };
  return archive.Visit(part, {open, close}, kLongestIndexPart);
}

absl::Status ReadSharedStrings(XmlArchive& archive, const std::string& part,
                               const std::string& source, WorkbookTables& tables) {
  bool phonetic = false;
  std::string string;
  const auto open = [&](const XmlTag& tag) {
    if (tag.name == "rPh") phonetic = true;
    return absl::OkStatus();
  };
  const auto close = [&](absl::string_view name, absl::string_view text) {
    if (name == "rPh") phonetic = false;
    if (name == "t" && !phonetic) absl::StrAppend(&string, text);
    if (name == "si") tables.strings.push_back(std::exchange(string, {}));
    if (tables.strings.size() <= kMostSharedStrings) return absl::OkStatus();
    return core::Invalid(source, "has more than the limit of ", kMostSharedStrings, " texts");
  };
  return archive.Visit(part, {open, close});
}

struct SheetEntry {
  std::string name;
  std::string part;
};

std::string ListSheets(const std::vector<SheetEntry>& sheets) {
  std::string list;
  for (size_t i = 0; i < std::min(sheets.size(), kListedSheets); ++i) {
    absl::StrAppend(&list, i > 0 ? ", " : "", Excerpt(sheets[i].name));
  }
  return sheets.size() > kListedSheets ? list + " and more" : list;
}

absl::StatusOr<SheetEntry> FindSheet(const std::vector<SheetEntry>& sheets,
                                     const std::string& wanted, const std::string& source) {
  for (const SheetEntry& sheet : sheets) {
    if (absl::EqualsIgnoreCase(sheet.name, wanted)) return sheet;
  }
  size_t number = 0;
  if (absl::SimpleAtoi(wanted, &number) && number >= 1 && number <= sheets.size()) {
    return sheets[number - 1];
  }
  return core::Invalid("sheet", source, " has no sheet ", Excerpt(wanted), "; it has ",
                       ListSheets(sheets));
}

void NoteSheet(const Worksheet& sheet, Sample& sample) {
  if (sheet.hidden_rows > 0) {
    sample.notes.push_back(absl::StrCat("hidden rows that were read too: ", sheet.hidden_rows));
  }
}

}  // namespace

absl::StatusOr<std::string> SheetAsText(absl::string_view bytes, const Options& options,
                                        Sample& sample) {
  HW_ASSIGN_OR_RETURN(XmlArchive archive, XmlArchive::Open(bytes, sample.source));
  HW_ASSIGN_OR_RETURN(auto relations, RelationsOf(archive, ""));
  const std::string book = PartOfType(relations, "officeDocument");
  HW_ASSIGN_OR_RETURN(relations, RelationsOf(archive, book));
  std::vector<SheetEntry> sheets;
  const auto add_sheet = [&](const XmlTag& tag) {
    const auto found = relations.find(std::string(tag.Attribute("id")));
    if (tag.name == "sheet" && found != relations.end() && found->second.type == "worksheet") {
      sheets.push_back({std::string(tag.Attribute("name")), found->second.part});
    }
    return absl::OkStatus();
  };
  if (absl::EndsWithIgnoreCase(book, ".xml")) {
    HW_RETURN_IF_ERROR(archive.Visit(book, {add_sheet}, kLongestIndexPart));
  }
  if (sheets.empty()) {
    return core::Invalid(sample.source, "is an archive, but not an .xlsx workbook; save the ",
                         "numbers as CSV, .xlsx or .npy");
  }
  WorkbookTables tables;
  if (const std::string part = PartOfType(relations, "styles"); archive.Has(part)) {
    HW_RETURN_IF_ERROR(ReadCellFormats(archive, part, tables));
  }
  if (const std::string part = PartOfType(relations, "sharedStrings"); archive.Has(part)) {
    HW_RETURN_IF_ERROR(ReadSharedStrings(archive, part, sample.source, tables));
  }
  if (!options.sheet.empty()) {
    HW_ASSIGN_OR_RETURN(const SheetEntry sheet, FindSheet(sheets, options.sheet, sample.source));
    sheets = {sheet};
  }

  Worksheet chosen;
  std::string name;
  for (const SheetEntry& entry : sheets) {
    const std::string source = absl::StrCat(sample.source, ", sheet ", Excerpt(entry.name));
    HW_ASSIGN_OR_RETURN(Worksheet sheet,
                        ReadWorksheet(archive, entry.part, tables, SheetDecimal(options), source));
    if (sheet.has_numbers && chosen.has_numbers) {
      return core::Invalid(
          sample.source,
          "has numbers on several sheets; choose one with --sheet: ", ListSheets(sheets));
    }
    if (!sheet.has_numbers && !name.empty()) continue;
    chosen = std::move(sheet);
    name = entry.name;
  }
  absl::StrAppend(&sample.source, ", sheet ", Excerpt(name));
  sample.notes.push_back(absl::StrCat("read sheet ", Excerpt(name)));
  NoteSheet(chosen, sample);
  return std::move(chosen.text);
}

}  // namespace headwater::sample_file
