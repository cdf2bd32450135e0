#include "client/python/local/form.h"

#include <algorithm>

#include "client/python/local/source.h"

namespace headwater::python {

std::shared_ptr<Form> Form::Make(core::EnginePtr engine, const std::string& spec,
                                 std::vector<core::Column> columns, const Numbers& first) {
  auto form = std::make_shared<Form>();
  form->engine_ = std::move(engine);
  form->spec_ = spec;
  form->last_ = first;
  form->columns_ = std::move(columns);
  for (size_t i = 0; i < form->columns_.size(); ++i) {
    form->columns_[i].bytes = std::as_bytes(std::span(form->last_.bits).subspan(i, 1));
  }
  if (form->columns_.empty()) {
    if (!form->Fix()) return nullptr;
  } else {
    absl::StatusOr<core::Spec> parsed = core::ParseSpec("distribution", spec);
    if (!parsed.ok()) return nullptr;
    auto made = core::ColumnSampler::Make(form->engine_, *std::move(parsed), form->columns_);
    if (!made.ok()) return nullptr;
    form->by_row_ = *std::move(made);
  }
  const core::Sampler& sampler = form->by_row_ ? form->by_row_->form() : *form->fixed_;
  form->type_ = sampler.type();
  form->cost_ = sampler.positions();
  const bool is_quick = form->cost_ * sampler.law().traits().tries <= 64;
  return sampler.shape().empty() && is_quick ? form : nullptr;
}

std::string Form::Spec() const {
  return by_row_ ? core::ToString(by_row_->specs().At(columns_, 0)) : spec_;
}

std::string Form::SpecOfRow(size_t row) const {
  return core::ToString(by_row_->specs().At(rows_, row));
}

size_t Form::MemoryBytes() const {
  return sizeof(*this) + spec_.size() + sizeof(uint64_t) * repeated_.capacity() +
         engine_->MemoryBytes() + (by_row_ ? by_row_->MemoryBytes() : 0) +
         (fixed_ ? fixed_->law().MemoryBytes() : 0);
}

bool Form::Fix() {
  absl::StatusOr<core::Sampler> sampler = SamplerOf(engine_, Spec());
  if (!sampler.ok()) return false;
  if (by_row_ && (sampler->positions() != cost_ || sampler->type() != type_)) return false;
  fixed_ = *std::move(sampler);
  fixed_numbers_ = last_;
  return true;
}

bool Form::Fill(const Numbers& numbers, core::Generator& generator, const core::Address& at,
                std::span<std::byte> out) {
  constexpr uint32_t kRepeatsWorthALaw = 4096;
  repeats_ = numbers == last_ ? repeats_ + 1 : 0;
  last_ = numbers;
  if (!fixed_ || numbers != fixed_numbers_) {
    if (out.size() == sizeof(uint64_t) && repeats_ < kRepeatsWorthALaw) {
      return by_row_->Fill(generator, at, columns_, 0, out).ok();
    }
    if (!Fix()) return false;
  }
  fixed_->Fill(generator, at, out);
  return true;
}

bool Form::TakeRows(const Numbers& numbers, const Arrays& arrays, size_t count) {
  if (rows_.empty()) rows_ = columns_;
  if (repeated_.size() < rows_.size() * count) repeated_.resize(rows_.size() * count);
  // One row shows whether each would need a law of its own.
  for (const size_t checked : {size_t{1}, count}) {
    for (size_t i = 0; i < rows_.size(); ++i) {
      const std::span<uint64_t> room(&repeated_[i * count], checked);
      if (arrays[i] == nullptr) std::ranges::fill(room, numbers.bits[i]);
      rows_[i].bytes =
          arrays[i] == nullptr ? std::as_bytes(room) : std::span(arrays[i], room.size_bytes());
    }
    if (by_row_->slow() || !by_row_->Check(rows_).ok()) return false;
  }
  return !by_row_->slow();
}

}  // namespace headwater::python
