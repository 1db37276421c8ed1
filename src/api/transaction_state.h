#pragma once

#include <memory>

#include "api/instance.h"
#include "hedgerow/transaction.h"

namespace hedgerow {

struct Transaction::State {
  explicit State(std::shared_ptr<api::Instance> owner) : instance(std::move(owner)), transaction(instance->Engine()) {}

  std::shared_ptr<api::Instance> instance;
  txn::Transaction transaction;
};

}  // namespace hedgerow
