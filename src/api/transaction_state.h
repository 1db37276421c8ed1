#pragma once

#include <memory>

#include "api/instance.h"
#include "hedgerow/transaction.h"

namespace hedgerow {
namespace api {

/// An explicit transaction, which keeps its database open. Destroying it rolls it back.
struct OpenTransaction {
  OpenTransaction(std::shared_ptr<Instance> owner, const TransactionOptions& options, const txn::Purpose& purpose)
      : instance(std::move(owner)), transaction(instance->Engine(), nullptr, purpose) {
    transaction.Expect(options.expected);
    if (options.isolation == Isolation::kSerializable) transaction.MakeSerializable();
  }

  /// If a statement that writes throws, the transaction must be destroyed.
  Result Run(Request request) {
    request.reference = transaction.Base().reference;
    changes.Set(0);
    Result result = instance->RunIn(transaction, request);
    ChargeChanges();
    return result;
  }
  void ChargeChanges() { changes.Set(transaction.HeldBytes()); }

  std::shared_ptr<Instance> instance;
  Tidier tidier{*instance};
  txn::Transaction transaction;
  MemoryCharge changes{instance->TotalMemory()};  ///< Except during a statement, which charges them itself.
};

}  // namespace api

struct Transaction::State : api::OpenTransaction {
  using OpenTransaction::OpenTransaction;
};

}  // namespace hedgerow
