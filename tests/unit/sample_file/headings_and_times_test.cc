#include "tests/unit/sample_file/fixture.h"

namespace headwater::sample_file {
namespace {

using ::testing::Not;

class HeadingsAndTimes : public SampleFile {
 protected:
  std::vector<std::string> Notes(const std::string& bytes, const Options& options = {}) {
    return ReadColumn(Save(bytes), options).value().notes;
  }
};

TEST_F(HeadingsAndTimes, AHeaderMayHoldNumbersOrTimes) {
  const std::string days = "2026-03-01,12,17,80\n2026-03-02,14,13,75\n";
  for (const char* header : {"Date,9,10,11\n", ",9,10,11\n", "Date,5,10,30\n",
                             "Calls\nWhen,9,10,11\n", "when,09:00,10:00,11:00\n"}) {
    EXPECT_THAT(Values(header + days, {.column = "3"}), ElementsAre(17, 13)) << header;
  }
  for (const char* rows : {"Mon,12,17,80\nTue,14,13,75\n", "1,12,17,80\n2,14,13,75\n"}) {
    EXPECT_THAT(Values(absl::StrCat("day,9,10,11\n", rows), {.column = "10"}), ElementsAre(17, 13));
  }
}

TEST_F(HeadingsAndTimes, ADoubtfulFirstRowIsReadWithANote) {
  const auto doubted = Contains(HasSubstr("if it is a header, give --skip-lines 1"));
  const std::string opening = "opening,100\n2026-03-01,104\n2026-03-02,97\n";
  EXPECT_THAT(Values(opening), ElementsAre(100, 104, 97));
  EXPECT_THAT(Notes(opening), doubted);
  EXPECT_THAT(Values("0\n5.97\n0.0\n"), ElementsAre(0, 5.97, 0));
  for (const char* text : {"0\n5.97\n0.0\n", "0\n81\n77\n", "0,1\n0.5,0.25\n0.75,0.5\n"}) {
    EXPECT_THAT(Notes(text), doubted) << text;
  }
  for (const char* text : {"0\n2\n1\n", "0\n2.5\n0\n", "x\n0\n2.5\n3.5\n"}) {
    EXPECT_THAT(Notes(text), Not(Contains(HasSubstr("if it is a header")))) << text;
  }
}

TEST_F(HeadingsAndTimes, TimesAreSecondsWhenChosenOrAlone) {
  const std::string calls = "agent,dur\n3,0:05:58\n7,26:00:01.5\n";
  EXPECT_THAT(Values(calls), ElementsAre(3, 7));
  EXPECT_THAT(Notes(calls), Contains("passed over the times in column 2 ('dur'); to read them as "
                                     "seconds, give --column 2"));
  for (const char* column : {"dur", "2"}) {
    EXPECT_THAT(Values(calls, {.column = column}), ElementsAre(358, 93601.5));
    EXPECT_THAT(Notes(calls, {.column = column}), Contains(HasSubstr("count as seconds")));
  }
  for (const char* text :
       {"dur\n0:05:58\n0:00:07\n", "0:05:58\n0:00:07\n", "who;dur\nAnn;0:05:58\nBo;0:00:07\n"}) {
    EXPECT_THAT(Values(text), ElementsAre(358, 7));
  }
  EXPECT_THAT(Refusal(calls + "4,0:00:09\n2,12\n", {.column = "dur"}), HasSubstr("line 5"));
  EXPECT_THAT(Refusal("dur\n0:05:58\n0:00:07\n0:61:00\n"), HasSubstr("line 4"));
  EXPECT_THAT(Refusal("dur\n5:58\n0:07\n"), HasSubstr("h:mm:ss"));
  EXPECT_THAT(Refusal("2026-03-01 09:00:00\n2026-03-02 08:00:00\n"), HasSubstr("line 1"));
}

}  // namespace
}  // namespace headwater::sample_file
