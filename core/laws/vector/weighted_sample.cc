// Each pick inverts one uniform, down a tree of sums (Wong and Easton, SIAM J. Comput. 1980). The
// sums above a picked weight are added up afresh: subtracting it would lose the small ones beside
// it.
#include "core/laws/vector/weighted_sample.h"

#include <algorithm>
#include <array>
#include <memory>

#include "core/base/interrupt.h"
#include "core/laws/discrete/weights.h"
#include "core/laws/vector/entries.h"

namespace headwater::core {
namespace {

// A cache line: the weights under each branch.
struct alignas(64) WeightNode {
  static constexpr size_t kBranches = 8;

  double Total() const {
    return ((sums[0] + sums[1]) + (sums[2] + sums[3])) +
           ((sums[4] + sums[5]) + (sums[6] + sums[7]));
  }

  // The branch in which `place` falls, which is never one of no weight. Moves `place` into it.
  size_t Enter(double& place) const {
    std::array<double, kBranches> starts = {};
    size_t branch = 0;
    for (size_t i = 1; i < kBranches; ++i) {
      starts[i] = starts[i - 1] + sums[i - 1];
      branch += static_cast<size_t>(starts[i] <= place);
    }
    while (branch > 0 && sums[branch] == 0) --branch;  // Rounding can take it past the end.
    place -= starts[branch];
    return branch;
  }

  std::array<double, kBranches> sums = {};
};

// The levels from the root down to the weights.
using WeightTree = std::vector<LargeVector<WeightNode>>;

template <typename Sum>
LargeVector<WeightNode> LevelOfSums(size_t count, const Sum& sum) {
  LargeVector<WeightNode> level((count - 1) / WeightNode::kBranches + 1);
  InStrides(count, kPassStride, [&](size_t first, size_t stride) {
    for (size_t i = first; i < first + stride; ++i) {
      level[i / WeightNode::kBranches].sums[i % WeightNode::kBranches] = sum(i);
    }
  });
  return level;
}

WeightTree TreeOfWeights(std::span<const double> weights, const WeightScale& scale) {
  WeightTree tree;
  tree.push_back(LevelOfSums(weights.size(), [&](size_t i) { return scale(weights[i]); }));
  while (tree.back().size() > 1) {
    const LargeVector<WeightNode>& below = tree.back();
    tree.push_back(LevelOfSums(below.size(), [&](size_t i) { return below[i].Total(); }));
  }
  std::ranges::reverse(tree);
  return tree;
}

// What is left of a tree. It copies only the nodes that it changes.
class WeightsLeft {
 public:
  WeightsLeft(const WeightTree& tree, size_t picks) : tree_(tree) {
    size_t most = 0;
    for (const LargeVector<WeightNode>& level : tree) most += std::min(picks, level.size());
    nodes_.reserve(most);
    copies_.reserve(most);
  }

  void Reset() {
    nodes_.assign(1, tree_[0][0]);
    copies_.assign(1, {});
  }

  size_t Pick(double u) {
    constexpr size_t kMostLevels = 22;
    std::array<std::pair<size_t, size_t>, kMostLevels> way;  // Nodes, and the branches taken.
    double place = u * nodes_[0].Total();
    size_t index = 0;
    size_t node = 0;
    for (size_t level = 0; level < tree_.size(); ++level) {
      const size_t branch = nodes_[node].Enter(place);
      way[level] = {node, branch};
      index = index * WeightNode::kBranches + branch;
      if (level + 1 == tree_.size()) break;
      if (copies_[node][branch] == 0) {
        copies_[node][branch] = static_cast<uint32_t>(nodes_.size());
        nodes_.push_back(tree_[level + 1][index]);
        copies_.push_back({});
      }
      node = copies_[node][branch];
    }
    double left = 0;
    for (size_t level = tree_.size(); level-- > 0;) {
      WeightNode& changed = nodes_[way[level].first];
      changed.sums[way[level].second] = left;
      left = changed.Total();
    }
    return index;
  }

 private:
  const WeightTree& tree_;
  LargeVector<WeightNode> nodes_;
  // For each of those, where its branches' nodes are; 0 until they are copied.
  LargeVector<std::array<uint32_t, WeightNode::kBranches>> copies_;
};

class WeightedSampleLaw final : public Law {
 public:
  WeightedSampleLaw(LawTraits traits, WeightTree tree)
      : Law(std::move(traits)), tree_(std::move(tree)) {}

  void Transform(const Batch& batch) const override {
    const size_t picks = traits().inputs;
    WeightsLeft left(tree_, picks);
    for (size_t start = 0; start < batch.variates * picks; start += picks) {
      left.Reset();
      for (size_t i = start; i < start + picks; ++i) {
        PollEvery<128>(i);
        batch.integers[i] = static_cast<int64_t>(left.Pick(batch.uniforms[i]));
      }
    }
  }

  size_t MemoryBytes() const override { return 2048 + tree_.back().size() * 80; }

 private:
  WeightTree tree_;
};

}  // namespace

absl::StatusOr<LawPtr> MakeWeightedSample(const Arguments& arguments, size_t n, size_t k) {
  HW_ASSIGN_OR_RETURN(const WeightScale scale, WeightScale::Read(arguments, "weights"));
  const std::span<const double> weights = arguments.List("weights").items();
  HW_RETURN_IF_ERROR(CheckListLength(arguments, "weights", weights.size(), n, "one for each item"));
  const size_t possible = n - static_cast<size_t>(std::ranges::count(weights, 0.0, scale));
  if (k > possible) {
    return arguments.Refuse("k", "must be from 1 to the number of weights above 0 (", possible,
                            "); got ", k);
  }
  LawTraits traits = VectorTraits(k, IndexTraits(n));
  traits.scratch_bytes = 14 * n;  // Every node, and where its branches are.
  return std::make_shared<WeightedSampleLaw>(std::move(traits), TreeOfWeights(weights, scale));
}

}  // namespace headwater::core
