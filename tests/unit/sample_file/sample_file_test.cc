#include <cmath>
#include <random>

#include "tests/unit/sample_file/fixture.h"

namespace headwater::sample_file {
namespace {

using namespace std::string_literals;

template <typename Value>
std::string BytesOf(const std::vector<Value>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value)};
}

std::string Npy(const std::string& type, const std::string& order, const std::string& shape,
                const std::string& data) {
  const std::string header = absl::StrCat("{'descr': '", type, "', 'fortran_order': ", order,
                                          ", 'shape': ", shape, ", }\n");
  return "\x93NUMPY\x01\x00"s + static_cast<char>(header.size()) + '\0' + header + data;
}

std::string Utf16(const std::string& ascii, bool big_endian) {
  std::string wide;
  for (const char c : ascii) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

const std::vector<std::string>& SavedForms() {
  static const std::vector<std::string> forms = {
      "0.25\n-1.5\n0.075\n1250.5\n0.5\n",
      "0.25\r\n-1.5\r\n0.075\r\n1250.5\r\n0.5\r\n\x1A",
      "0.25\r-1.5\r0.075\r1250.5\r0.5",
      "\n\n 0.25 \n\n\t-1.5\n  \n0.075\n1250.5\n0.5\n\n",
      "0.25 -1.5\t0.075\n1250.5   0.5\n",
      "0.25,-1.5,0.075,\n1250.5,0.5\n",
      "0.25, -1.5, 0.075, 1250.5, 0.5",
      "[0.25, -1.5, 0.075,\n 1250.5, 0.5]\n",
      "0,25\n-1,5\n0,075\n1250,5\n0,5\n",
      "0,25 -1,5 0,075\n1250,5 0,5\n",
      "0,25;-1,5;0,075\n1.250,5;0,5;\n",
      "\"0,25\"\n\"-1,5\"\n\"0,075\"\n\"1250,5\"\n\"0,5\"\n",
      "0.25\n-1.5\n0.075\n\"1,250.5\"\n0.5\n",
      "0,25\n\u22121,5\n0,075\u00A0\n1\u202F250,5\n\uFF10,\uFF15\n",
      "+.25\n-15D-1\n7.5%\n1.2505E+03\n=\"0.5\"\n",
      "\uFEFFx\n0.25\n-1.5\n0.075\n1250.5\n0.5\n",
      "Gr\366\337e\n0.25\n-1.5\n0.075\n1250.5\n0.5\n",
      "\xFF\xFE" + Utf16("x\r\n0.25\r\n-1.5\r\n0.075\r\n1250.5\r\n0.5\r\n", false),
      Utf16("0.25\n-1.5\n0.075\n1250.5\n0.5\n", true),
      "1000 draws, run 3 of 2024\n\nwaiting time\n0.25\n-1.5\n0.075\n1250.5\n0.5\n",
      "# made by savetxt\n0.25\n-1.5\n# second batch\n0.075\n1250.5\n0.5\n",
      "Report;;\n;;\nid;x;\n1;0,25;\n2;-1,5;\n;;\n3;0,075;\n4;1250,5;\n5;0,5;\n",
      "sep=|\nid|x\n1|0.25\n2|-1.5\n3|0.075\n4|1250.5\n5|0.5\n",
      "name\tx\nrun 1\t0.25\nrun 2\t-1.5\nrun 3\t0.075\nrun 4\t1250.5\nrun 5\t0.5\n",
      "name,x\n\"a, \"\"b\"\"\",0.25\n\"two\nlines\",-1.5\nc,0.075\nd,1250.5\ne,0.5\n",
      // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): one long file.
      "day,x\n2024-01-01,0.25\n2024-01-02,-1.5\n2024-01-03,0.075\n2024-01-04,1250.5\n2024-01-05,0."
      "5\n",
      "x,id\n0.25,1.0\n-1.5,2.0\n0.075,3.0\n1250.5,4.0\n0.5,5.0\n",
      "```csv\nx\n0.25\n-1.5\n0.075\n1250.5\n0.5\n```\n",
      "name;x\n\x93\x8C\x81\x85;0.25\nb;-1.5\nc;0.075\nd;1250.5\ne;0.5\n",
      ",0\n0,0.25\n1,-1.5\n2,0.075\n3,1250.5\n4,0.5\n",
      "\"x\"\n\"1\" 0.25\n\"2\" -1.5\n\"3\" 0.075\n\"4\" 1250.5\n\"5\" 0.5\n",
      ",,\n,x,\n,0.25,\n,-1.5,\n,0.075,\n,1250.5,\n,0.5,\n",
      Npy("<f8", "False", "(5,)", BytesOf<double>({0.25, -1.5, 0.075, 1250.5, 0.5})),
  };
  return forms;
}

TEST_F(SampleFile, EveryFormGivesTheSameNumbers) {
  for (const std::string& form : SavedForms()) {
    EXPECT_THAT(Values(form), ElementsAre(0.25, -1.5, 0.075, 1250.5, 0.5)) << form;
  }
}

TEST_F(SampleFile, RefusalsNameTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"0.1\n\nabc\n0.3\n", "line 3: 'abc' is not a number"},
      {"0.1\r\n0.2\r\nnan\r\n", "line 3: 'nan' is not a finite number"},
      {"#N/A\n0.2\n0.3\n", "line 1: '#N/A' is not a finite number"},
      {"x\n0.2\n#DIV/0!\n", "line 3: '#DIV/0!'"},
      {"x\n0.2\n#####\n0.3\n", "line 3: '#####'"},
      {"0.1.5\n0.2\n0.3\n", "line 1: '0.1.5' is not a number"},
      {"0.1\n1e999\n", "line 2: '1e999'"},
      {"0.1,oops\n0.2,0.3\n0.4,0.5\n", "line 1: '0.1,oops'"},
      {"0.1,,0.3\n0.4,0.5,0.6\n", "line 1: column 2 is empty"},
      {"0.25\n0,5\n0.75\n", "line 2: '0,5' is ambiguous"},
      {"3,5\n12,25\n7,75\n", "line 1: '3,5' is ambiguous"},
      {"x\n1,234\n5,678\n", "line 2: '1,234' is ambiguous"},
      {"a;1.234\nb;5.678\n", "is ambiguous"},
      {"0,25\n0,5\n0,75\n0,125\n1.234\n", "line 5"},
      {"3,5\n12,25\n7,75\n8,5\n0.5\n", "is ambiguous"},
      {"1 234,5\n2 345,5\n", "line 1: '1 234,5' is ambiguous"},
      {"a,b\n0.1,0.2\n0.3,0.4\n", "column 1 ('a'), column 2 ('b'); choose one with --column"},
      {"name,x\na,0.1\nb,\nc,0.3\n", "line 3: column 2 ('x') is empty"},
      {"name,x\na,0.1\nb,0.2\nc,0.2\nd,0,3\n", "line 5"},
      {"name,x\na,0.1\nb,0.2\nTotal,0.3\n", "line 4: 'Total'"},
      {"name,x\na,0.1\nb,0.2\nc,0.2\n\"d,0.3\n", "line 5: a quote is never closed"},
      {"x\n0.1\n0.2\nx\n0.3\n", "line 4: 'x' is not a number"},
      {"x\nabout 0.1\n0.2\n0.3\n", "line 2: 'about 0.1'"},
      {"name\tx\na\t\nb\t0.2\nc\t0.3\n", "line 2: column 2 ('x') is empty"},
      {"", "is empty"},
      {"only words\n", "line 1"},
      {"PK\x03\x04 and so on", "save the numbers as CSV"},
      {"\xFF\xFE" + Utf16("1\n2\n3", false) + "4", "line 3: is not valid UTF-16LE"},
      {Npy("<f8", "False", "(3,)", BytesOf<double>({1, 2})), "promises 3 values"},
      {Npy("<f8", "False", "(2,)", BytesOf<double>({1, NAN})), "value 2: nan"},
      {Npy("<c16", "False", "(1,)", BytesOf<double>({1, 2})), "dtype"},
      {Npy("<f8", "False", "(4294967296, 4294967296)", ""), "damaged header"},
  };
  for (const auto& [bytes, message] : faults)
    EXPECT_THAT(Refusal(bytes), HasSubstr(message)) << bytes;
}

