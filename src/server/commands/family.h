#pragma once

#include <string>
#include <vector>

#include "procedures/family.h"
#include "server/transaction.h"

/// What the files that define a server's commands share.
namespace hedgerow::server {

using procedures::Arguments;
using procedures::Field;
using procedures::ListField;
using procedures::Procedure;
using procedures::ProcedureCatalog;
using procedures::Verbose;
using procedures::Yield;

struct Invocation {
  Services& services;
  Transaction& transaction;
  Arguments arguments;
  Yield yield;
};

/// Defines commands for one database.
class CommandSet {
 public:
  using Body = void (*)(const Invocation&);
  using Fields = std::vector<Procedure::Field>;

  CommandSet(ProcedureCatalog& catalog, Services& services) : catalog_(catalog), services_(services) {}

  /// One that changes nothing, for any reader.
  void AddQuery(std::string name, Fields inputs, Fields outputs, Body body, std::string description = {}) const;
  /// One that changes the server. Its body asks for the role that it needs.
  void AddChange(std::string name, Fields inputs, Body body, Fields outputs = {}) const;

 private:
  void Add(Procedure procedure, Body body) const;

  ProcedureCatalog& catalog_;
  Services& services_;
};

void AddUserCommands(const CommandSet& commands);
void AddDatabaseCommands(const CommandSet& commands);
void AddTransactionCommands(const CommandSet& commands);

/// Has the transaction make a change, and logs it once it is made. `change` may outlive the statement.
void ChangeServer(const Invocation& call, std::string_view command, const Value& subject, std::function<void()> change);

}  // namespace hedgerow::server
