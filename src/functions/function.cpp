#include "functions/function.h"

#include <bit>

#include "base/error.h"
#include "functions/apoc/apoc.h"
#include "functions/family.h"

namespace hedgerow::functions {
namespace {

bool NameIsLess(std::string_view left, std::string_view right) {
  return std::ranges::lexicographical_compare(left, right, {}, LowerAscii, LowerAscii);
}

}  // namespace

const std::vector<const Function*>& AllFunctions() {
  static const std::vector<const Function*> kSorted = [] {
    std::vector<const Function*> all;
    for (const auto family :
         {ArithmeticOperators(), Operators(), ScalarFunctions(), StringFunctions(), MathFunctions(), ListFunctions(),
          EntityFunctions(), HyperedgeFunctions(), TemporalFunctions(), DurationFunctions(), PointFunctions(),
          UnicodeFunctions(), VectorFunctions(), SearchFunctions(), PatternOperators(), TypeFunctions()}) {
      for (const Function& function : family) all.push_back(&function);
    }
    for (const auto family : apoc::Families()) {
      for (const apoc::Entry& entry : family) all.push_back(&entry.function);
    }
    std::ranges::sort(all, NameIsLess, &Function::name);
    return all;
  }();
  return kSorted;
}

const Function* FindFunction(std::string_view name) {
  const auto& all = AllFunctions();
  const auto found = std::ranges::lower_bound(all, name, NameIsLess, &Function::name);
  return found != all.end() && EqualsIgnoringCase((*found)->name, name) ? *found : nullptr;
}

std::string KindNames(KindSet set) {
  std::string names;
  set &= (KindBit(ValueKind::kPoint) << 1) - 1;
  for (; set != 0; set &= set - 1) {
    if (!names.empty()) names += std::has_single_bit(set) ? " or " : ", ";
    names += KindName(static_cast<ValueKind>(std::countr_zero(set)));
  }
  return names;
}

void ThrowWrongArgument(std::string_view function, KindSet expected, const Value& actual) {
  Throw(ErrorCode::kType, "Invalid input for '{}': expected {} but was {}", function, KindNames(expected),
        KindName(actual.Kind()));
}

}  // namespace hedgerow::functions
