// Rows of the gamma and beta families, against the law that each row makes by itself.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>

#include "core/laws/continuous/inversion/link.h"
#include "tests/unit/continuous/support.h"

namespace headwater::core {
namespace {

// Rows of a law's leading parameters, all of them columns. For `dirichlet`, rows of alpha.
class ShapeTable {
 public:
  ShapeTable(const std::string& name, const std::string& method, size_t count,
             const std::function<std::vector<double>()>& next_row)
      : entry_(*FindLaw(name).value()), method_(method) {
    rows_.count = count;
    for (size_t i = 0; i < count; ++i) {
      const std::vector<double>& row = numbers_.emplace_back(next_row());
      for (size_t j = 0; j < row.size(); ++j) reals_[IsList() ? 0 : j].push_back(row[j]);
      if (name == "erlang") integers_.push_back(static_cast<int64_t>(row[0]));
    }
    for (size_t j = 0; j < reals_.size(); ++j) rows_.reals[j] = reals_[j].data();
    rows_.integers[0] = integers_.data();
  }

  absl::StatusOr<std::unique_ptr<RowLaw>> Vary(Varying varying = {true, true, true, true}) const {
    return entry_.vary(BindLaw(SpecOf(0)).value(), varying);
  }

  void ExpectOwnLaws(RowLaw& law, Dice& dice) const {
    ASSERT_EQ(law.Covered(rows_), rows_.count) << ToString(SpecOf(0));
    const LawTraits traits = MakeLaw(SpecOf(0)).value()->traits();
    std::vector<double> uniforms(rows_.count * traits.inputs);
    for (double& u : uniforms) {
      u = dice.Between(0, 1) < 0.1 ? dice.Magnitude(0x1p-65, 0.5) : dice.Between(0, 1);
    }
    std::vector<double> values(rows_.count * traits.Width());
    law.Transform(rows_, {.variates = rows_.count, .uniforms = uniforms, .reals = values});
    for (size_t i = 0; i < rows_.count; ++i) {
      std::vector<double> own(traits.Width());
      MakeLaw(SpecOf(i)).value()->Transform(
          {.variates = 1,
           .uniforms = {&uniforms[i * traits.inputs], traits.inputs},
           .reals = own,
           .first = {.position = i}});
      const double* const drawn = &values[i * own.size()];
      ASSERT_TRUE(SameBits(own, {drawn, drawn + own.size()})) << ToString(SpecOf(i));
    }
  }

  const Rows& rows() const { return rows_; }

 private:
  bool IsList() const { return entry_.name == "dirichlet"; }

  Spec SpecOf(size_t i) const {
    std::vector<Number> numbers;
    for (const double number : numbers_[i]) numbers.push_back(Number::OfReal(number));
    Spec spec{std::string(entry_.name), {{"method", Spec{method_}}}};
    if (IsList()) spec.arguments.push_back({"alpha", numbers});
    for (size_t j = 0; !IsList() && j < numbers.size(); ++j) {
      spec.arguments.push_back({std::string(entry_.parameters[j].name), numbers[j]});
    }
    return spec;
  }

