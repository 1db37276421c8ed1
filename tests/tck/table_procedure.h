#pragma once

#include <string_view>

#include "functions/procedure.h"
#include "tck/gherkin.h"

namespace hedgerow::tck {

/// A procedure with a signature such as `p(in :: INTEGER?) :: (out :: STRING?)`. The table has a column for each input
/// and output, and a call gives the rows that have its arguments. Throws std::runtime_error if the two do not fit.
[[nodiscard]] functions::Procedure MakeTableProcedure(std::string_view signature, const Table& table);

}  // namespace hedgerow::tck
