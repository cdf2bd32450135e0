// libFuzzer's entry points. FUZZ_TARGET names the target, and its examples go into FUZZ_CORPUS.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "tests/fuzz/mutate.h"
#include "tests/fuzz/targets.h"

namespace {

const headwater::fuzz::Target* chosen = nullptr;

}  // namespace

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t room);

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* name = std::getenv("FUZZ_TARGET");
  for (const headwater::fuzz::Target& target : headwater::fuzz::Targets()) {
    if (name == nullptr) std::printf("%s\n", std::string(target.name).c_str());
    if (name != nullptr && target.name == name) chosen = &target;
  }
  if (chosen == nullptr) std::exit(name == nullptr ? 0 : 2);
  if (const char* corpus = std::getenv("FUZZ_CORPUS")) {
    int number = 0;
    for (const std::string& example : chosen->examples()) {
      std::ofstream(absl::StrCat(corpus, "/example-", number++), std::ios::binary) << example;
    }
  }
  return 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t room, unsigned seed) {
  if (seed % 2 == 0) return LLVMFuzzerMutate(data, size, room);
  std::mt19937_64 random(seed);
  const std::string mutated = headwater::fuzz::Mutate({data, data + size}, random);
  size = std::min(mutated.size(), room);
  std::copy_n(mutated.begin(), size, data);
  return size;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string problem = chosen->check({reinterpret_cast<const char*>(data), size});
  if (problem.empty()) return 0;
  std::fprintf(stderr, "%s\n", problem.c_str());
  std::abort();
}
