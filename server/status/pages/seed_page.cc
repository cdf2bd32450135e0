#include "absl/strings/str_join.h"
#include "core/base/status.h"
#include "proto/mapping/name_argument.h"
#include "server/ledger/ledger.h"
#include "server/registry/registry.h"
#include "server/status/pages/lists.h"
#include "server/status/pages/parts.h"
#include "server/status/pages/stream_sections.h"

namespace headwater::server {
namespace {

Html DefinitionFacts(const v1::Seed& seed) {
  const v1::SeedDefinition& definition = seed.definition();
  std::vector<std::pair<const char*, Html>> facts = {{"Engine", Abridged(definition.engine())}};
  if (definition.state().empty()) {
    facts.emplace_back("Seed value", definition.value());
  } else {
    facts.emplace_back("State", Abridged(absl::StrJoin(definition.state(), ",")));
  }
  if (!definition.like().empty()) facts.emplace_back("Like", definition.like());
  if (!definition.spacing().empty()) facts.emplace_back("Spacing", definition.spacing());
  facts.emplace_back("A failed stream is",
                     seed.on_failure() == v1::FAILURE_POLICY_BLOCK ? "blocked" : "flagged");
  facts.emplace_back("Fingerprint", Element("code", seed.fingerprint()));
  return plots::Facts(facts);
}

Html EngineInWords(const core::Seed& seed) {
  Html warnings;
  for (const std::string& warning : seed.Warnings())
    warnings += Element("p", WithCode(warning) + ".");
  return Element("p", absl::StrCat(seed.entry().name, ": ", seed.entry().summary, ".")) +
         (warnings.empty() ? warnings
                           : plots::Notice("doubtful", "Take care with this seed", warnings));
}

}  // namespace

absl::StatusOr<Page> SeedPage(const PageContext& context) {
  const std::string id = context["id"];
  const std::string after = context["after"];
  HW_RETURN_IF_ERROR(core::CheckName("id", id));
  HW_RETURN_IF_ERROR(CheckStartOfName("after", after));
  HW_RETURN_IF_ERROR(context.grant.Check(Permission::kRead, id));
  HW_ASSIGN_OR_RETURN(const v1::Seed seed, context.registry.FindSeed(id, context.grant.prefix));
  HW_ASSIGN_OR_RETURN(std::vector<std::string> names,
                      context.ledger.StreamNames(id + "/", after, kRowsAPage + 1));
  const bool more = names.size() > kRowsAPage;
  if (more) names.pop_back();
  HW_ASSIGN_OR_RETURN(const Html streams, StreamTable(context, names));

  Html body = Element("h1", "Seed " + id);
  if (!seed.description().empty()) body += Classed("p", "words", seed.description());
  body += DefinitionFacts(seed);
  // The registry keeps a stream's engine, which can be slow to make.
  if (!names.empty()) {
    HW_ASSIGN_OR_RETURN(const StreamPtr first, context.registry.Find(names.front()));
    body += EngineInWords(first->seed);
  }
  body +=
      Heading("Streams", "streams") + streams +
      Pager("seed", {{"id", id}}, after.empty(), {{"after", more ? names.back() : ""}}, "streams") +
      GrantSection(context, id) + Heading("To keep with your results", "export") +
      Element("p", "With this file, every value can be computed again with no server.") +
      Element("pre", "headwater export " + mapping::NameArgument(id) + " > seed.json");
  return Page{id, body, id};
}

}  // namespace headwater::server
