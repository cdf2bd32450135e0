// From a request to values. The server and every client that draws in process share this.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/drawing/caches.h"
#include "core/drawing/keyed_variates.h"
#include "core/drawing/request.h"
#include "core/streams/seed.h"

namespace headwater::core {

// One variate of a draw, as a single draw would ask for it.
struct Variate {
  Address address;
  Spec law;
};

// A checked request, made part by part. The request's columns and keys must outlive it.
class Draw {
 public:
  static absl::StatusOr<Draw> Plan(Caches& caches, const Seed& seed, uint64_t stream,
                                   const DrawRequest& request);
  // The same with no position yet, and no key. MoveTo must follow.
  static absl::StatusOr<Draw> PlanUnplaced(Caches& caches, const Seed& seed, uint64_t stream,
                                           const DrawRequest& request);
  Draw(Draw&&) = default;
  ~Draw();

  // Puts a draw that has not begun at a cursor's position.
  absl::Status MoveTo(Uint128 position);

  // With columns, these two are the first row's. In process, a law of long lists has no text.
  const Sampler& sampler() const { return sampler_; }
  const std::shared_ptr<const std::string>& law() const { return law_; }  // The canonical spec.

  // With a key, the positions of this and of every part count from the start of each slot, and
  // span all of a key's variates.
  const Range& remaining() const { return remaining_; }

  bool has_columns() const { return !columns_.empty(); }
  bool has_key() const { return keyed_.has_value(); }
  // Null without columns. A later request may bring it back.
  const std::shared_ptr<ColumnSampler>& column_sampler() const { return column_sampler_; }
  // How many variates Fill has made.
  uint64_t made() const { return made_; }
  // Counted from the request's first, made or not.
  Address AddressOf(uint64_t variate) const;
  absl::StatusOr<Variate> VariateAt(uint64_t variate) const;

  // The size of the next part: whole variates within `limit` bytes, or else one, and few enough to
  // take milliseconds even if each needs many positions, or tens of them for a team. 0 at the end.
  size_t NextPartBytes(size_t limit) const;

  // Makes the next variates, which fill `out`, and returns their range. It fails only if a column
  // has changed since it was checked. After an exception the same part can be made again.
  absl::StatusOr<Range> Fill(std::span<std::byte> out);

  // An upper bound on what it keeps alive between parts, some of which caches may hold too.
  size_t MemoryBytes() const;

  // What whoever receives these variates should be told.
  std::vector<std::string> Warnings(const Range& range) const;

 private:
  Draw(Caches& caches, Sampler sampler) : caches_(&caches), sampler_(std::move(sampler)) {}

  static absl::StatusOr<Draw> WithLaw(Caches& caches, const Seed& seed, const DrawRequest& request);
  static absl::StatusOr<Draw> WithColumns(Caches& caches, const Seed& seed,
                                          const DrawRequest& request);
  static absl::StatusOr<Draw> Counted(Caches& caches, const Seed& seed, uint64_t stream,
                                      const DrawRequest& request);

  // Variates from `variate` on, where `generator` stands. A draw with a key needs none.
  absl::Status FillFrom(Generator* generator, ColumnSampler* by_row, uint64_t variate,
                        std::span<std::byte> out) const;
  absl::Status FillAlone(std::span<std::byte> out);

  // In draw_in_team.cc.
  uint64_t Grain() const;
  bool IsForTeam(uint64_t variates) const;
  absl::StatusOr<ColumnSampler*> ColumnSamplerOf(size_t member);
  absl::Status CheckInTeam(uint64_t rows, uint64_t first_row);
  absl::Status FillInTeam(std::span<std::byte> out);

  Caches* caches_;
  Sampler sampler_;
  std::shared_ptr<const std::string> law_;
  std::vector<Column> columns_;
  std::shared_ptr<ColumnSampler> column_sampler_;
  std::optional<KeyedVariates> keyed_;
  Range remaining_;
  uint64_t made_ = 0;
  Like like_ = Like::kHeadwater;
  std::unique_ptr<Generator> generator_;
  std::shared_ptr<const Team> team_;
  // A ColumnSampler serves one thread, so each further member makes its own.
  std::function<absl::StatusOr<std::unique_ptr<ColumnSampler>>()> make_column_sampler_;
  std::vector<std::unique_ptr<ColumnSampler>> helpers_samplers_;
};

}  // namespace headwater::core
