#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "problem.h"

namespace scvc {

// The rows on which each reduced row is conditioned, in Vecchia's approximation.
class Conditioning {
 public:
  static constexpr int kNone = -1;

  // How nearness was measured: the map's stretch, and the distance that a unit of time counted for.
  struct Metric {
    std::array<double, 2> stretch;
    double speed;
  };

  // Each row alone.
  explicit Conditioning(const Problem& problem);
  // `members` is size × rows: a row's neighbours, padded with kNone, and last the row itself. `order` has each row
  // after its neighbours.
  Conditioning(int size, std::vector<int> members, std::vector<int> order, Metric metric = {});

  int size() const { return size_; }
  int rows() const { return countOf(order_); }
  const std::vector<int>& order() const { return order_; }
  const Metric& metric() const { return metric_; }
  const int* members(int row) const { return members_.data() + static_cast<Index>(row) * size_; }

  // Calls visit(user, place) wherever members(user)[place] is this row. They are listed on first use.
  template <class Visit>
  void forEachUser(int row, const Visit& visit) const {
    if (!listed_.load(std::memory_order_acquire)) findUsers();
    for (Index u = userStart_[row]; u < userStart_[row + 1]; ++u) visit(users_[u], places_[u]);
  }

 private:
  void findUsers() const;

  int size_;
  std::vector<int> members_;
  std::vector<int> order_;
  Metric metric_{};
  mutable std::mutex listing_;
  mutable std::atomic<bool> listed_{false};
  mutable std::vector<Index> userStart_;
  mutable std::vector<int> users_;
  mutable std::vector<unsigned char> places_;
};

// Q = WᵀW, by rows. It only guides the search, so single precision is enough.
struct Precision {
  std::vector<double> diagonal;
  // The rest. A row begins with its strong entries, and if (i, j) is strong, so is (j, i).
  std::vector<Index> start;
  std::vector<Index> firstWeak;
  std::vector<int> column;
  std::vector<float> value;

  // Keeps Q r up to date, when one entry of r falls by `amount`.
  void subtractColumn(int row, double amount, Vector& product) const {
    product[row] -= diagonal[row] * amount;
    for (Index a = start[row]; a < start[row + 1]; ++a) product[column[a]] -= value[a] * amount;
  }
};

// The errors' covariance Σ, as a sparse W with WᵀW ≈ scale · Σ⁻¹. The scale makes det W = 1, so that whitened errors
// have that variance, and the likelihood needs no log det Σ.
class Whitening {
 public:
  // Independent errors: W = I.
  explicit Whitening(const Problem& problem);
  // `rows` is size × rows, with WᵀW ≈ Σ⁻¹. The problem's left-over rows have the variance `noise`. Any `weights`
  // act as below.
  Whitening(const Problem& problem, std::shared_ptr<const Conditioning> conditioning, Matrix rows, double noise,
            const Vector* weights, const Context& context);
  // Each whitened row's precision times its weight. The weights' product must be 1. A multiple of Σ has the
  // same W, at another `scale`.
  Whitening(const Whitening& other, const Vector& weights, double scale, const Context& context);

  const std::shared_ptr<const Conditioning>& conditioning() const { return conditioning_; }
  const double* row(int index) const { return rows_.col(index).data(); }  // one entry for each member
  double scale() const { return scale_; }
  double leftoverWeight() const { return leftoverWeight_; }

  Vector apply(const Vector& values, const Context& context) const;  // W v
  Vector transposed(const Vector& values) const;                     // Wᵀ v

  // Built on first use, by whichever thread asks.
  const Precision& precision(const Context& context) const;

 private:
  std::shared_ptr<const Conditioning> conditioning_;
  Matrix rows_;
  double scale_ = 1;
  double leftoverWeight_ = 1;
  mutable std::mutex mutex_;
  mutable std::optional<Precision> precision_;
};

}  // namespace scvc
