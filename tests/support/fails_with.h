#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string_view>

#include "hedgerow/error.h"

namespace hedgerow::test {

/// Holds if `action` throws an Error that has `code`, and `part` in its message.
inline testing::AssertionResult FailsWith(ErrorCode code, std::string_view part, const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    if (error.Code() == code && std::string_view(error.what()).find(part) != std::string_view::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << "it threw " << error.Status() << ": " << error.what();
  }
  return testing::AssertionFailure() << "it did not throw";
}

}  // namespace hedgerow::test