TEST_F(SampleFile, OptionsSettleAnAmbiguity) {
  EXPECT_THAT(Values("3,5\n12,25\n", {.decimal = "comma"}), ElementsAre(3.5, 12.25));
  EXPECT_THAT(Values("3,5\n12,25\n", {.delimiter = "comma"}), ElementsAre(3, 5, 12, 25));
  EXPECT_THAT(Values("x\n1,234\n5,678\n", {.decimal = "point"}), ElementsAre(1234, 5678));
  EXPECT_THAT(Values("x\n1,234\n5,678\n", {.decimal = "comma"}), ElementsAre(1.234, 5.678));
  EXPECT_THAT(Values("a;1.234\nb;5.678\n", {.decimal = "comma"}), ElementsAre(1234, 5678));
  EXPECT_THAT(Values("1 234,5\n2 345,5\n", {.delimiter = "none"}), ElementsAre(1234.5, 2345.5));
  EXPECT_THAT(Values("2024\nx\n0.5\n", {.skip = "1"}), ElementsAre(0.5));
  EXPECT_THAT(Values("1\n2\nTotal 3\n", {.count = "2"}), ElementsAre(1, 2));
  EXPECT_THAT(Values("a,\xF5\n1,2\n", {.column = "х", .encoding = "cp1251"}), ElementsAre(2));
}

