// Values are frozen. These digests were recorded from this code, to detect any change in an
// engine's seeding, layout, bits or uniforms; the known-answer tests say that the values are right.
#include <gtest/gtest.h>

#include <bit>
#include <map>

#include "absl/strings/str_format.h"
#include "core/base/sha256.h"
#include "tests/unit/engines/engine_cases.h"

namespace headwater::core {
namespace {

const std::map<std::string, uint64_t>& PinnedEngineDigests() {
  static const std::map<std::string, uint64_t> kDigests = {
      {"philox4x32", 0x49AFF3913E1A7B59},
      {"philox4x32 like reference", 0x8FBF3DE4F627F53E},
      {"philox4x64", 0x5A28B12C0928483C},
      {"philox4x64 like reference", 0x4F59D50E106C5DCF},
      {"philox4x64 like numpy", 0x3A7C711AD4C2EEAA},
      {"ars", 0x3C2D3469111824AF},
      {"ars like reference", 0x230FEB30C3052983},
      {"chacha20", 0x17E01F1B3D42A69F},
      {"chacha20 like reference", 0x331BAEC9148C3811},
      {"pcg64", 0x6048E0F8A8621693},
      {"pcg64 like reference", 0x7BD72F6C81876CBE},
      {"pcg64 like numpy", 0x197FFE788B1CA409},
      {"pcg64dxsm", 0xA8D8AE89B589B3DB},
      {"pcg64dxsm like reference", 0xA34D00D3F638B00A},
      {"pcg64dxsm like numpy", 0x0E408971603E40F6},
      {"mrg32k3a", 0xF357DB33C7C44439},
      {"mrg32k3a like reference", 0xEFE54B227A13B624},
      {"mrg32k3a like r", 0x4914E1F0AE45BACA},
      {"lcg(a=6364136223846793005,c=1442695040888963407,m=2^64)", 0xB5576576A49C380E},
      {"lcg(a=6364136223846793005,c=1442695040888963407,m=2^64) like reference",
       0x543978BE0B7EA85F},
      {"minstd", 0x7971149FC6E0BAE2},
      {"minstd like reference", 0x1D7ECC15BD22DE09},
      {"minstd_48271", 0xA25C17A20D4AA819},
      {"minstd_48271 like reference", 0xE81FC2043D2D19E8},
      {"simscript", 0x0801C4E9DEABE972},
      {"simscript like reference", 0xDF40FDEA13B91BEE},
      {"randu", 0x07332BE1898B3BC1},
      {"randu like reference", 0x92F3E6BD5AAEF006},
      {"mrg(a=[107374182,0,0,0,104480],m=2^31-1)", 0x1763D3E780B9EAEF},
      {"fibonacci", 0x084A824C14DE0EB9},
      {"additive", 0x11AF148054B2670C},
      {"lcg(a=25214903917,c=11,m=2^48,output=midpoint)", 0xAC7BEB81AE46C3C6},
      {"knuth_taocp_2002", 0x135C5F374B156D92},
      {"knuth_taocp_2002 like reference", 0xD3F6B699BE572A91},
      {"knuth_taocp_2002 like r", 0xDA9E7CB325EC44A4},
      {"knuth_taocp_2002_double", 0x52E10D32BF214A28},
      {"knuth_taocp_2002_double like reference", 0x99745FA5C1B59191},
      {"combined(of=[minstd,lcg(a=69069,c=1,m=2^32)])", 0x5176BDB7A5D354B2},
      {"ecuyer1988", 0xC713CDC4AFE74B2C},
      {"ecuyer1988 like reference", 0xBE86C1933D6DC868},
      {"wichmann_hill", 0x633C28A10756FDB5},
      {"wichmann_hill like reference", 0x0AF5137E0808293F},
      {"wichmann_hill like r", 0x5B10689C96B99F73},
      {"ran2", 0x55ABAF8E67353F68},
      {"ran2 like reference", 0xB82DB06B8858E7FE},
      {"xoshiro256pp", 0xC1BBA3AE8F603D31},
      {"xoshiro256pp like reference", 0xE4417502D3AC947A},
      {"mt19937", 0x8E1BFFEFA4AB5DDD},
      {"mt19937 like reference", 0x286245C14B3E7F35},
      {"mt19937 like r", 0x3D4C3496F04E13E1},
      {"mt19937 like python", 0x97EB2C23D169C8C9},
      {"mt19937_64", 0xCC446126A78072E3},
      {"mt19937_64 like reference", 0x533675C84944A8BB},
      {"tt800", 0x673E09D80B1B279B},
      {"tt800 like reference", 0x0BFE18B7E2A6E9B0},
      {"sfmt", 0x95D93D45D6932E3C},
      {"sfmt like reference", 0x3DB3378406647E25},
      {"well512a", 0x6F4FF47B236C3DF0},
      {"well512a like reference", 0xC8F22EA1B80FF844},
      {"well1024a", 0x6345C3E10DAA3C87},
      {"well1024a like reference", 0x325D287777B46BB9},
      {"well19937a", 0x0EF72E9B37FCD28A},
      {"well19937a like reference", 0x83091C86E626F68B},
      {"well19937c", 0xF62A9D55980F4F7B},
      {"well19937c like reference", 0xB27AA4E262A83C24},
      {"well44497a", 0xFAAAFB7389858378},
      {"well44497a like reference", 0x84CD5EDE48641512},
      {"well44497b", 0x141103C801492FAE},
      {"well44497b like reference", 0xA9A23037370D5229},
      {"lfsr113", 0xA878367287615E29},
      {"lfsr113 like reference", 0x37518CF4CBA51DD1},
      {"taus88", 0xC17320CD6F1D3541},
      {"taus88 like reference", 0x478BE49767286846},
      {"tausworthe(r=15,q=127,bits=32)", 0xB0EFD3C531A89451},
      {"tausworthe(r=15,q=127,bits=32) like reference", 0x204E1A9CF5D20130},
      {"sobol(dimension=4)", 0xA675701F540B8269},
      {"halton(dimension=4)", 0x570BF43224F6C270},
      {"faure(dimension=4)", 0x42ADFFE85C3BFDA3},
      {"van_der_corput", 0x94037EA5FA27281C},
      {"lattice(n=832040,vector=[1,514229])", 0x9C52CDA4801E180B},
      {"lcg(a=13891176665706064842,m=2^64-59,output=midpoint)", 0xECE02B42BCA0FD56},
      {"lcg(a=3141592621,c=1,m=10000000000,output=over_m_minus_1)", 0x1D12FAF872DCB6FE},
      {"mrg(a=[1403580,-810728],c=7,m=2^61-1)", 0x9593475AC8B9536F},
      {"fibonacci(r=55,s=24,op=subtract,m=1000000000)", 0xCA362A850E69D341},
      {"fibonacci(op=multiply,m=2^64)", 0x4C3297C305812EC8},
      {"fibonacci(r=103,s=250,op=xor)", 0x8E6D0B39508FFE56},
      {"combined(of=[pcg64,minstd],op=xor)", 0x12A6A4A712C18B74},
      {"combined(of=[mrg32k3a,wichmann_hill,philox4x32])", 0x50CD9E8BE5220EA5},
      {"sfmt(exponent=607)", 0x19871185D94297F8},
      {"sobol(dimension=3,randomise=owen)", 0xC5D78F56DD501DD6},
      {"sobol(dimension=3,randomise=shift)", 0xDD4B27DDBFC68D7D},
      {"halton(dimension=3,randomise=owen)", 0x2957BF25F095C3F1},
      {"faure(dimension=3,randomise=shift)", 0x2245D9EA06296F5E},
      {"lattice(n=832040,vector=[1,514229],randomise=shift)", 0x757C2781AEE68101},
  };
  return kDigests;
}

// Of the capacity, and of values at the first address and deep in the last substream.
uint64_t EngineDigest(const EnginePtr& engine) {
  const EngineTraits& traits = engine->traits();
  const Address far{
      static_cast<uint64_t>(traits.seek == Seek::kStepping ? 1 : traits.capacity.streams - 1),
      static_cast<uint64_t>(traits.capacity.substreams - 1),
      static_cast<uint64_t>(traits.capacity.positions / 3)};
  std::string text = absl::StrCat(far.stream, "/", far.substream, "/", far.position);
  for (const Address& address : {Address{}, far}) {
    for (const double u : UniformsAt(engine, address, 50)) {
      absl::StrAppend(&text, " ", std::bit_cast<uint64_t>(u));
    }
    if (traits.dimension != 0) continue;
    for (const uint64_t bits : BitsAt(engine, address, 50)) absl::StrAppend(&text, " ", bits);
  }
  return Sha256Word(text);
}

TEST(PinnedEngines, EveryEngineIsPinnedAndUnchanged) {
  const std::vector<EngineCase> cases = AllEngineCases();
  for (const EngineCase& one : cases) {
    const uint64_t digest = EngineDigest(EngineFor(one.Definition()));
    const auto pinned = PinnedEngineDigests().find(one.Label());
    if (pinned == PinnedEngineDigests().end()) {
      ADD_FAILURE() << absl::StrFormat("Pin the new engine: {\"%s\", 0x%016X},", one.Label(),
                                       digest);
    } else {
      EXPECT_EQ(digest, pinned->second) << one.Label();
    }
  }
  EXPECT_EQ(PinnedEngineDigests().size(), cases.size()) << "A pinned engine may not be removed.";
}

}  // namespace
}  // namespace headwater::core
