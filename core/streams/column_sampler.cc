#include "core/streams/column_sampler.h"

#include <algorithm>

#include "core/base/float_environment.h"
#include "core/base/interrupt.h"

namespace headwater::core {
namespace {

absl::Status AtIndex(const absl::Status& refusal, uint64_t index) {
  return {refusal.code(), absl::StrCat(refusal.message(), " (index ", index, ")")};
}

}  // namespace

absl::StatusOr<std::unique_ptr<ColumnSampler>> ColumnSampler::Make(EnginePtr engine, Spec spec,
                                                                   Columns columns,
                                                                   SamplerOptions options,
                                                                   uint64_t first_index) {
  const FloatEnvironment environment;
  HW_ASSIGN_OR_RETURN(RowSpecs specs, RowSpecs::Make(std::move(spec), columns));
  std::unique_ptr<ColumnSampler> made(
      new ColumnSampler(std::move(engine), std::move(specs), options));
  const bool has_rows =
      std::ranges::none_of(columns, [](const Column& one) { return one.rows() == 0; });
  HW_ASSIGN_OR_RETURN(const Spec first,
                      has_rows ? made->specs_.At(columns, 0) : made->specs_.StandIn(columns));
  absl::StatusOr<Sampler> form = made->SamplerOf(first);
  if (!form.ok()) {
    // A fault that other numbers would not mend is the spec's, and not the row's.
    const absl::StatusOr<Spec> other = made->specs_.StandIn(columns);
    const absl::Status general = other.ok() ? made->SamplerOf(*other).status() : other.status();
    return general == form.status() ? general : AtIndex(form.status(), first_index);
  }
  made->form_ = *std::move(form);
  HW_ASSIGN_OR_RETURN(const Arguments arguments, BindLaw(first));
  made->name_ = first.name;
  made->form_text_ = std::make_shared<const std::string>(ToString(arguments.Canonical()));
  if (has_rows) HW_RETURN_IF_ERROR(made->FindRowLaw(arguments, columns));
  return made;
}

absl::Status ColumnSampler::FindRowLaw(const Arguments& first, Columns columns) {
  const LawEntry& entry = **FindLaw(name_);
  if (!entry.vary) return absl::OkStatus();
  for (size_t i = 0; i < columns.size(); ++i) {
    if (specs_.IsNested(i)) return absl::OkStatus();
  }
  loader_.emplace(entry, first, specs_, columns);
  HW_ASSIGN_OR_RETURN(row_law_, entry.vary(first, loader_->varying()));
  if (row_law_ == nullptr) return absl::OkStatus();
  // Another type is made within each row's own support.
  const ValueType own = form_->law().traits().type;
  slowed_by_type_ =
      form_->type() != own && !(own == ValueType::kFloat64 && row_law_->SharesSupport());
  if (slowed_by_type_ || engine_->traits().dimension != 0) row_law_.reset();
  for_covered_ = form_->WithoutSupport();
  return absl::OkStatus();
}

absl::StatusOr<Sampler> ColumnSampler::SamplerOf(const Spec& spec) const {
  HW_ASSIGN_OR_RETURN(LawPtr law, MakeLaw(spec));
  HW_ASSIGN_OR_RETURN(Sampler sampler, Sampler::Make(engine_, std::move(law), options_));
  if (form_ && (sampler.positions() != form_->positions() || sampler.type() != form_->type() ||
                sampler.shape() != form_->shape())) {
    return Invalid("each", "a column may not change a variate's cost, type or shape, as this row ",
                   "does for ", spec.name);
  }
  return sampler;
}

absl::StatusOr<Sampler> ColumnSampler::SamplerOfRow(Columns columns, size_t row,
                                                    uint64_t first_index) {
  std::string key;
  for (const Column& column : columns) {
    const std::span<const std::byte> bytes = column.Row(row);
    key.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  }
  if (std::optional<Sampler> kept = kept_.Get(key)) return *std::move(kept);
  absl::StatusOr<Sampler> sampler = SamplerOf(specs_.At(columns, row));
  if (!sampler.ok()) return AtIndex(sampler.status(), first_index + row);
  ++own_laws_;
  kept_.Put(std::move(key), *sampler, sampler->law().MemoryBytes());
  return sampler;
}

template <typename Covered, typename Alone>
absl::Status ColumnSampler::Walk(Columns columns, size_t row, size_t end, uint64_t first_index,
                                 const Covered& covered, const Alone& alone) {
  const FloatEnvironment environment;
  for (Rows loaded; row < end;) {
    Poll();
    if (loaded.count == 0 && row_law_) {
      loaded = loader_->Load(columns, row, std::min(end - row, form_->block()));
    }
    Rows rows = loaded;
    if (rows.count != 0) rows.count = row_law_->Covered(loaded);
    if (rows.count != 0) {
      covered(row, rows);
    } else {
      HW_ASSIGN_OR_RETURN(const Sampler sampler, SamplerOfRow(columns, row, first_index));
      alone(row, sampler);
      rows.count = 1;
    }
    row += rows.count;
    if (rows.count < loaded.count) {
      loaded = loader_->Skip(loaded, rows.count);
    } else {
      loaded.count = 0;
    }
  }
  return absl::OkStatus();
}

absl::Status ColumnSampler::Check(Columns columns, uint64_t first_index) {
  const auto pass = [](size_t /*row*/, const auto& /*rows*/) {};
  return Walk(columns, 0, columns.front().rows(), first_index, pass, pass);
}

absl::Status ColumnSampler::Fill(Generator& generator, const Locations& at, Columns columns,
                                 size_t row, std::span<std::byte> out, Path path) {
  const size_t bytes = form_->variate_bytes();
  const uint64_t cost = form_->positions();
  const auto covered = [&](size_t first, const Rows& rows) {
    for_covered_->FillBy([&](const Batch& batch) { row_law_->Transform(rows, batch); }, generator,
                         at.After(first - row, cost),
                         out.subspan((first - row) * bytes, rows.count * bytes), path);
  };
  const auto alone = [&](size_t first, const Sampler& sampler) {
    sampler.Fill(generator, at.After(first - row, cost), out.subspan((first - row) * bytes, bytes),
                 path);
  };
  return Walk(columns, row, row + out.size() / bytes, 0, covered, alone);
}

size_t ColumnSampler::MemoryBytes() const {
  constexpr size_t kLoadedBytes = size_t{128} << 10;
  // A digit and a comma of the text are a Number in the spec, and may be loaded and tabulated too.
  constexpr size_t kBytesOfLetter = sizeof(Number);
  // A RowLaw may have made the law again.
  return kLoadedBytes + kBytesOfLetter * form_text_->size() + 2 * form_->law().MemoryBytes() +
         kept_.bytes() + (row_law_ ? row_law_->RememberedBytes() : 0);
}

std::string ColumnSampler::Advice() const {
  constexpr uint64_t kManyLaws = 1000;
  if (row_law_) return row_law_->Advice();
  if (own_laws_ < kManyLaws) return "";
  if (slowed_by_type_) {
    return absl::StrCat(name_, " with columns is far slower in a type other than its own; ",
                        "leave dtype at its default, and convert the result");
  }
  return absl::StrCat(name_, " is set up anew for each different row of these columns, which is ",
                      "slow; where you can, draw a law with fixed parameters and transform it");
}

}  // namespace headwater::core
