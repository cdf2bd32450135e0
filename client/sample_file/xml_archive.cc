#include "client/sample_file/xml_archive.h"

#include <expat.h>
#include <zip.h>

#include <vector>

#include "client/sample_file/excerpt.h"
#include "core/base/status.h"

namespace headwater::sample_file {
namespace {

// The parser holds a whole tag and all open elements. A cell has at most 32,767 characters.
constexpr size_t kLongestXmlToken = 1 << 21;
constexpr int kDeepestXmlElement = 100;

absl::string_view LocalName(absl::string_view name) { return name.substr(name.rfind(':') + 1); }

struct XmlWalk {
  static void Open(void* self, const char* name, const char** attributes) {
    auto& walk = *static_cast<XmlWalk*>(self);
    if (++walk.depth > kDeepestXmlElement) XML_StopParser(walk.parser, XML_FALSE);
    walk.Passed(walk.visitor.open ? walk.visitor.open({LocalName(name), attributes})
                                  : absl::OkStatus());
  }

  static void Close(void* self, const char* name) {
    auto& walk = *static_cast<XmlWalk*>(self);
    --walk.depth;
    walk.Passed(walk.visitor.close ? walk.visitor.close(LocalName(name), walk.text)
                                   : absl::OkStatus());
  }

  static void Text(void* self, const char* text, int length) {
    static_cast<XmlWalk*>(self)->text.append(text, static_cast<size_t>(length));
  }

  // No workbook declares entities, which could expand without bound.
  static void Doctype(void* self, const char* /*name*/, const char* /*system*/,
                      const char* /*public*/, int /*has_subset*/) {
    XML_StopParser(static_cast<XmlWalk*>(self)->parser, XML_FALSE);
  }

  void Passed(const absl::Status& outcome) {
    text.clear();
    since_tag = 0;
    status.Update(outcome);
    if (!outcome.ok()) XML_StopParser(parser, XML_FALSE);
  }

  XML_Parser parser;
  const XmlVisitor& visitor;
  absl::Status status = {};
  std::string text = {};
  size_t since_tag = 0;
  int depth = 0;
};

}  // namespace

absl::string_view XmlTag::Attribute(absl::string_view wanted) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (LocalName(pair[0]) == wanted) return pair[1];
  }
  return "";
}

absl::StatusOr<XmlArchive> XmlArchive::Open(absl::string_view bytes, const std::string& source) {
  zip_source_t* buffer = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  zip_t* opened = buffer != nullptr ? zip_open_from_source(buffer, ZIP_RDONLY, nullptr) : nullptr;
  if (opened == nullptr) {
    zip_source_free(buffer);
    return core::Invalid(source, "is an archive that is damaged or cut short; save the numbers as ",
                         "CSV, .xlsx or .npy");
  }
  XmlArchive archive;
  archive.archive_.reset(opened, zip_discard);
  archive.source_ = source;
  return archive;
}

bool XmlArchive::Has(const std::string& part) const {
  return zip_name_locate(archive_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

absl::Status XmlArchive::Visit(const std::string& part, const XmlVisitor& visitor,
                               size_t most_bytes) {
  const auto damaged = [&](absl::string_view why) {
    return core::Invalid(source_, "is damaged in its part ", Excerpt(part), ": ", why);
  };
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen(archive_.get(), part.c_str(), ZIP_FL_NOCASE), zip_fclose);
  if (file == nullptr) return damaged(zip_strerror(archive_.get()));
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  XmlWalk walk{parser.get(), visitor};
  XML_SetUserData(parser.get(), &walk);
  XML_SetElementHandler(parser.get(), XmlWalk::Open, XmlWalk::Close);
  XML_SetCharacterDataHandler(parser.get(), XmlWalk::Text);
  XML_SetStartDoctypeDeclHandler(parser.get(), XmlWalk::Doctype);
  std::vector<char> block(1 << 16);
  // What is counted is what comes out, whatever size the archive declares.
  for (size_t total = 0;;) {
    const zip_int64_t got = zip_fread(file.get(), block.data(), block.size());
    if (got < 0) return damaged(zip_file_strerror(file.get()));
    const auto size = static_cast<size_t>(got);
    total += size;
    unpacked_ += size;
    walk.since_tag += size;
    if (total > most_bytes || unpacked_ > kMaxUnpackedBytes) {
      return core::Invalid(source_, "unpacks to more than the limit of ",
                           (total > most_bytes ? most_bytes : kMaxUnpackedBytes) >> 20, " MiB at ",
                           Excerpt(part), "; save the sheet as CSV");
    }
    if (walk.since_tag > kLongestXmlToken) return damaged("a cell or a tag is too long");
    if (XML_Parse(parser.get(), block.data(), static_cast<int>(size), size == 0) != XML_STATUS_OK) {
      return walk.status.ok() ? damaged(XML_ErrorString(XML_GetErrorCode(parser.get())))
                              : walk.status;
    }
    if (size == 0) return absl::OkStatus();
  }
}

}  // namespace headwater::sample_file
