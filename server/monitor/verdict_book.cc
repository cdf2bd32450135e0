#include "server/monitor/verdict_book.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "core/base/locks.h"
#include "core/base/status.h"

namespace headwater::server {
namespace {

void AddFailure(const v1::Verdict& failure, v1::Verdict& held) {
  if (!held.failed()) {
    *held.mutable_evidence() = failure.evidence();
  } else if (!NamesAPair(held)) {
    for (const v1::Evidence& evidence : failure.evidence()) {
      if (evidence.has_other_stream()) *held.add_evidence() = evidence;
    }
  }
  held.set_stream(failure.stream());
  held.set_failed(true);
  held.set_block_lifted(held.block_lifted() || failure.block_lifted());
}

}  // namespace

bool NamesAPair(const v1::Verdict& verdict) {
  return std::ranges::any_of(verdict.evidence(), &v1::Evidence::has_other_stream);
}

absl::StatusOr<std::unique_ptr<VerdictBook>> VerdictBook::Open(Ledger& ledger) {
  std::unique_ptr<VerdictBook> book(new VerdictBook(ledger));
  HW_RETURN_IF_ERROR(book->Synchronise());
  book->thread_ = std::thread([self = book.get()] {
    bool was_ok = true;
    while (!self->stopping_.WaitForNotificationWithTimeout(absl::Seconds(1))) {
      const absl::Status status = self->Synchronise();
      if (was_ok && !status.ok()) {
        spdlog::warn("health verdicts are not shared for now: {}", status.ToString());
      }
      was_ok = status.ok();
    }
  });
  return book;
}

VerdictBook::~VerdictBook() {
  stopping_.Notify();
  if (thread_.joinable()) thread_.join();
}

std::shared_ptr<const v1::Verdict> VerdictBook::Find(absl::string_view stream) const {
  if (empty_) return nullptr;
  const ReaderMutexLock lock(mutex_);
  const auto found = entries_.find(stream);
  return found == entries_.end() ? nullptr : found->second.verdict;
}

VerdictBook::Counts VerdictBook::counts() const {
  const ReaderMutexLock lock(mutex_);
  Counts counts{.failed = entries_.size()};
  for (const auto& [name, entry] : entries_) {
    if (entry.blocks && !entry.verdict->block_lifted()) ++counts.blocked;
  }
  return counts;
}

void VerdictBook::ForEachFailed(absl::string_view from,
                                absl::FunctionRef<bool(const std::string&)> visit) const {
  const ReaderMutexLock lock(mutex_);
  auto entry = entries_.lower_bound(from);
  while (entry != entries_.end() && visit(entry->first)) ++entry;
}

absl::StatusOr<uint64_t> VerdictBook::StartConfirmation(const Stream& stream) {
  HW_ASSIGN_OR_RETURN(const v1::Verdict verdict,
                      ledger_.UpdateVerdict(stream.name, [](v1::Verdict& stored) {
                        stored.set_confirmations(stored.confirmations() + 1);
                      }));
  return verdict.confirmations();
}

void VerdictBook::Fail(const Stream& stream, const std::vector<v1::Evidence>& evidence) {
  v1::Verdict verdict;
  verdict.set_stream(stream.name);
  verdict.set_failed(true);
  verdict.mutable_evidence()->Add(evidence.begin(), evidence.end());
  // On disk first, so that a verdict which a caller has seen outlives a crash.
  if (Write(verdict, stream.blocks_on_failure).ok()) return;
  const std::shared_ptr<const v1::Verdict> known = Find(stream.name);
  v1::Verdict merged = known ? *known : v1::Verdict();
  AddFailure(verdict, merged);
  Remember(std::move(merged), stream.blocks_on_failure, false);
  unwritten_ = true;
}

absl::Status VerdictBook::LiftBlock(const Stream& stream) {
  // Another replica may have failed the stream less than a second ago.
  HW_ASSIGN_OR_RETURN(v1::Verdict verdict, ledger_.GetVerdict(stream.name));
  if (const auto known = Find(stream.name); known && !verdict.failed()) verdict = *known;
  if (!verdict.failed() || !stream.blocks_on_failure) {
    return absl::FailedPreconditionError(absl::StrCat(
        "stream: ", stream.name, " is not blocked, since ",
        verdict.failed() ? "its seed only flags a failure" : "it has not failed its tests"));
  }
  verdict.set_block_lifted(true);
  HW_RETURN_IF_ERROR(Write(verdict, true));
  spdlog::warn("the block on failed stream {} is lifted", stream.name);
  return absl::OkStatus();
}

absl::Status VerdictBook::Write(const v1::Verdict& verdict, bool blocks) {
  HW_ASSIGN_OR_RETURN(v1::Verdict merged,
                      ledger_.UpdateVerdict(verdict.stream(), [&](v1::Verdict& stored) {
                        AddFailure(verdict, stored);
                      }));
  Remember(std::move(merged), blocks, true);
  return absl::OkStatus();
}

void VerdictBook::Remember(v1::Verdict verdict, bool blocks, bool written) {
  const MutexLock lock(mutex_);
  Entry& entry = entries_[verdict.stream()];
  // A read that began before the block was lifted must not put it back.
  if (entry.verdict && entry.verdict->block_lifted()) verdict.set_block_lifted(true);
  entry = {std::make_shared<const v1::Verdict>(std::move(verdict)), blocks, written};
  empty_ = false;
}

absl::Status VerdictBook::Synchronise() {
  std::vector<Entry> unwritten;
  if (unwritten_.exchange(false)) {
    const ReaderMutexLock lock(mutex_);
    for (const auto& [name, entry] : entries_) {
      if (!entry.written) unwritten.push_back(entry);
    }
  }
  for (const Entry& entry : unwritten) {
    if (absl::Status status = Write(*entry.verdict, entry.blocks); !status.ok()) {
      unwritten_ = true;
      return status;
    }
  }

  uint64_t revision = revision_;
  HW_ASSIGN_OR_RETURN(std::vector<v1::Verdict> changed, ledger_.FailedVerdicts(revision));
  absl::flat_hash_map<std::string, bool> seed_blocks;
  for (v1::Verdict& verdict : changed) {
    const std::string id = verdict.stream().substr(0, verdict.stream().find('/'));
    const auto [policy, is_new] = seed_blocks.try_emplace(id);
    if (is_new) {
      HW_ASSIGN_OR_RETURN(const std::vector<v1::Seed> seeds, ledger_.Seeds(id, "", 1));
      policy->second = !seeds.empty() && seeds.front().on_failure() == v1::FAILURE_POLICY_BLOCK;
    }
    Remember(std::move(verdict), policy->second, true);
  }
  revision_ = revision;
  return absl::OkStatus();
}

}  // namespace headwater::server
