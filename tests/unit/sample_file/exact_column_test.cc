#include "client/sample_file/exact_column.h"

#include "tests/unit/sample_file/fixture.h"

namespace headwater::sample_file {
namespace {

using Integers = std::vector<core::Int128>;
using Words = std::vector<std::string>;

TEST_F(SampleFile, AColumnOfParametersLosesNoRow) {
  Words notes;
  const auto read = [&](const std::string& bytes) {
    return ReadNumberColumn("rate", Save(bytes) + ":rate", notes);
  };
  EXPECT_THAT(read("id;rate\n1;0,5\n\n# south\n2;1,25\n").value(), ElementsAre(0.5, 1.25));
  EXPECT_THAT(read("id,rate\n1,0.5\n2,0.7\n3,\n").status().ToString(), HasSubstr("line 4"));
  EXPECT_THAT(read("rate\n0.5\n\n0.7\n").status().ToString(), HasSubstr("line 3"));
  EXPECT_THAT(read("id,rate\n1,0.5\n#2,0.7\n3,0.1\n").status().ToString(), HasSubstr("line 3"));
}

TEST_F(SampleFile, KeysAreExactIntegersOrWords) {
  Words notes;
  const auto read = [&](const std::string& bytes, const char* column = ":id") {
    return ReadKeyColumn("key", Save(bytes) + column, notes);
  };
  const KeyColumn ends = Integers{UINT64_MAX, INT64_MIN, 7};
  EXPECT_TRUE(read("x,id\n1,18446744073709551615\n1,-9223372036854775808\n1,7\n").value() == ends);
  EXPECT_TRUE(read("18446744073709551615\n-9223372036854775808\n7\n", "").value() == ends);
  EXPECT_THAT(std::get<Words>(read("Staff by id\nID;team\nO\u2019Neil;a\n\"b;\"\"c\";d\n").value()),
              ElementsAre("O\u2019Neil", "b;\"c"));
  EXPECT_THAT(std::get<Words>(read("\uFEFFid\r\nAnn Lee\r\nBo, Jr\r\n").value()),
              ElementsAre("Ann Lee", "Bo, Jr"));
  EXPECT_THAT(std::get<Words>(read("id\n7\n007\n").value()), ElementsAre("7", "007"));
  EXPECT_THAT(notes.back(), HasSubstr("line 3: '007' is a word"));
  EXPECT_TRUE(read("id\nZoe\u0308\n").ok());
  EXPECT_THAT(notes.back(), HasSubstr("combining accent"));
  for (const char* bytes :
       {"id\n1\n2.0\n", "id\n1\nNA\n", "id\na\n\nb\n", "id,x\na,1\n,2\n", "id,x\na,1\nb,c,2\n"}) {
    EXPECT_THAT(read(bytes).status().ToString(), HasSubstr("line 3")) << bytes;
  }
}

}  // namespace
}  // namespace headwater::sample_file
