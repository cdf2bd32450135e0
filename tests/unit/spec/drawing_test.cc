#include <google/protobuf/descriptor.h>
#include <gtest/gtest.h>

#include "core/laws/catalogue.h"
#include "server/drawing/draw.h"
#include "server/drawing/lru_cache.h"

namespace headwater::drawing {
namespace {

using google::protobuf::FieldDescriptor;
using Kind = core::Parameter::Kind;

Kind KindOfField(const FieldDescriptor& field) {
  const bool list = field.is_repeated();
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return list ? Kind::kReals : Kind::kReal;
    case FieldDescriptor::CPPTYPE_INT64:
    case FieldDescriptor::CPPTYPE_UINT64:
      return list ? Kind::kIntegers : Kind::kInteger;
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return list ? Kind::kSpecs : Kind::kSpec;
    default:
      EXPECT_EQ(field.cpp_type(), FieldDescriptor::CPPTYPE_STRING) << field.full_name();
      return Kind::kChoice;
  }
}

TEST(Contract, HasATypedMessageForEachLawOfTheCatalogue) {
  const auto& distribution = *v1::Distribution::descriptor();
  EXPECT_EQ(distribution.field_count(), core::Laws().size() + 1);
  for (const core::LawEntry& law : core::Laws()) {
    const FieldDescriptor* choice = distribution.FindFieldByName(std::string(law.name));
    ASSERT_NE(choice, nullptr) << law.name;
    EXPECT_EQ(choice->message_type()->field_count(), law.parameters.size()) << law.name;
    for (const core::Parameter& parameter : law.parameters) {
      const auto* field = choice->message_type()->FindFieldByName(std::string(parameter.name));
      ASSERT_NE(field, nullptr) << law.name << "." << parameter.name;
      EXPECT_EQ(KindOfField(*field), parameter.kind) << field->full_name();
      // Otherwise a zero could not be told from a default.
      EXPECT_TRUE(field->is_repeated() || field->has_presence()) << field->full_name();
    }
  }
}

TEST(LruCache, DropsTheLeastRecentlyUsedToStayWithinItsWeight) {
  LruCache<int> cache(10);
  cache.Put("a", 1, 4);
  cache.Put("b", 2, 4);
  EXPECT_EQ(cache.Get("a"), 1);
  cache.Put("c", 3, 4);
  cache.Put("huge", 4, 11);
  EXPECT_EQ(cache.Get("b"), std::nullopt);
  EXPECT_EQ(cache.Get("huge"), std::nullopt);
  EXPECT_EQ(cache.Take("a"), 1);
  EXPECT_EQ(cache.Get("a"), std::nullopt);
  EXPECT_EQ(cache.Get("c"), 3);
}

std::vector<std::byte> DrawWith(Caches& caches, const core::Seed& seed, const std::string& spec,
                                uint64_t position) {
  v1::DrawRequest request;
  request.mutable_distribution()->set_spec(spec);
  request.set_position(position);
  request.set_count(100);
  Draw draw = Draw::Plan(caches, seed, 1, request).value();
  std::vector<std::byte> bytes(draw.NextPartBytes(SIZE_MAX));
  draw.Fill(bytes);
  return bytes;
}

TEST(Draw, NoValueDependsOnWhatIsKept) {
  Caches shared(1 << 20);
  for (const char* engine : {"philox4x32", "mrg32k3a", "mt19937", "ran2"}) {
    const auto seed = core::Seed::Make("kept", {.engine = engine}).value();
    for (uint64_t i = 0; i < 24; ++i) {
      const std::string spec = absl::StrCat("gamma(shape=", 1 + i % 11, ")");
      const uint64_t position = i % 8 * 100;  // Mostly where the draw before stopped.
      Caches fresh(0);
      EXPECT_EQ(DrawWith(shared, seed, spec, position), DrawWith(fresh, seed, spec, position));
    }
  }
}

}  // namespace
}  // namespace headwater::drawing
