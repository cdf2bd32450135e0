#include <zip.h>

#include <map>
#include <sstream>

#include "absl/strings/str_format.h"
#include "tests/unit/sample_file/fixture.h"

namespace headwater::sample_file {
namespace {

using Parts = std::map<std::string, std::string>;

// Styles 1 to 4 are a date, mm:ss, [h]:mm and a number with a unit.
Parts BookParts(const std::vector<std::string>& sheets) {
  const auto relation = [](const std::string& id, const char* type, const std::string& target) {
    return absl::StrCat("<Relationship Id='", id, "' Type='http://x/", type, "' Target='", target,
                        "'/>");
  };
  std::string relations =
      relation("a", "styles", "styles.xml") + relation("b", "sharedStrings", "/xl/strings.xml");
  std::string list;
  Parts parts = {
      {"_rels/.rels",
       "<Relationships>" + relation("a", "officeDocument", "xl/workbook.xml") + "</Relationships>"},
      {"xl/strings.xml",
       "<sst><si><r><t>min</t></r><r><t>utes</t></r><rPh><t>x</t></rPh></si><si><t>#7</t></si></"
       "sst>"},
      {"xl/styles.xml",
       "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[h]:mm'/><numFmt numFmtId='165' "
       "formatCode='[Red]0.0 \"days\"'/></numFmts><cellStyleXfs><xf numFmtId='14'/></cellStyleXfs>"
       "<cellXfs><xf/><xf numFmtId='14'/><xf numFmtId='45'/><xf numFmtId='164'/><xf "
       "numFmtId='165'/>"
       "</cellXfs></styleSheet>"}};
  for (size_t i = 0; i < sheets.size(); ++i) {
    const std::string name = absl::StrCat("week ", i + 1);
    absl::StrAppend(&list, "<sheet name='", name, "' r:id='", name, "'/>");
    relations += relation(name, "worksheet", name);
    parts["xl/" + name] = "<worksheet><x:sheetData>" + sheets[i] + "</x:sheetData></worksheet>";
  }
  parts["xl/workbook.xml"] = "<workbook><sheets>" + list + "</sheets></workbook>";
  parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + relations + "</Relationships>";
  return parts;
}

class Workbook : public SampleFile {
 protected:
  std::string Zip(const Parts& parts) {
    zip_t* archive = zip_open(Save("").c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
    for (const auto& [name, text] : parts) {
      zip_file_add(archive, name.c_str(), zip_source_buffer(archive, text.data(), text.size(), 0),
                   0);
    }
    EXPECT_EQ(zip_close(archive), 0);
    std::ostringstream bytes;
    bytes << std::ifstream(path_, std::ios::binary).rdbuf();
    return bytes.str();
  }

  std::string Book(const std::vector<std::string>& sheets) { return Zip(BookParts(sheets)); }

  static std::string Row(const std::string& cells) { return "<row>" + cells + "</row>"; }
  static std::string Value(int value) { return absl::StrCat("<c><v>", value, "</v></c>"); }
  static std::string Time(double seconds) {
    return absl::StrFormat("<c s='3'><v>%.17g</v></c>", seconds / 86400);
  }
  static std::string Text(const std::string& text) {
    return "<c t='inlineStr'><is><t>" + text + "</t></is></c>";
  }
};

TEST_F(Workbook, ReadsCellsWhereTheyStand) {
  const std::string book =
      Book({Row(Text("About these calls")),
            "<row r='3'><c r='B3' t='inlineStr'><is><t>ticket</t></is></c><c "
            "t='str'><v>day</v></c><c r='E3' t='s'><v>0</v></c></row>"
            "<row><c r='B4' t='s'><v>1</v></c><c s='1'><v>45000</v></c><c r='E4' "
            "s='4'><v>0.10000000000000001</v></c></row>"
            "<row r='6' hidden='1'><c r='B6' t='s'><v>1</v></c><c s='1'><v>45007</v></c><c "
            "r='E6'><f>1+1</f><v>1.234</v></c></row>"});
  const Sample sample = ReadColumn(Save(book)).value();
  EXPECT_THAT(sample.values, ElementsAre(0.1, 1.234));
  EXPECT_EQ(sample.significant_digits, 4);
  EXPECT_THAT(sample.Where(1), HasSubstr("sheet 'week 2', line 6"));
  EXPECT_THAT(sample.notes, Contains(HasSubstr("read column 5 ('minutes')")));
  EXPECT_THAT(sample.notes, Contains(HasSubstr("hidden rows")));
  EXPECT_THAT(Refusal(book, {.column = "day"}), HasSubstr("'(a date)'"));
}

TEST_F(Workbook, ChoosesASheet) {
  const std::string book = Book({Row("<c><v>1</v></c>"), Row("<c><v>2</v></c>")});
  EXPECT_THAT(Refusal(book), HasSubstr("--sheet: 'week 1', 'week 2'"));
  EXPECT_THAT(Values(book, {.sheet = "Week 2"}), ElementsAre(2));
  EXPECT_THAT(Values(book, {.count = "1", .sheet = "1"}), ElementsAre(1));
  EXPECT_THAT(Refusal(book, {.sheet = "3"}), HasSubstr("has no sheet '3'"));
  EXPECT_EQ(ExpandFiles("d(w=@" + Save(book) + ";sheet=week 2)").value(), "d(w=[2])");
  EXPECT_THAT(Refusal("1\n", {.sheet = "1"}), HasSubstr("not an .xlsx workbook"));
}

TEST_F(Workbook, TimesAreSecondsAndTextIsNotGuessed) {
  EXPECT_THAT(Values(Book({Row("<c s='2'><v>1.0416666666666667E-3</v></c>") +
                           Row("<c s='3'><v>1.5</v></c>")})),
              ElementsAre(90, 129600));
  const std::string first = Row("<c><v>2.5</v></c>");
  const std::string typed = Book({first + Row(Text("1,234"))});
  EXPECT_THAT(Refusal(typed), HasSubstr("--decimal"));
  EXPECT_THAT(Values(typed, {.decimal = "comma"}), ElementsAre(2.5, 1.234));
  for (const char* cell :
       {"<c t='e'><v>#DIV/0!</v></c>", "<c><f>A1*2</f><v/></c>", "<c t='b'><v>1</v></c>",
        "<c t='s'><v>9</v></c>", "<c r='B2'/><c r='A2'/>"}) {
    EXPECT_THAT(Refusal(Book({first + Row(cell)})), HasSubstr("line 2")) << cell;
  }
}

TEST_F(Workbook, TimesAreRoundedToMillisecondsAndNeverMixedWithNumbers) {
  const std::string times = Row(Time(30.0000006)) + Row(Time(-1.25)) + Row(Time(59.9999994));
  EXPECT_THAT(Values(Book({times})), ElementsAre(30, -1.25, 60));
  const std::string head = Row(Text("wait"));
  EXPECT_THAT(Refusal(Book({head + Row(Value(5)) + times})),
              HasSubstr("cell A2 is a plain number among times"));
  EXPECT_THAT(Refusal(Book({head + Row(Time(5)) + Row(Value(5)) + Row(Value(7))})),
              HasSubstr("cell A2 is a time among plain numbers"));
  EXPECT_THAT(Refusal(Book({Row(Time(5) + Value(2)) + Row(Time(9) + Value(4))})),
              HasSubstr("ambiguous"));
}

TEST_F(Workbook, HeadingsMayBeTimesOrNumbers) {
  const std::string date = "<c s='1'><v>45000</v></c>";
  const std::string days = Row(date + Value(12) + Value(17)) + Row(date + Value(14) + Value(13));
  const std::string hours = Book({Row(Text("day") + Time(32400) + Time(36000)) + days});
  for (const char* column : {"3", "10:00", "10:00:00"}) {
    EXPECT_THAT(Values(hours, {.column = column}), ElementsAre(17, 13));
  }
  const auto headed = [&](const std::string& corner) {
    return Book({Row(corner + Value(9) + Value(10)) + days});
  };
  for (const std::string& corner : {Text("Date"), Text("When"), std::string("<c/>")}) {
    EXPECT_THAT(Values(headed(corner), {.column = "10"}), ElementsAre(17, 13));
  }
  const std::string undated = Row("<c/>" + Value(9) + Value(10));
  EXPECT_THAT(
      Values(Book({Row(Text("a") + Text("b") + Text("c")) + undated + days}), {.column = "3"}),
      ElementsAre(10, 17, 13));
}

TEST_F(Workbook, RefusesTotalsButReadsRunningFormulas) {
  const auto formula = [](const std::string& text, const std::string& attributes = "") {
    return absl::StrCat("<c><f ", attributes, ">", text, "</f><v>8</v></c>");
  };
  const std::string data = Row(Value(3) + Value(7)) + Row(Value(5) + Value(1));
  for (const char* total :
       {"SUM(A1:A2)", "ROUND(AVERAGE($A$1:$B$2),1)", "SUBTOTAL(109,Calls[a])"}) {
    const std::string book = Book({data + Row("") + Row(formula(total))});
    EXPECT_THAT(Refusal(book, {.column = "1"}), HasSubstr("cell A4 sums up its own column"));
    EXPECT_THAT(Values(book, {.column = "1", .count = "2"}), ElementsAre(3, 5));
    EXPECT_THAT(Values(book, {.column = "2"}), ElementsAre(7, 1));
  }
  const std::string shared = "t='shared' si='0'";
  const std::string filled = formula("", shared);
  EXPECT_THAT(Refusal(Book({data + Row(formula("SUM(A1:A2)", shared) + filled)}), {.column = "2"}),
              HasSubstr("cell B3 sums up"));
  for (const char* running : {"A2+1", "SUM(B1:B2)", "SUM(Other!A1:A2)", "SUM('a b'!A1:A2)"}) {
    EXPECT_THAT(Values(Book({data + Row(formula(running))}), {.column = "1"}),
                ElementsAre(3, 5, 8));
  }
  EXPECT_THAT(Values(Book({Row(Value(3)) + Row(Value(5)) + Row(formula("MAX(A1:A2)", shared)) +
                           Row(filled) + Row(filled)})),
              ElementsAre(3, 5, 8, 8, 8));
}

TEST_F(Workbook, BoundsWhatItUnpacks) {
  const Parts sound = BookParts({Row("<c><v>1</v></c>")});
  const auto refusal = [&](const char* part, const std::string& text) {
    Parts parts = sound;
    parts[part] = text;
    return Refusal(Zip(parts));
  };
  std::string padded = "<styleSheet>";
  for (int i = 0; i < 33; ++i) padded += std::string(1 << 20, ' ') + "<a/>";
  EXPECT_THAT(refusal("xl/styles.xml", padded), HasSubstr("more than the limit of 32 MiB"));
  EXPECT_THAT(refusal("xl/week 1", "<a>" + std::string(3 << 20, 'x')), HasSubstr("too long"));
  EXPECT_THAT(refusal("xl/week 1", "<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>"),
              HasSubstr("damaged"));
  EXPECT_THAT(Refusal(Zip({{"a.npy", "x"}})), HasSubstr("not an .xlsx workbook"));
  const std::string whole = Zip(sound);
  for (size_t at = 0; at < whole.size(); at += 3) {
    std::string bytes = whole;
    bytes[at] = static_cast<char>(bytes[at] ^ 0x10);
    const absl::StatusOr<Sample> sample = ReadColumn(Save(bytes));
    EXPECT_TRUE(!sample.ok() || sample->values == std::vector<double>{1}) << at;
  }
}

}  // namespace
}  // namespace headwater::sample_file