TEST_F(SampleFile, ChoosesAColumn) {
  const std::string table = "Seed,42\nfirst,Größe\n0.1,7\n0.2,8\n0.3,\n";
  EXPECT_THAT(Values(table, {.column = "Größe"}), ElementsAre(7, 8));
  EXPECT_THAT(Values(table, {.column = "FIRST"}), ElementsAre(0.1, 0.2, 0.3));
  EXPECT_THAT(Values(table, {.column = "2"}), ElementsAre(7, 8));
  EXPECT_THAT(Values(table, {.column = "all"}), ElementsAre(0.1, 7, 0.2, 8, 0.3));
  EXPECT_THAT(Refusal(table, {.column = "third"}), HasSubstr("column 2 ('Größe')"));
  EXPECT_THAT(Refusal("x,x\n1,2\n", {.column = "x"}), HasSubstr("several headed 'x'"));
}

TEST_F(SampleFile, SaysWhatItPassedOverAndHowFineTheValuesAre) {
  const Sample sample = ReadColumn(Save("Title\nx\n0.25\n\n# remark\n12.125\n")).value();
  EXPECT_THAT(sample.notes,
              ElementsAre(HasSubstr("line 1 as a title"), HasSubstr("line 2 as the header"),
                          HasSubstr("comment"), HasSubstr("empty rows passed over: 1")));
  EXPECT_THAT(sample.Where(1), HasSubstr("line 6"));
  EXPECT_DOUBLE_EQ(sample.step, 0.001);
  EXPECT_EQ(sample.significant_digits, 5);
}

TEST_F(SampleFile, ReadsArraysInEitherOrder) {
  const std::string by_columns =
      Npy("<i4", "True", "(2, 3)", BytesOf<int32_t>({1, 4, 2, -5, 3, 6}));
  EXPECT_THAT(Values(by_columns), ElementsAre(1, 2, 3, 4, -5, 6));
  EXPECT_THAT(Values(by_columns, {.column = "2"}), ElementsAre(2, -5));
  EXPECT_EQ(ReadRows(Save(by_columns)).value().width, 3);
  EXPECT_THAT(Values(Npy(">u2", "False", "(1,)", "\x01\x02")), ElementsAre(258));
}

