// Draws of any size and kind, straight into an array.
#include <nanobind/ndarray.h>
#include <nanobind/stl/string.h>

#include <algorithm>
#include <chrono>
#include <optional>

#include "client/local/audit_draws.h"
#include "client/local/thread_team.h"
#include "client/python/local/ctrl_c.h"
#include "client/python/local/source.h"
#include "client/python/local/without_gil.h"
#include "core/base/interrupt.h"
#include "core/base/status.h"
#include "core/drawing/draw.h"
#include "proto/mapping/draw.h"

namespace headwater::python {
namespace {

using Clock = std::chrono::steady_clock;

constexpr size_t kFirstPartBytes = size_t{16} << 10;
constexpr size_t kLargestPartBytes = size_t{1} << 20;
constexpr std::chrono::milliseconds kQuickPart{2};
constexpr std::chrono::milliseconds kTeamPart{30};
constexpr std::chrono::milliseconds kBetweenSignalChecks{100};
constexpr size_t kLongestQuickSpec = 1024;

// The caller keeps the array alive.
template <typename T>
std::span<const T> ItemsIn(const nb::ndarray<nb::ro, nb::c_contig>& array) {
  if (reinterpret_cast<uintptr_t>(array.data()) % alignof(double) != 0 && array.size() != 0) {
    Check(absl::InternalError("an array of parameters or keys is not aligned"));
  }
  return {static_cast<const T*>(array.data()), array.nbytes() / sizeof(T)};
}

nb::ndarray<nb::ro, nb::c_contig> ArrayOf(nb::handle array) {
  return nb::cast<nb::ndarray<nb::ro, nb::c_contig>>(array, /*convert=*/false);
}

// From headwater._rows.Column.
core::Column ColumnOf(nb::handle column) {
  const auto values = ArrayOf(column[1]);
  const bool is_real = values.dtype() == nb::dtype<double>();
  return {.parameter = nb::cast<std::string>(column[0]),
          .type = is_real ? core::ValueType::kFloat64 : core::ValueType::kInt64,
          .width = std::max(nb::cast<uint32_t>(column[2]), 1U),
          .bytes = ItemsIn<std::byte>(values)};
}

// From headwater._substream.Law.
core::LawSource LawOf(const nb::bytes& spec, const nb::tuple& lists) {
  if (lists.size() == 0) return core::LawSource::OfText(View(spec));
  std::vector<core::NamedList> named;
  bool has_matrix = false;  // Its factor is worth keeping, where a table of weights is not.
  for (const nb::handle list : lists) {
    const auto items = ArrayOf(list[1]);
    has_matrix |= items.ndim() == 2;
    named.push_back({nb::cast<std::string>(list[0]), ItemsIn<double>(items)});
  }
  return core::LawSource::OfLists(View(spec), std::move(named), has_matrix);
}

std::vector<core::KeyPart> KeyOf(const nb::tuple& parts) {
  std::vector<core::KeyPart> key;
  for (const nb::handle part : parts) {
    if (nb::isinstance<nb::list>(part)) {
      std::vector<absl::string_view> texts;
      for (const nb::handle text : part) {
        Py_ssize_t size = 0;
        const char* const letters = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
        if (letters == nullptr) throw nb::python_error();
        texts.emplace_back(letters, static_cast<size_t>(size));
      }
      key.emplace_back(std::move(texts));
    } else if (const auto items = ArrayOf(part); items.dtype() == nb::dtype<int64_t>()) {
      key.emplace_back(ItemsIn<int64_t>(items));
    } else {
      key.emplace_back(ItemsIn<uint64_t>(items));
    }
  }
  return key;
}

core::Draw Planned(const Source& source, const core::DrawRequest& request, bool releases_gil) {
  for (;; CheckSignals()) {
    std::optional<absl::StatusOr<core::Draw>> draw;
    Released(releases_gil, [&] {
      RunUntilCtrlC([&] {
        draw.emplace(core::Draw::Plan(Source::caches(), source.seed(), source.index(), request));
      });
    });
    if (draw) return ValueOf(*std::move(draw));
  }
}

// Makes a planned draw in parts, which grow while they are quick, so that neither a fork nor a
// signal waits long.
class Filling {
 public:
  Filling(const Source& source, core::Draw& draw, std::span<std::byte> out, size_t members)
      : account_(source.account()), draw_(draw), out_(out), has_team_(members > 1) {
    limit_ = std::max(limit_, members * draw.sampler().law().traits().best_batch *
                                  draw.sampler().variate_bytes());
  }

  // Returns the last part's range.
  core::Range Run(bool releases_gil) {
    for (; !out_.empty(); CheckSignals()) {
      absl::Status status;
      {
        const WithoutGil released(releases_gil);
        RunUntilCtrlC([&] { status = RunForAWhile(); });
      }
      Check(status);
    }
    return last_;
  }

