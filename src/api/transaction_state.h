#pragma once

#include <memory>

#include "api/instance.h"
#include "hedgerow/transaction.h"

namespace hedgerow {

struct Transaction::State {
  State(std::shared_ptr<api::Instance> owner, const TransactionOptions& options)
      : instance(std::move(owner)), transaction(instance->Engine()) {
    if (options.isolation == Isolation::kSerializable) transaction.MakeSerializable();
  }

  std::shared_ptr<api::Instance> instance;
  api::Tidier tidier{*instance};
  txn::Transaction transaction;
  MemoryCharge changes{instance->TotalMemory()};  ///< Except during a statement, which charges them itself.
};

}  // namespace hedgerow
