// The tests of the battery. To add one, write its function and give it a line in battery.cc. Each
// is called only on a sample of at least its `fewest_values`, and leaves `Result::test` empty.
// Those that can take a sample in pieces are in tally.h.
#pragma once

#include <vector>

#include "core/statistics/battery.h"
#include "core/statistics/subject.h"

namespace headwater::statistics {

using Results = std::vector<Result>;

// Adds a test's results to `all`, with its name, and with each proven p-value as the bound too.
void Collect(absl::string_view test, Results results, Results& all);

Results TestMean(Subject& subject, const Options& options);
Results TestVariance(Subject& subject, const Options& options);
Results TestChiSquare(Subject& subject, const Options& options);
Results TestKolmogorovSmirnov(Subject& subject, const Options& options);
Results TestAndersonDarling(Subject& subject, const Options& options);
Results TestExtremes(Subject& subject, const Options& options);
Results TestRunsUpDown(Subject& subject, const Options& options);
Results TestRunsAboveBelow(Subject& subject, const Options& options);
Results TestRunLengths(Subject& subject, const Options& options);
Results TestAutocorrelation(Subject& subject, const Options& options);
Results TestSerial(Subject& subject, const Options& options);
Results TestPoker(Subject& subject, const Options& options);
Results TestBirthdaySpacings(Subject& subject, const Options& options);
Results TestCollision(Subject& subject, const Options& options);
Results TestBitBalance(Subject& subject, const Options& options);
Results TestRepeatedBlock(Subject& subject, const Options& options);
Results TestMaurer(Subject& subject, const Options& options);
Results TestLaggedRelation(Subject& subject, const Options& options);
Results TestHyperplanes(Subject& subject, const Options& options);
Results TestDecimated(Subject& subject, const Options& options);
Results TestPairCorrelation(Subject& subject, const Options& options);
Results TestPairDifference(Subject& subject, const Options& options);
Results TestPairPlanes(Subject& subject, const Options& options);
Results TestPairOverlap(Subject& subject, const Options& options);
Results TestMatrixRank(Subject& subject, const Options& options);
Results TestLinearComplexity(Subject& subject, const Options& options);
Results TestTwoLevel(Subject& subject, const Options& options);

}  // namespace headwater::statistics
