#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <utility>
#include <vector>

#include "exec/run_context.h"
#include "exec/vector.h"
#include "plan/scopes.h"

namespace hedgerow::exec {

namespace bound = cypher::bound;
using plan::Variable;

class Profile;

/// One thread's view of the batch in flight: for each variable, the vector that holds it. An operator points the
/// frame at its output and calls the next one, so columns that it does not reshape are never copied.
///
/// Later operators repoint the frame, so after pushing a batch an operator must not rely on what it says.
class Frame {
 public:
  /// `profile` may be nullptr.
  Frame(RunContext& context, const plan::Program& program, const plan::Scopes& scopes, Profile* profile)
      : context_(context), program_(program), scopes_(scopes), profile_(profile), columns_(program.variable_count) {}

  [[nodiscard]] RunContext& Context() const noexcept { return context_; }
  [[nodiscard]] const graph::Snapshot& Graph() const noexcept { return context_.Graph(); }
  [[nodiscard]] const plan::Program& Program() const noexcept { return program_; }
  [[nodiscard]] const plan::Scopes& Scopes() const noexcept { return scopes_; }
  [[nodiscard]] Profile* Profiler() const noexcept { return profile_; }

  [[nodiscard]] const Vector& operator[](Variable variable) const noexcept { return *columns_[variable]; }
  void Bind(Variable variable, const Vector& column) noexcept { columns_[variable] = &column; }

  /// A vector that lives as long as the frame, and whose values are released after each run.
  [[nodiscard]] Vector& NewVector() { return vectors_.emplace_back(); }
  void ReleaseValues() {
    for (Vector& vector : vectors_) vector.Release();
  }

  /// Which morsel of a shared scan the batch comes from. It lets merged results keep the order of one thread.
  [[nodiscard]] std::uint32_t Morsel() const noexcept { return morsel_; }
  void SetMorsel(std::uint32_t morsel) noexcept { morsel_ = morsel; }

  /// For PROFILE: says that the operator now running has used a SIMD kernel.
  void NoteKernel() noexcept { has_used_kernel_ = true; }
  bool ExchangeKernelNote(bool note) noexcept { return std::exchange(has_used_kernel_, note); }

 private:
  RunContext& context_;
  const plan::Program& program_;
  const plan::Scopes& scopes_;
  Profile* profile_;
  std::vector<const Vector*> columns_;
  std::deque<Vector> vectors_;
  std::uint32_t morsel_ = 0;
  bool has_used_kernel_ = false;
};

/// Takes some columns of a batch along to another shape of batch.
class Carrier {
 public:
  Carrier(Frame& frame, std::span<const Variable> variables) : frame_(frame) {
    columns_.reserve(variables.size());
    for (const Variable variable : variables) columns_.push_back({variable, nullptr, &frame.NewVector()});
  }

  /// Notes the frame's present columns, which the other methods read.
  void Capture() noexcept {
    for (Column& column : columns_) column.source = &frame_[column.variable];
  }
  /// Points the frame at the captured columns again.
  void Restore() const noexcept {
    for (const Column& column : columns_) frame_.Bind(column.variable, *column.source);
  }

  /// Points the frame at the selected rows.
  void Gather(Selection rows) {
    if (rows.rows == nullptr) return Restore();
    for (const Column& column : columns_) {
      if (!column.source->IsConstant()) column.copy->Gather(*column.source, rows);
      frame_.Bind(column.variable, column.source->IsConstant() ? *column.source : *column.copy);
    }
  }

  /// Points the frame at one row, as constants.
  void Pin(std::size_t row) {
    for (const Column& column : columns_) {
      column.copy->Slice(*column.source, row, 1);
      column.copy->MarkConstant();
      frame_.Bind(column.variable, *column.copy);
    }
  }
  /// Points the frame at the result of the last Pin() again.
  void Repin() const noexcept {
    for (const Column& column : columns_) frame_.Bind(column.variable, *column.copy);
  }

 private:
  struct Column {
    Variable variable;
    const Vector* source;
    Vector* copy;
  };

  Frame& frame_;
  std::vector<Column> columns_;
};

}  // namespace hedgerow::exec
