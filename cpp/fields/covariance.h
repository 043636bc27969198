#pragma once

#include "fields/layout.h"
#include "fields/whitening.h"

namespace scvc {

// The errors' covariance, with the fields integrated out:
//
//   Σᵢⱼ = Σ_c zᵢ zⱼ · (component c's covariance) + siteVariance · [same site] + (noise + Σₖ noiseSlopeₖ zₖ²) · [i = j]
//
// A row's loading z is 1 for the intercept's components, and for a slope's its covariate less that term's centre.
// Without the noise's slopes, a field of very short range would stand in for noise that grows with a covariate.
struct Covariance {
  std::vector<FieldComponent> components;  // none where the errors are independent
  std::vector<double> centers;             // by term; 0 for the intercept
  double siteVariance = 0;
  double noise = 1;
  Stretch stretch{};
  // Ranges go as the local spacing of the sites to this power, so they may be short in a town and long outside it.
  double adaptation = 0;
  std::vector<double> noiseSlopes{};  // by slope; none where the errors are independent

  bool independent() const { return components.empty(); }
  int changingCount() const;
  // The distance that counts for as much as one unit of time, in the fields that change. It is 0 without any.
  double speed() const;
  // Of a visit's noise, by term: each slope takes the mean of its z² over the visit's rows.
  void noiseAt(const Problem& problem, int visit, double* parts) const;
  int parameterCount() const {
    return kPerComponent * countOf(components) + countOf(noiseSlopes) + changingCount() + kSharedParameters;
  }
  void rescale(double factor);
  void validate(int terms) const;
};

// A covariance and a problem's rows, as the kernels read them.
class FieldRecords {
 public:
  // Of all rows, or of those given.
  FieldRecords(const Problem& problem, const Layout& layout, Covariance covariance, const Context& context,
               const std::vector<int>* rows = nullptr);

  const Covariance& covariance() const { return covariance_; }
  FieldView view() const;
  int width() const { return static_cast<int>(records_.rows()); }

  // Fills the part of a record that depends on the place alone.
  void locate(const Point& point, double sparseness, double time, double* record) const;

 private:
  Covariance covariance_;
  Stretcher stretcher_;
  Point origin_;
  Matrix records_;
};

std::shared_ptr<const Whitening> whiten(const Problem& problem, const Layout& layout, const Covariance& covariance,
                                        std::shared_ptr<const Conditioning> conditioning, const Context& context,
                                        const Vector* weights = nullptr);

}  // namespace scvc
