// Prices a European call with 1, 2 and 7 worker processes, and gets the same bits each time.
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <set>

#include "call_pricing.h"

namespace {

using call_pricing::kBlocks;
using call_pricing::Sums;

// Each worker connects after the fork, and takes every `workers`-th block.
void Work(int worker, int workers, std::span<Sums> blocks) {
  const headwater::Client client = Must(headwater::Client::Connect());
  const headwater::Stream stream = Must(client.Checkout(call_pricing::kStream));
  for (size_t block = worker; block < blocks.size(); block += workers) {
    blocks[block] = call_pricing::SumBlock(stream, block);
  }
}

absl::StatusOr<double> PriceWith(int workers) {
  void* shared = mmap(nullptr, kBlocks * sizeof(Sums), PROT_READ | PROT_WRITE,
                      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) return absl::ResourceExhaustedError("no shared memory");
  const std::span<Sums> blocks(static_cast<Sums*>(shared), kBlocks);
  std::fflush(stdout);
  for (int worker = 0; worker < workers; ++worker) {
    if (fork() != 0) continue;
    Work(worker, workers, blocks);
    _exit(0);
  }
  int finished = 0;
  for (int status = 0; wait(&status) > 0;) finished += status == 0 ? 1 : 0;
  if (finished != workers) return absl::AbortedError("a worker failed");
  return call_pricing::Report(workers, blocks);
}

}  // namespace

int main() {
  std::printf("%zu paths of %zu steps from %s\n", kBlocks * call_pricing::kPathsPerBlock,
              call_pricing::kSteps, call_pricing::kStream);
  std::set<double> prices;
  for (const int workers : {1, 2, 7}) prices.insert(Must(PriceWith(workers)));
  std::puts(prices.size() == 1 ? "The prices are the same to the last bit." : "The prices differ.");
  return prices.size() == 1 ? 0 : 1;
}
