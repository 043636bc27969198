#pragma once

#include <random>

#include "families/family.h"

namespace scvc {

// A new row's rate, at this mean and size: a negative binomial or beta-binomial count, or Tweedie's sum of gamma
// variables, over the size. Its variance is Family::rateVariance.
double drawRate(const Family& family, double mean, double size, double overdispersion, std::mt19937_64& random);

}  // namespace scvc
