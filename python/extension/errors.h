#pragma once

namespace hedgerow::python {

/// From now on an Error reaches Python as the class of its kind in hedgerow.errors.
void TranslateErrors();

}  // namespace hedgerow::python