TEST_F(SampleFile, ReadsAnyWritersHeader) {
  const auto with = [](const std::string& header) {
    return "\x93NUMPY\x01\x00"s + static_cast<char>(header.size()) + '\0' + header + "\1\4\2\5\3\6";
  };
  for (const char* header : {"{'descr':'|u1','fortran_order':True,'shape':(2,3)}",
                             "{ 'shape' : ( 2L , 3L ) , 'fortran_order' :\tTrue, 'descr' : '|u1' }",
                             R"({"descr": "|u1", "fortran_order":  True, "shape": (2, 3,),})"}) {
    EXPECT_THAT(Values(with(header)), ElementsAre(1, 2, 3, 4, 5, 6)) << header;
  }
  for (const char* header :
       {"{'descr':'|u1','shape':(2,3)}", "{'descr':'|u1','fortran_order':true,'shape':(2,3)}",
        "{'descr':'|u1','fortran_order':False,'shape':(2,3),'fortran_order':True}"}) {
    EXPECT_THAT(Refusal(with(header)), HasSubstr("damaged header")) << header;
  }
}

TEST_F(SampleFile, NeverPicksACounterInSilence) {
  std::string words = "seed, 0x0\n";
  std::string clock;
  std::string tickets = "ticket,agent\n";
  for (int row = 0; row < 30; ++row) {
    absl::StrAppend(&words, row, ", 0x60d24054e17a069", row % 10, "\n");
    absl::StrAppend(&clock, 0.25 * row, " ", row * row % 7, "\n");
    absl::StrAppend(&tickets, row * row, ",ann\n");
  }
  EXPECT_THAT(Refusal(words), HasSubstr("column 1 ('seed') moves in even steps"));
  const Sample chosen = ReadColumn(Save(words), {.column = "2"}).value();
  EXPECT_EQ(chosen.large_integers.at(8), absl::StrCat(0x60d24054e17a0698));
  EXPECT_THAT(chosen.notes, Contains(HasSubstr("read column 2")));
  EXPECT_THAT(Refusal(clock), HasSubstr("column 1 moves in even steps"));
  EXPECT_THAT(ReadColumn(Save(tickets))->notes, Contains(HasSubstr("('ticket') only rises")));
  EXPECT_THAT(ReadColumn(Save("1\n2\n3\n4\n5\n"))->notes, Contains(HasSubstr("even steps")));
  EXPECT_THAT(Refusal(Npy("|u1", "False", "(5, 2)", "\1\7\2\3\3\7\4\1\5\2")),
              HasSubstr("column 1 of 2 moves in even steps"));
}

TEST_F(SampleFile, TellsRawTypesApartOrAsks) {
  std::mt19937_64 random(1);
  std::vector<uint64_t> words(64);
  std::vector<double> doubles;
  doubles.reserve(words.size());
  for (uint64_t& word : words) doubles.push_back(static_cast<double>(word = random()) * 0x1p-64);
  const std::vector<float> floats(doubles.begin(), doubles.end());
  EXPECT_EQ(Values(BytesOf(doubles)), doubles);
  EXPECT_EQ(Values(BytesOf(floats)), std::vector<double>(floats.begin(), floats.end()));
  EXPECT_THAT(Refusal(BytesOf(words)), HasSubstr("--format"));
  EXPECT_NEAR(Values(BytesOf(words), {.format = "bits64"}).at(9), doubles[9], 0x1p-52);
  EXPECT_THAT(Refusal(BytesOf(doubles) + "x", {.format = "float64"}),
              HasSubstr("value 65: is cut short"));
}

TEST_F(SampleFile, StopsAnEndlessSourceAtTheCount) {
  EXPECT_EQ(ReadColumn("/dev/zero", {.format = "float64", .count = "1000"}).value().values.size(),
            1000);
}

