#pragma once

#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "client/sample_file/sample_file.h"

namespace headwater::sample_file {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class SampleFile : public ::testing::Test {
 protected:
  ~SampleFile() override { std::filesystem::remove(path_); }

  const std::string& Save(const std::string& bytes) {
    std::filesystem::remove(path_);  // Some file systems flush a file that is overwritten.
    std::ofstream(path_, std::ios::binary) << bytes;
    return path_;
  }

  std::vector<double> Values(const std::string& bytes, const Options& options = {}) {
    const absl::StatusOr<Sample> sample = ReadColumn(Save(bytes), options);
    EXPECT_TRUE(sample.ok()) << sample.status() << " for:\n" << bytes;
    return sample.ok() ? sample->values : std::vector<double>();
  }

  std::string Refusal(const std::string& bytes, const Options& options = {}) {
    return std::string(ReadColumn(Save(bytes), options).status().message());
  }

  const std::string path_ = absl::StrCat(::testing::TempDir(), "sample (", getpid(), ").csv");
};

}  // namespace headwater::sample_file
