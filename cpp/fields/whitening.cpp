#include "fields/whitening.h"

#include <numeric>
#include <tuple>
#include <utility>

namespace scvc {
namespace {

constexpr float kStrongEntry = 0.25F;  // of the largest off the diagonal, in its row or its column

void putStrongFirst(Precision& q, const std::vector<float>& largest) {
  std::vector<std::pair<int, float>> weak;
  for (int r = 0; r < countOf(largest); ++r) {
    weak.resize(std::max<Index>(countOf(weak), q.start[r + 1] - q.start[r]));
    Index next = q.start[r];
    int count = 0;
    for (Index a = q.start[r]; a < q.start[r + 1]; ++a) {
      const auto [column, value] = weak[count] = {q.column[a], q.value[a]};
      q.column[next] = column;
      q.value[next] = value;
      const int strong = static_cast<int>(std::abs(value) > kStrongEntry * std::min(largest[r], largest[column]));
      next += strong;
      count += 1 - strong;
    }
    q.firstWeak.push_back(next);
    for (int i = 0; i < count; ++i) std::tie(q.column[next + i], q.value[next + i]) = weak[i];
  }
}

}  // namespace

Conditioning::Conditioning(const Problem& problem) : size_(1), members_(problem.rowCount()) {
  std::iota(members_.begin(), members_.end(), 0);
  order_ = members_;
  findUsers();
}

Conditioning::Conditioning(int size, std::vector<int> members, std::vector<int> order)
    : size_(size), members_(std::move(members)), order_(std::move(order)) {
  require(size_ <= 256, "at most 255 neighbours");
  findUsers();
}

void Conditioning::findUsers() {
  userStart_.assign(rows() + 1, 0);
  for (const int member : members_) userStart_[member + 1] += member == kNone ? 0 : 1;
  std::partial_sum(userStart_.begin(), userStart_.end(), userStart_.begin());
  users_.resize(userStart_.back());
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
}

Whitening::Whitening(const Problem& problem)
    : conditioning_(std::make_shared<const Conditioning>(problem)), rows_(Matrix::Ones(1, problem.rowCount())) {}

Whitening::Whitening(const Problem& problem, std::shared_ptr<const Conditioning> conditioning, Matrix rows,
                     double noise)
    : conditioning_(std::move(conditioning)), rows_(std::move(rows)) {
  const double leftovers = problem.observations() - problem.rowCount();
  const double logDeterminant = leftovers * std::log(noise) - 2 * rows_.bottomRows(1).array().log().sum();
  scale_ = std::exp(logDeterminant / problem.observations());
  if (!(scale_ > 0 && scale_ < HUGE_VAL) || !std::isfinite(rows_.sum())) throw singularSystem();
  rows_ *= std::sqrt(scale_);
  leftoverWeight_ = scale_ / noise;
}

Whitening::Whitening(const Whitening& plain, const Vector& weights)
    : conditioning_(plain.conditioning_),
      rows_(plain.rows_ * weights.cwiseSqrt().asDiagonal()),
      scale_(plain.scale_),
      leftoverWeight_(plain.leftoverWeight_) {}

Vector Whitening::apply(const Vector& values) const {
  const Conditioning& sets = *conditioning_;
  Vector result(values.size());
  for (int r = 0; r < sets.rows(); ++r) {
    const int* members = sets.members(r);
    double total = 0;
    for (int j = 0; j < sets.size(); ++j) total += row(r)[j] * values[std::max(members[j], 0)];  // Padding is 0.
    result[r] = total;
  }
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
  const Conditioning& sets = *conditioning_;
  Precision q{{}, {0}, {}, {}, {}};
  std::vector<float> largest(sets.rows());
  // A row meets about four times as many others as it has neighbours.
  q.column.reserve(static_cast<std::size_t>(sets.rows()) * sets.size() * 4);
  q.value.reserve(q.column.capacity());
  // Shifted by one, so that padding needs no branch.
  std::vector<double> sums(sets.rows() + 1);
  std::vector<int> lastMet(sets.rows() + 1, -1);
  std::vector<int> met(sets.rows() + 2);
  std::vector<float> entries(sets.rows());
  for (int r = 0; r < sets.rows(); ++r) {
    context.checkpoint();
    int count = 0;
    lastMet[0] = lastMet[r + 1] = r;
    sets.forEachUser(r, [&](int user, int place) {
      const int* members = sets.members(user);
      const double* w = row(user);
      const double own = w[place];
      for (int j = 0; j < sets.size(); ++j) {
        const int other = members[j] + 1;
        sums[other] += own * w[j];
        met[count] = other;
        count += std::exchange(lastMet[other], r) != r ? 1 : 0;
      }
    });
    float most = 0;
    q.diagonal.push_back(std::exchange(sums[r + 1], 0));
    for (int i = 0; i < count; ++i) {
      entries[i] = static_cast<float>(std::exchange(sums[met[i]--], 0));
      most = std::max(most, std::abs(entries[i]));
    }
    largest[r] = most;
    q.column.insert(q.column.end(), met.begin(), met.begin() + count);
    q.value.insert(q.value.end(), entries.begin(), entries.begin() + count);
    q.start.push_back(q.start.back() + count);
  }
  putStrongFirst(q, largest);
  return precision_.emplace(std::move(q));
}

}  // namespace scvc
