#pragma once

#include "exec/operator.h"

/// The operator for each kind of step. `step`, which holds `operation`, must outlive it.
namespace hedgerow::exec {

class MorselQueue;

/// Scans only the morsels that it takes from the queue; all, if that is nullptr.
OperatorPtr MakeScan(Frame& frame, const plan::Step& step, const plan::ScanEntities& operation, MorselQueue* morsels);

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ScanEntities& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ProbeNodes& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::SeekIndex& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::SeekText& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::SeekSearch& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Nearest& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::SeekById& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::BindEndpoints& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Expand& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Intersect& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ExpandHyperedges& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::BindMember& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ExpandTrails& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ExpandReachable& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ShortestPaths& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ExpandPasses& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::SelectPaths& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::KeepTrails& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Optional& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Apply& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::InTransactions& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::ProcedureCall& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Unwind& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Filter& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Project& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Aggregate& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Distinct& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Sort& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Slice& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Eager& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Create& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Update& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Delete& operation);
OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Merge& operation);

}  // namespace hedgerow::exec
