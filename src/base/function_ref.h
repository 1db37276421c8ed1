#pragma once

#include <concepts>
#include <type_traits>
#include <utility>

namespace hedgerow {

template <class Signature>
class FunctionRef;

/// A borrowed callable, for parameters. Unlike std::function it never allocates.
template <class Result, class... Args>
class FunctionRef<Result(Args...)> {
 public:
  template <class Callable>
    requires(!std::same_as<Callable, FunctionRef> && std::is_invocable_r_v<Result, const Callable&, Args...>)
  FunctionRef(const Callable& callable)  // NOLINT(google-explicit-constructor): lambdas convert.
      : callable_(&callable), call_(&Call<Callable>) {}

  Result operator()(Args... arguments) const { return call_(callable_, std::forward<Args>(arguments)...); }

 private:
  template <class Callable>
  static Result Call(const void* target, Args... arguments) {  // NOLINT(performance-unnecessary-value-param)
    return (*static_cast<const Callable*>(target))(std::forward<Args>(arguments)...);
  }

  const void* callable_;
  Result (*call_)(const void*, Args...);
};

}  // namespace hedgerow