 private:
  absl::Status RunForAWhile() {
    const Clock::time_point start = Clock::now();
    for (Clock::time_point now = start; !out_.empty() && now - start < kBetweenSignalChecks;) {
      const BetweenForks whole;
      const std::span<std::byte> part = out_.first(draw_.NextPartBytes(limit_));
      HW_ASSIGN_OR_RETURN(last_, draw_.Fill(part));
      const core::ScopedInterruptHook part_is_made(nullptr);
      if (account_ != nullptr) internal::RecordPart(*account_, draw_, last_, part);
      out_ = out_.subspan(part.size());
      const Clock::time_point before = std::exchange(now, Clock::now());
      if (has_team_) {  // Its threads start anew for each part, so it goes straight to long ones.
        const int64_t growth = kTeamPart / (now - before + std::chrono::microseconds(20));
        limit_ = std::max(limit_, part.size() * static_cast<size_t>(growth));
      } else if (now - before < kQuickPart) {
        limit_ = std::max(limit_, std::min(8 * limit_, kLargestPartBytes));
      }
    }
    return absl::OkStatus();
  }

  internal::AuditAccount* account_;
  core::Draw& draw_;
  std::span<std::byte> out_;
  bool has_team_;
  size_t limit_ = kFirstPartBytes;
  core::Range last_;
};

// `room(dtype, shape, cost)` gives the array for variates of that layout. Returns the array, the
// next position, the warnings, and whether the stream has failed its tests.
nb::tuple DrawInto(const Source& source, const nb::bytes& spec, int dtype, bool antithetic,
                   const nb::tuple& lists, uint64_t substream, nb::handle position,
                   uint64_t first_variate, uint64_t count, const nb::tuple& columns,
                   const nb::tuple& key, uint64_t variates_per_key, uint64_t first_row, int threads,
                   nb::handle room) {
  core::DrawRequest request{.law = LawOf(spec, lists),
                            .options = {.antithetic = antithetic},
                            .substream = substream,
                            .position = nb::cast<uint64_t>(position),
                            .first_variate = first_variate,
                            .count = count,
                            .key = KeyOf(key),
                            .variates_per_key = variates_per_key,
                            .first_row = first_row,
                            .team = internal::ThreadTeam::OfAtMost(threads)};
  if (dtype != 0) request.options.type = static_cast<core::ValueType>(dtype - 1);
  for (const nb::handle column : columns) request.columns.push_back(ColumnOf(column));

  const bool may_be_slow = spec.size() > kLongestQuickSpec || lists.size() != 0 ||
                           (!request.columns.empty() && count >= kWorkWorthReleasing);
  core::Draw draw = Planned(source, request, may_be_slow);
  std::vector<std::string> warnings;
  if (count != 0 && !source.quiet()) warnings = ValueOf(source.account()->Admit());

  const core::Sampler& sampler = draw.sampler();
  nb::list shape;
  for (const uint32_t extent : sampler.shape()) shape.append(extent);
  const nb::object values = room(static_cast<int>(mapping::ToMessage(sampler.type())),
                                 nb::tuple(shape), sampler.positions());
  const core::Uint128 next_position = draw.remaining().next_position;
  if (count != 0) {
    const auto out = nb::cast<nb::ndarray<nb::c_contig>>(values, /*convert=*/false);
    if (out.nbytes() != core::Uint128{count} * sampler.variate_bytes()) {
      Check(absl::InternalError("out: it does not fit the draw"));
    }
    const auto work =
        core::Uint128{count} * std::max<uint64_t>(sampler.width(), sampler.positions());
    Filling filling(source, draw, {static_cast<std::byte*>(out.data()), out.nbytes()},
                    request.team == nullptr ? 1 : request.team->size());
    const std::vector<std::string> own = draw.Warnings(filling.Run(work >= kWorkWorthReleasing));
    warnings.insert(warnings.begin(), own.begin(), own.end());
  }
  const bool has_failed =
      source.account() != nullptr && source.account()->health() == v1::HEALTH_STATUS_FAILED;
  return nb::make_tuple(values, FromPosition(next_position), Texts(warnings), has_failed);
}

using Addresses = nb::ndarray<uint64_t, nb::ndim<1>, nb::c_contig>;

void FillAddresses(const Source& source, uint64_t substream, const nb::tuple& key,
                   const Addresses& substreams, const Addresses& positions) {
  const core::Keys keys = ValueOf(core::Keys::Make(source.seed(), KeyOf(key), substream));
  if (substreams.size() > keys.size() || positions.size() != substreams.size()) {
    Check(absl::InternalError("key: it does not fit the count"));
  }
  Released(keys.size() >= kWorkWorthReleasing, [&] {
    keys.Slots(0, {substreams.data(), substreams.size()}, {positions.data(), positions.size()});
  });
}

}  // namespace

void BindDraws(nb::module_& module) {
  nb::class_<Source>(module, "Source")
      .def(nb::init<const nb::bytes&, internal::AuditLog*>(), nb::arg("descriptor"),
           nb::arg("audit").none())
      .def_prop_ro("seed_bytes", [](const Source& source) { return source.seed().MemoryBytes(); })
      .def("draw", DrawInto)
      .def("addresses_of", FillAddresses);
}

}  // namespace headwater::python
