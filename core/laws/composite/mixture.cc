// Composition: a variate's first uniform picks a part, and those after it feed that part.
#include <memory>
#include <numeric>

#include "core/laws/composite/entries.h"
#include "core/laws/composite/parts.h"
#include "core/laws/discrete/step_index.h"

namespace headwater::core {
namespace {

class MixtureLaw final : public Law {
 public:
  MixtureLaw(LawTraits traits, std::vector<LawPtr> parts, std::span<const double> weights)
      : Law(std::move(traits)), parts_(std::move(parts)), choice_(Accumulate(weights).after) {}

  void Transform(const Batch& batch) const override {
    traits().type == ValueType::kInt64 ? Mix(batch, batch.integers) : Mix(batch, batch.reals);
  }

  size_t MemoryBytes() const override {
    return 256 + choice_.MemoryBytes() + PartsMemoryBytes(parts_);
  }

 private:
  // The batch's variates in order of their parts, and where each part's run of them ends.
  struct Grouping {
    std::vector<size_t> variates;
    std::vector<size_t> ends;
  };

  Grouping GroupByPart(const Batch& batch) const {
    Grouping groups = {std::vector<size_t>(batch.variates), std::vector<size_t>(parts_.size())};
    std::vector<size_t> chosen(batch.variates);
    for (size_t i = 0; i < batch.variates; ++i) {
      const double u = batch.uniforms[i * traits().inputs];
      chosen[i] = batch.path == Path::kScalar ? choice_.Find(u) : choice_.FindByGuide(u);
      ++groups.ends[chosen[i]];
    }
    std::exclusive_scan(groups.ends.begin(), groups.ends.end(), groups.ends.begin(), size_t{0});
    for (size_t i = 0; i < batch.variates; ++i) groups.variates[groups.ends[chosen[i]]++] = i;
    return groups;
  }

  template <typename Value>
  void Mix(const Batch& batch, std::span<Value> out) const {
    const Grouping groups = GroupByPart(batch);
    PartDrawer drawer(batch);
    std::vector<double> uniforms(batch.variates * traits().inputs);
    size_t done = 0;
    for (size_t index = 0; index < parts_.size(); ++index) {
      const Law& part = *parts_[index];
      const size_t inputs = part.traits().inputs;
      while (done < groups.ends[index]) {
        // A part that may use a side generator needs each variate's own address.
        const std::span<const size_t> run(&groups.variates[done],
                                          part.traits().monotone ? groups.ends[index] - done : 1);
        for (size_t j = 0; j < inputs; ++j) {
          for (size_t i = 0; i < run.size(); ++i) {
            uniforms[i * inputs + j] = batch.uniforms[run[i] * traits().inputs + 1 + j];
          }
        }
        const std::span<const Value> values = drawer.Draw<Value>(
            part, std::span(uniforms).first(run.size() * inputs), run[0], 1, inputs);
        for (size_t i = 0; i < run.size(); ++i) out[run[i]] = values[i];
        done += run.size();
      }
    }
  }

  std::vector<LawPtr> parts_;
  StepIndex choice_;
};

absl::StatusOr<LawPtr> MakeMixture(const Arguments& arguments) {
  std::vector<double> weights(arguments.NestedList("of").size(), 1);
  if (arguments.Has("weights")) {
    const size_t wanted = weights.size();
    HW_ASSIGN_OR_RETURN(weights, ReadWeights(arguments, "weights"));
    HW_RETURN_IF_ERROR(
        CheckListLength(arguments, "weights", weights.size(), wanted, "one for each law"));
  }
  HW_ASSIGN_OR_RETURN(std::vector<LawPtr> parts, MakeParts(arguments));
  // Parts of no weight count too, so that neither the type nor the cost moves with the weights.
  LawTraits traits = JoinedTraits(parts);
  if (++traits.inputs > kMaxVariateWidth) {
    return arguments.Refuse("of", "must each cost under ", kMaxVariateWidth, " positions");
  }
  return std::make_shared<MixtureLaw>(std::move(traits), std::move(parts), weights);
}

}  // namespace

LawEntry MixtureEntry() {
  return {.name = "mixture",
          .family = "Built from others",
          .summary = "One of several laws, chosen by weight (composition)",
          .parameters =
              {NestedSpecs("of", "The parts: scalar laws"),
               Reals("weights", "A weight for each part; equal if left out").AtLeast(0).Optional()},
          .positions = "1 more than its dearest part",
          .examples = {"mixture(of=[exponential(rate=2),normal(mean=5)],weights=[3,1])",
                       "mixture(of=[integers(low=0,high=0),poisson(mean=4)])",
                       "mixture(of=[normal(method=ziggurat),gamma(shape=2,method=rejection),"
                       "bernoulli(p=0.5)])"},
          .make = MakeMixture};
}

}  // namespace headwater::core
