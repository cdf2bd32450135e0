#include "client/python/local/form.h"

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

size_t Form::MemoryBytes() const {
  return sizeof(*this) + spec_.size() + engine_->MemoryBytes() +
         (by_row_ ? by_row_->MemoryBytes() : 0) + (fixed_ ? fixed_->law().MemoryBytes() : 0);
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

}  // namespace headwater::python
