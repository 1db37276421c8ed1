#pragma once

#include "base/interrupt.h"
#include "hedgerow/history.h"
#include "history/history.h"

namespace hedgerow::history {

/// Makes `destination` a copy of the ledger that `newest` gives, copying only the files that it lacks. Until the last
/// step it stays the copy that it was. Throws Error(kArgument) if it holds anything but an untouched backup of this
/// database.
BackupReport BackUp(FunctionRef<History()> newest, const Home& destination, const Interrupt& interrupt);

}  // namespace hedgerow::history
