#pragma once

// What the fields' kernels read and write. They factor many small covariance matrices, one in each vector lane.
namespace scvc {

// A random field under one term. With x = distance / range, its covariance is variance · (1 + smoothness · x) e⁻ˣ:
// Matérn's 1/2 at a smoothness of 0, and his 3/2 at 1. A field that changes is also multiplied by exp(−lag / duration).
struct FieldComponent {
  int term;
  double variance;
  double range;
  double smoothness;
  double duration = 0;  // 0 for a lasting field. Those come first.
};

// A record is a row or a target: its stretched place (3), its local range ℓ and sparseness, its time, a loading for
// each term, and then each term's part of its noise variance.
constexpr int kLocalRangeAt = 3;
constexpr int kSparsenessAt = 4;
constexpr int kTimeAt = 5;
constexpr int kLoadingsAt = 6;
constexpr int kPerTerm = 2;

struct FieldView {
  const FieldComponent* components;
  int componentCount;
  int lastingCount;
  int terms;
  double siteVariance;
  double leastNoise;
  const double* records;  // by row. Row −1 is padding, with loadings of 0.
};

// Derivatives are by each component's log variance, log range and smoothness, by the log of each slope's part of
// the noise, by the log of each duration, and then by these.
enum SharedParameter { kLogSite, kLogNoise, kStretchAlong, kStretchAcross, kAdaptation, kSharedParameters };
constexpr int kPerComponent = 3;

// Rows, each with its neighbours.
struct ConditionedRows {
  const int* members;  // size × count, each row last among its own
  int size;
  int count;
};

// Sums over rows of −2 log L, less its constant, and of its gradient.
struct ScoringSums {
  const double* residuals;  // columns × all rows. Each column adds its squares.
  int columns;
  const double* weights;  // by row, on its whitened squares
  double* deviance;
  double* gradient;
};

// Simple kriging of every term's field at some targets, each from `size` rows.
struct KrigingBatch {
  const double* targets;  // records
  const int* members;     // size × targets, padded with −1
  int size;
  int count;
  double* weights;      // size × p × targets
  double* covariances;  // p × p × targets: of the errors
};

}  // namespace scvc