TEST_F(SampleFile, ReadsRowsOfOneWidth) {
  const Sample points = ReadRows(Save("x,y\n0.1,0.2\n0.3,0.4\n")).value();
  EXPECT_EQ(points.width, 2);
  EXPECT_THAT(points.values, ElementsAre(0.1, 0.2, 0.3, 0.4));
  EXPECT_THAT(std::string(ReadRows(Save("0.1 0.2\n0.3\n")).status().message()),
              HasSubstr("line 2: has 1 numbers"));
}

TEST_F(SampleFile, ExpandsFilesInASpec) {
  const auto expanded = [&](const std::string& bytes, const char* before, const char* after) {
    const absl::StatusOr<std::string> spec =
        ExpandFiles(absl::StrCat(before, "@", Save(bytes), after));
    return spec.value_or(std::string(spec.status().message()));
  };
  EXPECT_EQ(expanded("v;w\n1;0,5\n2;1e22\n", "d(weights=", ":w,method=alias)"),
            "d(weights=[0.5,1e+22],method=alias)");
  EXPECT_EQ(expanded("3,5\n", "d(weights = ", ";decimal=comma)"), "d(weights = [3.5])");
  EXPECT_EQ(expanded("9007199254740993\n", "d(a=", ")"), "d(a=[9007199254740993])");
  EXPECT_EQ(expanded("d s a m_i\n2\t1\t0\t1 \n3\t2\t1\t1 3 \n", "sobol(directions=", ")"),
            "sobol(directions=[2,1,0,1,3,2,1,1,3])");
  EXPECT_EQ(expanded(",a,b\na,1,0.5\nb,0.5,2\n", "m(covariance=", ")"),
            "m(covariance=[1,0.5,0.5,2])");
  EXPECT_THAT(expanded("1\nx\n", "d(weights=", ")"),
              ::testing::ContainsRegex("^weights: .*line 2"));
  EXPECT_THAT(expanded("1\n", "d(weights=[", "])"), HasSubstr("whole argument"));
  EXPECT_EQ(ExpandFiles("normal(sd=2)").value(), "normal(sd=2)");
}

// Whatever the damage, the outcome is finite numbers or a refusal.
TEST_F(SampleFile, SurvivesMutations) {
  std::mt19937_64 random(2);
  const std::string alphabet = "0123456789.,;\t \n\r\"#-e%[]x\xC2\xA0\xFF\0"s;
  for (int trial = 0; trial < 4000; ++trial) {
    std::string bytes = SavedForms()[random() % SavedForms().size()];
    for (uint64_t edits = 1 + random() % 4; edits > 0; --edits) {
      const size_t at = random() % (bytes.size() + 1);
      const size_t removed = random() % 8 == 0 ? random() % 40 : random() % 2;
      const size_t added = random() % 2;
      bytes.replace(at, removed, added, alphabet[random() % alphabet.size()]);
    }
    const Options options{.column = std::array{"", "", "x", "2", "all"}[random() % 5]};
    const auto sample = trial % 4 == 0 ? ReadRows(Save(bytes)) : ReadColumn(Save(bytes), options);
    if (!sample.ok()) {
      ASSERT_TRUE(absl::IsInvalidArgument(sample.status())) << bytes;
      continue;
    }
    ASSERT_EQ(sample->values.size() % sample->width, 0) << bytes;
    for (const double value : sample->values) ASSERT_TRUE(std::isfinite(value)) << bytes;
  }
}

TEST_F(SampleFile, AHeaderNamesALastColumnThatIsEmpty) {
  EXPECT_THAT(Values("a,b\n1,\n2,\n3,\n", {.column = "a"}), ElementsAre(1, 2, 3));
  EXPECT_THAT(Values("a\tb\n1\t\n2\t\n3\t\n", {.column = "a"}), ElementsAre(1, 2, 3));
  EXPECT_THAT(Values("a\tb\n\t1\n\t2\n\t3\n", {.column = "b"}), ElementsAre(1, 2, 3));
  EXPECT_THAT(Refusal("a,b\n1,\n2,\n3,\n", {.column = "b"}), HasSubstr("holds no numbers"));
}

}  // namespace
}  // namespace headwater::sample_file
