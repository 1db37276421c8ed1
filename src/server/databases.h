#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "server/config.h"

namespace hedgerow::api {
class Instance;
}

namespace hedgerow::server {

inline constexpr std::string_view kDefaultDatabase = "neo4j";
/// Holds no graph. Clients send administration commands to it.
inline constexpr std::string_view kSystemDatabase = "system";

/// A client writes a database as `name` or `name@reference`. This is the name as it is known inside: in small letters,
/// and the default if it is empty.
[[nodiscard]] std::string DatabaseName(std::string_view written);
/// `main` if there is none.
[[nodiscard]] std::string_view ReferenceIn(std::string_view written);
/// Both, as the server writes them.
[[nodiscard]] std::string FullName(std::string_view written);

/// The databases of a server. The default one is the served directory, and each other is a folder of its `databases/`,
/// opened when it is first used. Names are as DatabaseName() gives them. Thread-safe.
class Databases {
 public:
  using Handle = std::shared_ptr<api::Instance>;

  /// `equip` is called on each as it opens.
  Databases(const Config& config, std::function<void(api::Instance&)> equip);

  /// Throws Error(kDatabaseNotFound).
  [[nodiscard]] Handle Get(const std::string& name);
  [[nodiscard]] std::vector<std::string> Names() const;
  [[nodiscard]] std::vector<Handle> Opened() const;

  /// Returns false if it exists. Throws Error(kArgument) if no database may have the name.
  bool Create(const std::string& name);
  /// Deletes it if it exists, once `evict` has ended the transactions that use it.
  void Drop(const std::string& name, FunctionRef<void()> evict);

 private:
  [[nodiscard]] Handle Open(const std::string& path, const std::string& name) const;
  [[nodiscard]] std::string PathOf(const std::string& name) const;
  /// Returns whether there is such a database, and its handle if it is open.
  [[nodiscard]] std::pair<bool, Handle> Find(const std::string& name) const;
  Handle Put(const std::string& name, Handle database);

  OpenOptions options_;
  std::function<void(api::Instance&)> equip_;
  std::string folder_;   // Empty if the databases are in memory.
  std::mutex changing_;  // Held while one opens or is dropped, and taken before `mutex_`.
  mutable std::mutex mutex_;
  std::map<std::string, Handle> databases_;
};

}  // namespace hedgerow::server
