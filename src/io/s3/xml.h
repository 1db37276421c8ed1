#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

/// The few XML documents of the protocol. A parser returns nullopt for any other text.
namespace hedgerow::io::s3 {

struct Refusal {
  std::string code;
  std::string message;
};

struct ListPage {
  std::vector<std::string> keys;
  std::string continuation;  ///< Empty on the last page.
};

[[nodiscard]] std::optional<Refusal> ParseRefusal(const std::string& xml);
[[nodiscard]] std::optional<ListPage> ParseListPage(const std::string& xml);
[[nodiscard]] std::optional<std::string> ParseUploadId(const std::string& xml);
[[nodiscard]] bool IsCompletedUpload(const std::string& xml);

/// Asks to join the parts that have these ETags.
[[nodiscard]] std::string FormatPartList(std::span<const std::string> etags);

}  // namespace hedgerow::io::s3