  const LawEntry& entry_;
  std::string method_;
  std::vector<std::vector<double>> numbers_;
  std::array<std::vector<double>, 4> reals_;
  std::vector<int64_t> integers_;
  Rows rows_;
};

using RowNumbers = std::vector<double>;

TEST(ShapeRows, EqualTheirOwnLawsByBothMethods) {
  Dice dice(31);
  const auto shape = [&] { return dice.Magnitude(dice.Between(0, 1) < 0.1 ? 1e-300 : 0.01, 1e4); };
  const auto or_else = [&](double usual, double rare) {
    return dice.Between(0, 1) < 0.1 ? rare : usual;
  };
  const std::pair<std::string, std::function<RowNumbers()>> laws[] = {
      {"gamma",
       [&] {
         return RowNumbers{or_else(shape(), 0), or_else(shape(), 0)};
       }},
      {"erlang",
       [&] {
         return RowNumbers{std::ceil(shape()), dice.Magnitude(1e-3, 1e3)};
       }},
      {"chi_square", [&] { return RowNumbers{shape()}; }},
      {"beta",
       [&] {
         return RowNumbers{shape(), or_else(shape(), 1)};
       }},
      {"student_t", [&] { return RowNumbers{or_else(shape(), kUnbounded)}; }},
      {"f",
       [&] {
         return RowNumbers{shape(), shape()};
       }},
      {"pert",
       [&] {
         const double width = or_else(dice.Between(0, 9), 0);
         return RowNumbers{-1 - width, -1, -1 + or_else(0.3 * width, 0), or_else(4, shape())};
       }},
      {"dirichlet", [&] {
         return RowNumbers{or_else(shape(), 0), shape(), or_else(2, 0)};
       }}};
  for (const auto& [name, next_row] : laws) {
    // More rows than a block holds, and more shapes than have tables.
    for (const auto& [method, count] : {std::pair("direct", 500), std::pair("inversion", 180)}) {
      const ShapeTable table(name, method, count, next_row);
      table.ExpectOwnLaws(*table.Vary().value(), dice);
    }
  }
}

// A table's bits depend on its scale, and so may its kind: z below a shape near 0.1, and x above.
TEST(ShapeRows, ScalesKeepTheBitsOfTheirOwnTables) {
  Dice dice(32);
  const auto scale = [&] {
    return dice.Between(0, 1) < 0.1 ? dice.Magnitude(1e-305, 1e280) : dice.Magnitude(1e-3, 1e3);
  };
  std::vector<double> shapes = {1e-300, 5e-8, 1e-3, 2.5, 1e15};
  for (int i = 0; i < 40; ++i) shapes.push_back(dice.Magnitude(0.03, 0.5));
  for (const double shape : shapes) {
    const ShapeTable table("gamma", "inversion", 40, [&] { return RowNumbers{shape, scale()}; });
    table.ExpectOwnLaws(*table.Vary().value(), dice);
  }
  for (const size_t count : {2, 40}) {
    const ShapeTable table("gamma", "inversion", count, [&] { return RowNumbers{2.5, scale()}; });
    OnEveryTarget([&] { table.ExpectOwnLaws(*table.Vary().value(), dice); });
  }
  const ShapeTable pert("pert", "inversion", 700, [&] {
    const double unit = std::ceil(dice.Between(0, 50));
    const double low = std::ceil(dice.Between(-50, 50));
    return RowNumbers{low, low + unit, low + 4 * unit, 4};
  });
  const std::unique_ptr<RowLaw> law = pert.Vary().value();
  pert.ExpectOwnLaws(*law, dice);
  EXPECT_EQ(law->Advice(), "");
}

TEST(ShapeRows, AdviseTheDirectMethodForManyShapesOnly) {
  Dice dice(33);
  const auto advice = [&](const char* method, double distinct) {
    const ShapeTable table("gamma", method, 700, [&] {
      return RowNumbers{std::ceil(dice.Between(0, distinct)), dice.Between(1, 2)};
    });
    const std::unique_ptr<RowLaw> law = table.Vary().value();
    law->Covered(table.rows());
    return law->Advice();
  };
  EXPECT_THAT(advice("inversion", 1e6), testing::HasSubstr("method=direct"));
  EXPECT_EQ(advice("inversion", 100), "");
  EXPECT_EQ(advice("direct", 1e6), "");
}

TEST(ShapeRows, StopAtARowThatIsRefused) {
  const std::tuple<const char*, RowNumbers, RowNumbers> cases[] = {
      {"gamma", {1, 1}, {1e-301, 1}},       {"gamma", {1, 1}, {1e10, 1e300}},
      {"erlang", {1, 1}, {1, 1e-308}},      {"student_t", {1}, {1e16}},
      {"pert", {0, 1, 2, 4}, {0, 3, 2, 4}}, {"pert", {0, 1, 2, 4}, {-1e308, 0, 1e308, 4}},
      {"dirichlet", {1, 1}, {0, 0}},        {"dirichlet", {1, 1}, {1, 1e-301}}};
  for (const auto& one : cases) {
    int row = 0;
    const ShapeTable table(std::get<0>(one), "direct", 5,
                           [&] { return row++ == 3 ? std::get<2>(one) : std::get<1>(one); });
    EXPECT_EQ(table.Vary().value()->Covered(table.rows()), 3) << std::get<0>(one);
  }
}

TEST(ShapeRows, RejectionTakesAColumnForItsScaleOnly) {
  Dice dice(34);
  for (const double shape : {0.5, 2.5}) {
    const ShapeTable table("gamma", "rejection", 200, [&] {
      return RowNumbers{shape, std::max(dice.Between(-1, 9), 0.0)};
    });
    table.ExpectOwnLaws(*table.Vary({false, true}).value(), dice);
    EXPECT_THAT(std::string(table.Vary().status().message()),
                testing::StartsWith("gamma.shape: takes no column"));
  }
}

}  // namespace
}  // namespace headwater::core
