// Files that a server must refuse and leave alone.
#include <filesystem>
#include <fstream>
#include <sstream>

#include "absl/strings/str_cat.h"
#include "tests/unit/ledger/stores.h"

namespace headwater::server {
namespace {

namespace fs = std::filesystem;

class SqliteFile : public testing::Test {
 protected:
  static std::string Bytes(const std::string& path) {
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    return bytes.str();
  }
  void Overwrite(const std::string& bytes) { std::ofstream(file_, std::ios::binary) << bytes; }

  std::unique_ptr<Ledger> OpenAndFill() {
    std::unique_ptr<Ledger> ledger = Must(Ledger::Open(file_));
    Registry registry(*ledger, {});
    Must(CheckOut(registry, "a/x"));
    Must(ClaimFor(registry, "a/x", "w"));
    Must(Advance(*ledger, "a/x", 0, "one", 123456789));
    return ledger;
  }

  void ExpectLeftAlone(absl::StatusCode code, absl::string_view words) {
    const std::string before = Bytes(file_);
    EXPECT_TRUE(Refused(Ledger::Open(file_).status(), code, words));
    EXPECT_TRUE(Bytes(file_) == before);
  }

  TemporaryFolder folder_;
  const std::string file_ = folder_.path() + "/ledger.db";
};

TEST_F(SqliteFile, ASecondServerIsRefusedUnderAnyName) {
  const auto first = OpenAndFill();
  fs::create_symlink(file_, file_ + ".link");
  EXPECT_REFUSED(Ledger::Open(file_ + ".link"), kFailedPrecondition, "another server");
}

TEST_F(SqliteFile, ForeignFilesAreLeftAlone) {
  RunSql(file_, "CREATE TABLE notes (line)");
  ExpectLeftAlone(absl::StatusCode::kDataLoss, "not a Headwater ledger");
  Overwrite("my thesis");
  ExpectLeftAlone(absl::StatusCode::kDataLoss, "not a Headwater ledger");
  EXPECT_FALSE(fs::exists(file_ + "-lock"));
  EXPECT_REFUSED(Ledger::Open(folder_.path()), kInvalidArgument, "must be a file");
}

TEST_F(SqliteFile, AnEmptyFileIsNewUnlessALedgerWasThere) {
  Overwrite("");
  OpenAndFill();
  Overwrite("");
  ExpectLeftAlone(absl::StatusCode::kDataLoss, "empty");
}

TEST_F(SqliteFile, DamageToAnyPageIsFoundAtStart) {
  OpenAndFill();
  const std::string sound = Bytes(file_);
  for (size_t page = 0; page < sound.size(); page += 4096) {
    SCOPED_TRACE(page);
    Overwrite(std::string(sound).replace(page, 4096, 4096, '\0'));
    ExpectLeftAlone(absl::StatusCode::kDataLoss, "damaged");
    Overwrite(sound.substr(0, page + 2000));
    ExpectLeftAlone(absl::StatusCode::kDataLoss, "damaged");
  }
  Overwrite(std::string(sound).replace(sound.find("123456789"), 1, "0"));
  ExpectLeftAlone(absl::StatusCode::kDataLoss, "checksum");
}

TEST_F(SqliteFile, ALogLostInACrashIsNoticed) {
  const auto running = OpenAndFill();
  const std::string copy = folder_.path() + "/crashed.db";
  for (const char* suffix : {"", "-lock"}) fs::copy_file(file_ + suffix, copy + suffix);
  EXPECT_REFUSED(Ledger::Open(copy), kDataLoss, "were acknowledged");
  fs::copy_file(file_ + "-wal", copy + "-wal", fs::copy_options::overwrite_existing);
  EXPECT_TRUE(PositionIn(*Must(Ledger::Open(copy)), "a/x", 0) == 123456789);
}

TEST_F(SqliteFile, NoWriteIsAcknowledgedOnceTheFileIsGone) {
  const auto ledger = OpenAndFill();
  fs::remove(file_);
  EXPECT_REFUSED(Advance(*ledger, "a/x", 0, "two", 1), kDataLoss, "removed");
}

}  // namespace
}  // namespace headwater::server
