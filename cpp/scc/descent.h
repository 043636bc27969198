#pragma once

#include "scc/face.h"

namespace scvc::scc {

// Closes cuts until the face's minimum keeps every sign and lowers the objective. It ends with the face solved.
void descend(Face& face, const Context& context);

}  // namespace scvc::scc
