#pragma once

#include <memory>

#include "gwr/local_regression.h"

namespace scvc::gwr {

// With the sites, all that a fitted GWR needs to repeat its regressions anywhere. Its columns are orthonormal ones.
struct LocalModelData {
  int terms = 0;    // p
  int globals = 0;  // q
  Weighting weighting;
  // By site, LocalRegression's channels for the responses y − wᵀγ, w, and the row's influence on γ.
  std::vector<double> moments;
  std::vector<double> transform;   // (p + q)², to the given columns' coefficients
  std::vector<double> offset;      // p + q: those coefficients, where the local ones are zero
  std::vector<double> covariance;  // q × q: of γ, over σ²
  double vagueness = 0;            // the variance, over σ², of a direction that a window leaves undetermined
  double siteShare = 0;            // ρ of site_effects.h

  int responses() const { return 1 + 2 * globals; }
  Index channels() const { return triangleSize(terms) + static_cast<Index>(terms) * responses(); }
};

// Coefficients of the given columns, and their covariance over σ², laid out as siteCovariances does.
struct LocalFits {
  Matrix beta;                    // p × places
  Matrix covariance;              // (p(p + 1)/2 + pq) × places
  std::vector<int> undetermined;  // by place: how many directions; p if its window is empty
  // (p + q) × places, from a prediction with site effects: the coefficients' covariance with the place's own effect.
  Matrix withOwnEffect;
};

LocalFits allocateFits(int terms, int globals, int places);

// Writes one place's column of LocalFits::covariance. `half` is the orthonormal columns' covariance of (β, γ), times
// the transpose of the transform's first p rows.
void packCovariance(const Matrix& transform, const Matrix& half, double* entry);

class LocalModel {
 public:
  // One thread's regressions. Between calls it holds the last one, in the orthonormal columns.
  class Fitter {
   public:
    explicit Fitter(const LocalModel& model);

    void fitAt(const Point& center, int place, LocalFits& fits);
    // After fitAt a site: the covariance of the given columns' coefficients with its effect, over σ².
    Vector withEffectOf(int site) const;
    const LocalRegression& regression() const { return local_; }
    const Matrix& sandwich() const { return sandwich_; }

   private:
    void jointCovariance();

    const LocalModel& model_;
    LocalRegression local_;
    Matrix sandwich_;
    Matrix joint_;  // of (β, γ)
    Matrix half_;
  };

  LocalModel(std::shared_ptr<const SiteTree> tree, const LocalModelData& data, const Context& context);

  LocalFits allocate(int places) const { return allocateFits(terms_, globals_, places); }
  // `sites` gives the fitted site that each place is, or -1.
  LocalFits predict(const std::vector<Place>& places, const std::vector<int>& sites, const Context& context) const;

  Matrix globalCovariance() const;
  double bytes() const {
    return 8.0 * static_cast<double>(moments_.size() + middles_.size() + totals_.size()) + 100.0 * tree_->sources();
  }

 private:
  void addSiteEffects(const Context& context);

  std::shared_ptr<const SiteTree> tree_;
  int terms_;
  int globals_;
  Weighting weighting_;
  double vagueness_;
  double siteShare_;
  Matrix moments_;
  Matrix middles_;  // with site effects: the channels for LocalRegression::sandwich
  Matrix totals_;   // and (p + q) × sites, by site: see site_totals.h
  Matrix transform_;
  Vector offset_;
  Matrix covariance_;
};

}  // namespace scvc::gwr
