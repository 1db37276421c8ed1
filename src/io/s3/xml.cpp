#include "io/s3/xml.h"

#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>
#include <sstream>

namespace hedgerow::io::s3 {
namespace {

using Tree = boost::property_tree::ptree;

std::optional<Tree> Parse(const std::string& xml, const char* root) {
  Tree document;
  try {
    std::istringstream stream(xml);
    boost::property_tree::read_xml(stream, document);
  } catch (const boost::property_tree::ptree_error&) {
    return std::nullopt;
  }
  const auto found = document.find(root);
  if (found == document.not_found()) return std::nullopt;
  std::optional<Tree> element(std::in_place);
  element->swap(found->second);
  return element;
}

std::string TextOf(const Tree& parent, const char* name) {
  const auto found = parent.find(name);
  return found != parent.not_found() ? found->second.data() : std::string();
}

}  // namespace

std::optional<Refusal> ParseRefusal(const std::string& xml) {
  const std::optional<Tree> root = Parse(xml, "Error");
  if (!root) return std::nullopt;
  return Refusal{TextOf(*root, "Code"), TextOf(*root, "Message")};
}

std::optional<ListPage> ParseListPage(const std::string& xml) {
  const std::optional<Tree> root = Parse(xml, "ListBucketResult");
  if (!root) return std::nullopt;
  ListPage page;
  for (const auto& [name, child] : *root) {
    if (name == "Contents") page.keys.push_back(TextOf(child, "Key"));
  }
  if (TextOf(*root, "IsTruncated") != "true") return page;
  page.continuation = TextOf(*root, "NextContinuationToken");
  if (page.continuation.empty()) return std::nullopt;
  return page;
}

std::optional<std::string> ParseUploadId(const std::string& xml) {
  const std::optional<Tree> root = Parse(xml, "InitiateMultipartUploadResult");
  if (!root || TextOf(*root, "UploadId").empty()) return std::nullopt;
  return TextOf(*root, "UploadId");
}

bool IsCompletedUpload(const std::string& xml) { return Parse(xml, "CompleteMultipartUploadResult").has_value(); }

std::string FormatPartList(std::span<const std::string> etags) {
  std::string xml = "<CompleteMultipartUpload>";
  for (std::size_t i = 0; i < etags.size(); ++i) {
    xml += "<Part><PartNumber>" + std::to_string(i + 1) + "</PartNumber><ETag>" +
           boost::property_tree::xml_parser::encode_char_entities(etags[i]) + "</ETag></Part>";
  }
  return xml + "</CompleteMultipartUpload>";
}

}  // namespace hedgerow::io::s3
