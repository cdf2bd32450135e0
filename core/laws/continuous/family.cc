#include "core/laws/continuous/entries.h"

namespace headwater::core {

std::vector<LawEntry> ContinuousLaws() {
  std::vector<LawEntry> entries;
  for (const std::vector<LawEntry>& group :
       {NormalEntries(), ExponentialEntries(), GammaEntries(), BetaEntries(),
        std::vector{TriangularEntry()}, LocationScaleEntries(), PearsonEntries(),
        NoncentralEntries(), JohnsonEntries(), ExtremeEntries(),
        std::vector{LogLogisticEntry(), InverseGaussianEntry(), SkewNormalEntry(), VonMisesEntry(),
                    NextArrivalEntry(), AffineEntry(), TruncatedEntry(), RejectionEntry()}}) {
    entries.insert(entries.end(), group.begin(), group.end());
  }
  return entries;
}

}  // namespace headwater::core
