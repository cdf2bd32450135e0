// One sheet of an .xlsx workbook (ECMA-376, part 1), as lines of tab-separated cells.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "client/sample_file/xml_archive.h"

namespace headwater::sample_file {

// A workbook keeps dates and times as numbers of days. Only a cell's format tells them apart.
enum class CellFormat : uint8_t { kNumber, kTime, kDate };

// What the sheets share.
struct WorkbookTables {
  std::vector<std::string> strings;
  std::vector<CellFormat> formats;  // By style.
};

struct Worksheet {
  std::string text;  // Line n is row n. Times are written as h:mm:ss.
  bool has_numbers = false;
  size_t hidden_rows = 0;
};

absl::StatusOr<Worksheet> ReadWorksheet(XmlArchive& archive, const std::string& part,
                                        const WorkbookTables& tables, char decimal,
                                        const std::string& source);

}  // namespace headwater::sample_file
