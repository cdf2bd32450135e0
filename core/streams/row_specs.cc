#include "core/streams/row_specs.h"

#include <algorithm>

#include "absl/strings/str_split.h"
#include "core/base/interrupt.h"
#include "core/base/text.h"
#include "core/laws/catalogue.h"

namespace headwater::core {
namespace {

constexpr size_t kMostColumns = 16;

bool IsNumberList(const Parameter& parameter) {
  return parameter.kind == Parameter::Kind::kReals || parameter.kind == Parameter::Kind::kIntegers;
}

bool TakesNumbers(const Parameter& parameter) {
  return IsNumberList(parameter) || parameter.kind == Parameter::Kind::kReal ||
         parameter.kind == Parameter::Kind::kInteger;
}

// Null unless the argument is one law.
template <typename AnySpec>
AnySpec* NestedArgument(AnySpec& spec, absl::string_view name) {
  const auto found = std::ranges::find(spec.arguments, name, &Argument::name);
  return found == spec.arguments.end() ? nullptr : std::get_if<Spec>(&found->value);
}

Spec& Within(Spec& spec, const std::vector<std::string>& path) {
  Spec* law = &spec;
  for (const std::string& name : path) law = NestedArgument(*law, name);
  return *law;
}

void SetArgument(Spec& spec, absl::string_view name, Value value) {
  std::erase_if(spec.arguments, [name](const Argument& given) { return given.name == name; });
  spec.arguments.push_back({std::string(name), std::move(value)});
}

Number NumberIn(const Column& column, size_t item) {
  return column.type == ValueType::kInt64 ? Number::OfWhole(column.integers()[item])
                                          : Number::OfReal(column.reals()[item]);
}

}  // namespace

absl::StatusOr<RowSpecs::Target> RowSpecs::FindTarget(const Spec& spec, const Column& column) {
  Target target{.within = absl::StrSplit(column.parameter, absl::MaxSplits('.', kMaxSpecDepth))};
  const std::string name = target.within.back();
  target.within.pop_back();
  const Spec* law = &spec;
  for (const std::string& step : target.within) {
    const Spec* inner = NestedArgument(*law, step);
    if (inner == nullptr) {
      return Invalid("each", law->name, " is given no single law as ", Quoted(step),
                     ", so there is no parameter ", Quoted(column.parameter));
    }
    law = inner;
  }
  HW_ASSIGN_OR_RETURN(const LawEntry* entry, FindLaw(law->name));
  std::vector<absl::string_view> known;
  for (const Parameter& parameter : entry->parameters) {
    if (parameter.name == name) target.parameter = &parameter;
    known.push_back(parameter.name);
  }
  if (target.parameter == nullptr) {
    return Invalid(law->name, "has no parameter ", Quoted(name), "; ", Suggestion(name, known));
  }
  const std::string field = absl::StrCat(law->name, ".", name);
  if (!TakesNumbers(*target.parameter)) return Invalid(field, "is no number, and takes no column");
  if (target.parameter->fixed) {
    return Invalid(field, "decides a variate's cost or shape, and so takes no column");
  }
  if (column.type != ValueType::kFloat64 && column.type != ValueType::kInt64) {
    return Invalid(field, "a column must be float64 or int64");
  }
  const size_t widest = IsNumberList(*target.parameter) ? kMaxVariateWidth : 1;
  if (column.width < 1 || column.width > widest) {
    return Invalid(field, "a column must have ", widest == 1 ? "" : "1 to ", widest,
                   " in each row; got ", column.width);
  }
  return target;
}

absl::StatusOr<RowSpecs> RowSpecs::Make(Spec spec, Columns columns) {
  if (columns.size() > kMostColumns) {
    return Invalid("each", "may have ", kMostColumns, " columns at most; got ", columns.size());
  }
  RowSpecs specs;
  for (const Column& column : columns) {
    HW_ASSIGN_OR_RETURN(specs.targets_.emplace_back(), FindTarget(spec, column));
    if (std::ranges::count(columns, column.parameter, &Column::parameter) > 1) {
      return Invalid("each", "has two columns for ", Quoted(column.parameter));
    }
  }
  specs.spec_ = std::move(spec);
  return specs;
}

Spec RowSpecs::At(Columns columns, size_t row) const {
  Spec spec = spec_;
  for (size_t i = 0; i < columns.size(); ++i) {
    const Column& column = columns[i];
    std::vector<Number> items(column.width);
    for (size_t item = 0; item < items.size(); ++item) {
      PollEvery<2048>(item);
      items[item] = NumberIn(column, row * column.width + item);
    }
    const Parameter& parameter = ParameterOf(i);
    SetArgument(Within(spec, targets_[i].within), parameter.name,
                IsNumberList(parameter) ? Value(std::move(items)) : Value(items.front()));
  }
  return spec;
}

absl::StatusOr<Spec> RowSpecs::StandIn(Columns columns) const {
  Spec spec = spec_;
  for (size_t i = 0; i < columns.size(); ++i) {
    Spec& law = Within(spec, targets_[i].within);
    const Parameter& parameter = ParameterOf(i);
    Value value = Number::OfWhole(1);  // Within every range, whatever the rules between them.
    if (IsNumberList(parameter)) value = std::vector(columns[i].width, Number::OfWhole(1));
    SetArgument(law, parameter.name, std::move(value));
  }
  HW_RETURN_IF_ERROR(BindLaw(spec).status());
  if (MakeLaw(spec).ok()) return spec;
  HW_ASSIGN_OR_RETURN(Spec example,
                      ParseSpec("distribution", (*FindLaw(spec.name))->examples.front()));
  // A cut law has the type of the law that it cuts.
  const Spec* inner = NestedArgument(spec, "of");
  return spec.name == "truncated" && inner != nullptr && MakeLaw(*inner).ok() ? *inner : example;
}

}  // namespace headwater::core
