#include "check.h"

#include <sstream>

namespace scvc::checks {

void expectNear(double actual, double reference, double tolerance, const std::string& what) {
  if (std::abs(actual - reference) <= tolerance * std::max(1.0, std::abs(reference))) return;
  std::ostringstream text;
  text.precision(15);
  text << what << " to be " << reference << ", but got " << actual;
  expect(false, text.str());
}

void expectNear(const Matrix& actual, const Matrix& reference, double tolerance, const std::string& what) {
  expect(actual.rows() == reference.rows() && actual.cols() == reference.cols(), what + " to have the right shape");
  for (Index i = 0; i < actual.size(); ++i) expectNear(actual(i), reference(i), tolerance, what);
}

}  // namespace scvc::checks
