#pragma once

#include <nanobind/nanobind.h>

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "hedgerow/database.h"
#include "hedgerow/error.h"
#include "python/extension/ctrl_c.h"
#include "python/extension/gil.h"

namespace hedgerow::python {

/// An open database as Python's threads share it. Its methods are called with the GIL, which guards its members,
/// and release it while they work.
class Connection {
 public:
  Connection(const std::string& path, const OpenOptions& options);
  /// Another handle on the database, which stays open until each is closed.
  Connection(Connection& other, const std::string& reference);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() { Close(); }

  /// Returns work(database, options) without the GIL. Ctrl-C and Interrupt() cancel it.
  template <class Work>
  auto Run(RunOptions options, const Work& work) {
    try {
      Call call(*this);
      options.cancel = &call.cancel;
      const CtrlCGuard ctrl_c(call.cancel);
      // A signal that came just before the guard would otherwise wait for the work to end.
      if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
      const WithoutGil released(&call.cancel);
      return work(*call.database, options);
    } catch (const Error&) {
      if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
      throw;
    }
  }

  /// Cancels the calls that are running now.
  void Interrupt();
  /// Cancels them, waits for those of other threads, and rolls back the open transactions.
  void Close() noexcept;
  [[nodiscard]] bool IsOpen() const;
  [[nodiscard]] const std::string& Reference() const { return reference_; }

  /// Call in the child of a fork. It lacks the threads of the databases that were open, and must not write to their
  /// files, so it neither uses nor closes them.
  static void DisownAll();

 private:
  friend class OpenTransaction;

  /// Is listed in the connection while it lives.
  struct Call {
    explicit Call(Connection& owner);
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call();

    Connection& connection;
    std::optional<Database> database;  ///< Its own handle, which outlasts a Close() from within the call.
    unsigned long thread = PyThread_get_thread_ident();
    std::atomic<bool> cancel{false};
  };

  [[nodiscard]] bool IsInherited() const;

  std::uint64_t forks_at_open_;
  std::unique_ptr<Database> database_;
  std::string reference_;
  std::vector<Call*> calls_;
  std::vector<std::unique_ptr<Transaction>*> transactions_;
};

/// A transaction that ends when its connection is closed, and that refuses a second thread.
class OpenTransaction {
 public:
  /// `connection` must outlive this.
  OpenTransaction(Connection& connection, const TransactionOptions& options);
  OpenTransaction(const OpenTransaction&) = delete;
  OpenTransaction& operator=(const OpenTransaction&) = delete;
  ~OpenTransaction();

  Result Execute(std::string_view statement, const Map& parameters, const RunOptions& options);
  std::uint64_t Commit(const CommitOptions& options);
  void Rollback();
  [[nodiscard]] bool IsOpen() const;

 private:
  template <class Work>
  auto Use(const RunOptions& options, const Work& work);
  void CheckIdle() const;

  Connection& connection_;
  std::unique_ptr<Transaction> transaction_;  // Null once it has ended, and while it is in use.
  bool is_in_use_ = false;
};

}  // namespace hedgerow::python
