#include "client/src/marks.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/locks.h"
#include "headwater/errors.h"

namespace headwater::internal {
namespace {

constexpr absl::string_view kMarksFormat = "headwater-marks/1";
// A request may have 64: as many of the cursor's as of the addresses'.
constexpr int kMostMarksOfAKind = 32;

absl::Status LedgerIsBehind(absl::string_view message) {
  return WithReason(v1::ERROR_REASON_LEDGER_BEHIND, absl::FailedPreconditionError(message));
}

auto OrderOfMark(const v1::LedgerMark& mark) {
  return std::tuple(mark.commit(), mark.exhausted(), mark.position());
}

bool KnowsNoMarks(const absl::Status& refusal) {
  return absl::IsInvalidArgument(refusal) &&
         (absl::StrContains(refusal.message(), "DrawNextRequest is newer") ||
          absl::StrContains(refusal.message(), "CursorRequest is newer"));
}

// All that can be checked without the server's help.
absl::Status CheckNotBack(const MarkList& seen, uint64_t from) {
  for (const v1::LedgerMark& mark : seen) {
    if (from == UINT64_MAX || (!mark.exhausted() && mark.position() <= from)) continue;
    return LedgerIsBehind(absl::StrCat(
        "marks: the cursor has gone back to ", from,
        ", and the server is too old to tell a reset from a restore; if it was reset, use a new "
        "client"));
  }
  return absl::OkStatus();
}

bool ParseMark(const std::vector<std::string>& words, v1::LedgerMark& mark) {
  uint64_t run = 0;
  uint64_t commit = 0;
  uint64_t position = 0;
  int64_t micros = 0;
  const bool exhausted = words[6] == "end";
  if (!absl::SimpleAtoi(words[4], &run) || !absl::SimpleAtoi(words[5], &commit) ||
      !(exhausted || absl::SimpleAtoi(words[6], &position)) ||
      !absl::SimpleAtoi(words[7], &micros)) {
    return false;
  }
  mark.set_run(run);
  mark.set_commit(commit);
  mark.set_position(position);
  mark.set_exhausted(exhausted);
  mark.set_move_micros(micros);
  return true;
}

}  // namespace

absl::StatusOr<uint64_t> Marks::Move(
    const v1::StreamDescriptor& stream, uint64_t substream,
    absl::FunctionRef<absl::StatusOr<Moved>(const MarkList&)> send) {
  const std::string cursor =
      absl::StrCat(stream.stream(), " ", stream.fingerprint(), " ", substream);
  absl::StatusOr<MarkList> all = MarksOfAddresses(stream, substream);
  if (!all.ok()) return all.status();
  MarkList seen;
  {
    const MutexLock lock(mutex_);
    for (const v1::LedgerMark& mark : cursors_[cursor]) *seen.Add() = mark;
  }
  all->MergeFrom(seen);
  absl::StatusOr<Moved> moved = send(*all);
  const bool unchecked = !all->empty() && KnowsNoMarks(moved.status());
  if (unchecked) moved = send({});
  if (!moved.ok()) return moved.status();
  if (absl::Status status = CheckNotBack(seen, moved->from); unchecked && !status.ok()) {
    return status;
  }
  // During an upgrade, a newer replica may have taken the second try. It checks them next time.
  const bool marked = moved->mark.move_micros() != 0;
  if (marked) Keep(cursor, moved->mark);
  if (unchecked && marked) return moved->from;
  Forget(cursor, seen);
  addresses_checked_ = true;
  return moved->from;
}

absl::Status Marks::CheckAddresses(const v1::StreamDescriptor& stream,
                                   absl::FunctionRef<absl::Status(const MarkList&)> check) {
  constexpr uint64_t kEnoughSubstreams = uint64_t{1} << 48;
  if (stream.capacity().last_substream() >= kEnoughSubstreams - 1) return absl::OkStatus();
  const absl::StatusOr<MarkList> marks = MarksOfAddresses(stream, 0);
  if (!marks.ok() || marks->empty()) return marks.status();
  if (absl::Status status = check(*marks); !status.ok() && !KnowsNoMarks(status)) return status;
  addresses_checked_ = true;
  return absl::OkStatus();
}

// A new client has seen nothing, so it would take a range from any ledger that it happened on.
absl::StatusOr<MarkList> Marks::MarksOfAddresses(const v1::StreamDescriptor& stream,
                                                 uint64_t substream) {
  MarkList marks;
  if (!ask_each_ || addresses_checked_) return marks;
  v1::GetCursorRequest request;
  request.set_stream(stream.stream());
  request.set_fingerprint(stream.fingerprint());
  request.set_substream(substream);
  request.set_record_id(stream.record_id());
  std::string has_it;
  std::string lacks_it;
  for (const auto& [address, status, reply] : ask_each_(request)) {
    if (absl::IsNotFound(status) || absl::IsFailedPrecondition(status)) lacks_it = address;
    if (!status.ok()) continue;
    has_it = address;
    if (reply.has_mark() && marks.size() < kMostMarksOfAKind) *marks.Add() = reply.mark();
  }
  if (has_it.empty() || lacks_it.empty()) return marks;
  return LedgerIsBehind(absl::StrCat("server: ", lacks_it, " has another ledger than ", has_it,
                                     ", so each could give out the same ranges; name only servers "
                                     "that share one"));
}

void Marks::Keep(const std::string& cursor, const v1::LedgerMark& mark) {
  const MutexLock lock(mutex_);
  std::vector<v1::LedgerMark>& marks = cursors_[cursor];
  for (v1::LedgerMark& kept : marks) {
    if (kept.run() != mark.run()) continue;
    if (OrderOfMark(kept) < OrderOfMark(mark)) kept = mark;
    return;
  }
  if (marks.size() == kMostMarksOfAKind) marks.erase(marks.begin());
  marks.push_back(mark);
}

void Marks::Forget(const std::string& cursor, const MarkList& marks) {
  const MutexLock lock(mutex_);
  for (const v1::LedgerMark& mark : marks) {
    std::erase_if(cursors_[cursor], [&mark](const v1::LedgerMark& kept) {
      return kept.run() == mark.run() && OrderOfMark(kept) == OrderOfMark(mark);
    });
  }
}

absl::Status Marks::NoteClaim(const v1::StreamDescriptor& stream, const std::string& worker,
                              uint64_t substream) {
  return KeepClaim(absl::StrCat(stream.stream(), " ", stream.fingerprint()), worker, substream);
}

absl::Status Marks::KeepClaim(const std::string& stream, const std::string& worker,
                              uint64_t substream) {
  const std::string number = absl::StrCat(substream);
  const MutexLock lock(mutex_);
  std::string& had = substream_of_worker_[absl::StrCat(stream, " ", worker)];
  std::string& owner = worker_of_substream_[absl::StrCat(stream, " ", number)];
  const bool moved = !had.empty() && had != number;
  if (moved || (!owner.empty() && owner != worker)) {
    return LedgerIsBehind(absl::StrCat(
        "worker: the ledger gives '", worker, "' substream ", number, ", but earlier gave ",
        moved ? "it " + had : "that to '" + owner + "'",
        ". It has lost claims or is another ledger; go back to the first, or use another stream"));
  }
  had = number;
  owner = worker;
  return absl::OkStatus();
}

std::string Marks::Save() const {
  std::string text = absl::StrCat(kMarksFormat, "\n");
  const MutexLock lock(mutex_);
  cursors_.ForEach([&text](const std::string& cursor, const std::vector<v1::LedgerMark>& marks) {
    for (const v1::LedgerMark& mark : marks) {
      absl::StrAppend(&text, "cursor ", cursor, " ", mark.run(), " ", mark.commit(), " ",
                      mark.exhausted() ? "end" : absl::StrCat(mark.position()), " ",
                      mark.move_micros(), "\n");
    }
  });
  substream_of_worker_.ForEach([&text](const std::string& worker, const std::string& substream) {
    if (!substream.empty()) absl::StrAppend(&text, "claim ", worker, " ", substream, "\n");
  });
  return text;
}

absl::Status Marks::Restore(absl::string_view saved) {
  const std::vector<absl::string_view> lines =
      absl::StrSplit(saved, absl::ByAnyChar("\r\n"), absl::SkipEmpty());
  if (lines.empty() || lines.front() != kMarksFormat) {
    return absl::InvalidArgumentError(absl::StrCat("marks: must start with '", kMarksFormat,
                                                   "'; they are damaged or from a newer release"));
  }
  for (size_t i = 1; i < lines.size(); ++i) {
    const std::vector<std::string> words = absl::StrSplit(lines[i], ' ');
    v1::LedgerMark mark;
    uint64_t substream = 0;
    if (words.size() == 8 && words[0] == "cursor" && absl::SimpleAtoi(words[3], &substream) &&
        ParseMark(words, mark)) {
      Keep(absl::StrCat(words[1], " ", words[2], " ", substream), mark);
    } else if (words.size() == 5 && words[0] == "claim" && absl::SimpleAtoi(words[4], &substream)) {
      absl::Status status = KeepClaim(absl::StrCat(words[1], " ", words[2]), words[3], substream);
      if (!status.ok()) return status;
    } else {
      return absl::InvalidArgumentError(absl::StrCat("marks: line ", i + 1, " is damaged"));
    }
  }
  return absl::OkStatus();
}

}  // namespace headwater::internal
