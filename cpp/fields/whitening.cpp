#include "fields/whitening.h"

#include <numeric>
#include <utility>

namespace scvc {
namespace {

constexpr float kStrongEntry = 0.25F;  // of the largest off the diagonal, in its row or its column

constexpr int kRowsInPart = 512;

// Some rows of Q.
struct PrecisionPart {
  std::vector<int> column;
  std::vector<float> value;
};

// By row, shifted by one, so that padding needs no branch.
struct PrecisionScratch {
  std::vector<double> sums;
  std::vector<int> lastMet;
  std::vector<int> met;
};

// Appends a row's entries off the diagonal, and returns the one on it.
double appendRow(const Whitening& whitening, int r, PrecisionScratch& scratch, PrecisionPart& part) {
  const Conditioning& sets = *whitening.conditioning();
  if (scratch.met.empty())
    scratch = {std::vector<double>(sets.rows() + 1), std::vector<int>(sets.rows() + 1, -1),
               std::vector<int>(sets.rows() + 2)};
  double* sums = scratch.sums.data();
  int* lastMet = scratch.lastMet.data();
  int* met = scratch.met.data();
  int count = 0;
  lastMet[0] = lastMet[r + 1] = r;
  sets.forEachUser(r, [&](int user, int place) {
    const int* members = sets.members(user);
    const double* w = whitening.row(user);
    const double own = w[place];
    for (int j = 0; j < sets.size(); ++j) {
      const int other = members[j] + 1;
      sums[other] += own * w[j];
      met[count] = other;
      count += std::exchange(lastMet[other], r) != r ? 1 : 0;
    }
  });
  const std::size_t first = part.value.size();
  part.value.resize(first + count);
  for (int i = 0; i < count; ++i) part.value[first + i] = static_cast<float>(std::exchange(sums[met[i]--], 0));
  part.column.insert(part.column.end(), met, met + count);
  return std::exchange(sums[r + 1], 0);
}

// The strong entries fill a row from its start, and the weak ones from its end.
void placeRows(const PrecisionPart& part, int begin, int end, const std::vector<float>& largest, Precision& q) {
  for (int r = begin; r < end; ++r) {
    std::array<Index, 2> next{q.start[r + 1] - 1, q.start[r]};
    for (Index a = q.start[r] - q.start[begin]; a < q.start[r + 1] - q.start[begin]; ++a) {
      const int strong =
          static_cast<int>(std::abs(part.value[a]) > kStrongEntry * std::min(largest[r], largest[part.column[a]]));
      const Index place = strong * next[1] + (1 - strong) * next[0];
      q.column[place] = part.column[a];
      q.value[place] = part.value[a];
      next[0] += strong - 1;
      next[1] += strong;
    }
    q.firstWeak[r] = next[1];
  }
}

}  // namespace

Conditioning::Conditioning(const Problem& problem) : size_(1), members_(problem.rowCount()) {
  std::iota(members_.begin(), members_.end(), 0);
  order_ = members_;
}

Conditioning::Conditioning(int size, std::vector<int> members, std::vector<int> order, Metric metric)
    : size_(size), members_(std::move(members)), order_(std::move(order)), metric_(metric) {
  require(size_ <= 256, "at most 255 neighbours");
}

void Conditioning::findUsers() const {
  const std::lock_guard lock(listing_);
  if (listed_) return;
  userStart_.assign(rows() + 1, 0);
  for (const int member : members_) userStart_[member + 1] += member == kNone ? 0 : 1;
  std::partial_sum(userStart_.begin(), userStart_.end(), userStart_.begin());
  users_ = largeVector<int>(userStart_.back());
  places_.resize(userStart_.back());
  std::vector<Index> next = userStart_;
  for (int user = 0; user < rows(); ++user) {
    for (int place = 0; place < size_; ++place) {
      const int member = members(user)[place];
      if (member == kNone) continue;
      places_[next[member]] = static_cast<unsigned char>(place);
      users_[next[member]++] = user;
    }
  }
  listed_ = true;
}

Whitening::Whitening(const Problem& problem)
    : conditioning_(std::make_shared<const Conditioning>(problem)), rows_(Matrix::Ones(1, problem.rowCount())) {}

Whitening::Whitening(const Problem& problem, std::shared_ptr<const Conditioning> conditioning, Matrix rows,
                     double noise, const Vector* weights, const Context& context)
    : conditioning_(std::move(conditioning)), rows_(std::move(rows)) {
  const double leftovers = problem.observations() - problem.rowCount();
  const double logDiagonal = context.sumOverRanges(problem.rowCount(), kLightRange, [&](int begin, int end) {
    const auto part = rows_.middleCols(begin, end - begin);
    return std::isfinite(part.sum()) ? part.bottomRows(1).array().log().sum() : NAN;
  });
  scale_ = std::exp((leftovers * std::log(noise) - 2 * logDiagonal) / problem.observations());
  if (!(scale_ > 0 && scale_ < HUGE_VAL)) throw singularSystem();
  context.parallelRanges(problem.rowCount(), kLightRange, [&](int begin, int end, int) {
    rows_.middleCols(begin, end - begin) *= std::sqrt(scale_);
    for (int r = begin; weights != nullptr && r < end; ++r) rows_.col(r) *= std::sqrt((*weights)[r]);
  });
  leftoverWeight_ = scale_ / noise;
}

Whitening::Whitening(const Whitening& other, const Vector& weights, double scale, const Context& context)
    : conditioning_(other.conditioning_),
      rows_(largeMatrix(other.rows_.rows(), other.rows_.cols())),
      scale_(scale),
      leftoverWeight_(other.leftoverWeight_) {
  context.parallelRanges(countOf(weights), kLightRange, [&](int begin, int end, int) {
    for (int r = begin; r < end; ++r) rows_.col(r) = std::sqrt(weights[r]) * other.rows_.col(r);
  });
}

Vector Whitening::apply(const Vector& values, const Context& context) const {
  const Conditioning& sets = *conditioning_;
  Vector result(values.size());
  context.parallelRanges(sets.rows(), kLightRange, [&](int begin, int end, int) {
    for (int r = begin; r < end; ++r) {
      const int* members = sets.members(r);
      double total = 0;
      for (int j = 0; j < sets.size(); ++j) total += row(r)[j] * values[std::max(members[j], 0)];  // Padding is 0.
      result[r] = total;
    }
  });
  return result;
}

Vector Whitening::transposed(const Vector& values) const {
  const Conditioning& sets = *conditioning_;
  Vector result = Vector::Zero(values.size());
  for (int r = 0; r < sets.rows(); ++r) {
    const int* members = sets.members(r);
    for (int j = 0; j < sets.size(); ++j) result[std::max(members[j], 0)] += row(r)[j] * values[r];
  }
  return result;
}

const Precision& Whitening::precision(const Context& context) const {
  const std::lock_guard lock(mutex_);
  if (precision_) return *precision_;
  const int rows = conditioning_->rows();
  Precision q{std::vector<double>(rows), std::vector<Index>(rows + 1), std::vector<Index>(rows), {}, {}};
  std::vector<float> largest(rows);
  std::vector<PrecisionPart> parts((rows + kRowsInPart - 1) / kRowsInPart);
  std::vector<PrecisionScratch> scratch(context.threads());
  context.parallelRanges(rows, kRowsInPart, [&](int begin, int end, int slot) {
    PrecisionPart& part = parts[begin / kRowsInPart];
    // A row meets about four times as many others as it has neighbours.
    part.column.reserve(static_cast<std::size_t>(end - begin) * (conditioning_->size() - 1) * 4);
    part.value.reserve(part.column.capacity());
    for (int r = begin; r < end; ++r) {
      const Index first = countOf(part.value);
      q.diagonal[r] = appendRow(*this, r, scratch[slot], part);
      q.start[r + 1] = countOf(part.value) - first;
      if (q.start[r + 1] > 0) largest[r] = Eigen::ArrayXf::Map(&part.value[first], q.start[r + 1]).abs().maxCoeff();
    }
  });
  std::partial_sum(q.start.begin(), q.start.end(), q.start.begin());
  q.column = largeVector<int>(q.start.back());
  q.value = largeVector<float>(q.start.back());
  context.parallelRanges(rows, kRowsInPart, [&](int begin, int end, int) {
    placeRows(std::exchange(parts[begin / kRowsInPart], {}), begin, end, largest, q);
  });
  return precision_.emplace(std::move(q));
}

}  // namespace scvc
