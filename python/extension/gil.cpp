#include "python/extension/gil.h"

#include <chrono>
#include <thread>
#include <vector>

namespace hedgerow::python {
namespace {

using namespace std::chrono_literals;

constexpr auto kPatienceAtExit = 5s;

std::vector<WithoutGil*> living;  // Guarded by the GIL.

/// Not inlined, so that the trap is sprung before the unwinding reaches a destructor, which may not throw.
[[gnu::noinline]] void TakeGil(PyThreadState* state) {
  CallPython([&] {
    PyEval_RestoreThread(state);
    return true;
  });
}

}  // namespace

WithoutGil::WithoutGil(std::atomic<bool>* cancel) : cancel_(cancel) {
  living.push_back(this);
  state_ = PyEval_SaveThread();
}

WithoutGil::~WithoutGil() {
  is_working_ = false;
  TakeGil(state_);
  std::erase(living, this);
}

void WithoutGil::StopAll() {
  for (WithoutGil* each : living)
    if (each->cancel_ != nullptr) *each->cancel_ = true;
  const auto give_up = std::chrono::steady_clock::now() + kPatienceAtExit;
  for (const WithoutGil* each : living)
    while (each->is_working_ && std::chrono::steady_clock::now() < give_up) std::this_thread::sleep_for(1ms);
}

void WithoutGil::ForgetAll() { living.clear(); }

}  // namespace hedgerow::python
