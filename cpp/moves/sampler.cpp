#include "moves/sampler.h"

namespace scvc {

Sampler::Sampler(const Trial& trial)
    : trial_(trial),
      problem_(trial.problem()),
      graph_(*trial.study().graph),
      partition_(trial.partition()),
      q_(trial.whitening().precision(trial.study().context)),
      gradient_(trial.whitening().transposed(trial.fit().whitened())),
      awake_(problem_.sites()) {
  const std::vector<int>& pairs = graph_.pairs();
  for (int k = 0; k < problem_.terms(); ++k) {
    for (int e = 0; trial.clusters(k) > 1 && e < graph_.edges(); ++e) {
      if (partition_[k][pairs[2 * e]] != partition_[k][pairs[2 * e + 1]])
        awake_[pairs[2 * e]] = awake_[pairs[2 * e + 1]] = 1;
    }
  }
}

void Sampler::sweep(Random& random) {
  std::vector<int> bordered;
  for (int k = 0; k < problem_.terms(); ++k) {
    if (trial_.clusters(k) > 1) bordered.push_back(k);
  }
  std::vector<int> terms;
  for (int site = 0; site < problem_.sites(); ++site) {
    if (awake_[site] == 0) continue;
    // The terms in which its neighbours disagree. That does not depend on the site's own clusters.
    terms.clear();
    for (const int k : bordered) {
      int all = -1;
      int any = 0;
      graph_.forEachNeighbor(site, [&, labels = partition_[k].data()](int other, double) {
        all &= labels[other];
        any |= labels[other];
      });
      if (all != any) terms.push_back(k);
    }
    for (const int& k : terms) redraw(site, &k, 1, random);
    if (terms.size() > 1) redraw(site, terms.data(), countOf(terms), random);
  }
  trial_.study().context.checkpoint();
}

bool Sampler::alike(int site, int other, const int* terms, int count) const {
  int differences = 0;
  for (int i = 0; i < count; ++i) differences |= partition_[terms[i]][site] ^ partition_[terms[i]][other];
  return differences == 0;
}

void Sampler::offer(int site, int donor, const int* terms, int count) {
  const auto rows = problem_.rows(site);
  shifts_.setZero(rows.cols());
  for (const int* k = terms; k != terms + count; ++k) {
    const double change = surface(*k, partition_[*k][donor], site) - surface(*k, partition_[*k][site], site);
    for (Index j = 0; j < rows.cols(); ++j) shifts_[j] += rows(*k, j) * change;
  }
}

// The choices are its neighbours' clusters. A site whose own are not among them stays, since it could not come back.
void Sampler::redraw(int site, const int* terms, int count, Random& random) {
  donors_.clear();
  int own = -1;
  graph_.forEachNeighbor(site, [&](int other, double) {
    if (std::any_of(donors_.begin(), donors_.end(), [&](int donor) { return alike(donor, other, terms, count); }))
      return;
    if (alike(site, other, terms, count)) own = countOf(donors_);
    donors_.push_back(other);
  });
  if (own < 0) return;

  const int first = problem_.firstRow(site);
  const int rows = problem_.firstRow(site + 1) - first;
  energies_.clear();
  for (const int donor : donors_) {
    double squares = 0;
    if (donor != donors_[own]) {
      offer(site, donor, terms, count);
      for (int j = 0, r = first; j < rows; ++j, ++r) {
        squares += shifts_[j] * (q_.diagonal[r] * shifts_[j] - 2 * gradient_[r]);
        for (Index a = q_.start[r]; rows > 1 && a < q_.start[r + 1]; ++a) {
          if (problem_.siteOf(q_.column[a]) == site)
            squares += shifts_[j] * q_.value[a] * shifts_[q_.column[a] - first];
        }
      }
    }
    double cut = 0;
    for (const int* k = terms; k != terms + count; ++k) {
      graph_.forEachNeighbor(site, [&, labels = partition_[*k].data()](int other, double weight) {
        cut += labels[other] != labels[donor] ? weight : 0;
      });
    }
    energies_.push_back(squares / trial_.variance() + trial_.study().settings.moveEdgeCost * cut);
  }

  const double least = *std::min_element(energies_.begin(), energies_.end());
  double total = 0;
  for (double& energy : energies_) energy = total += std::exp((least - energy) / 2);
  const auto chosen =
      std::upper_bound(energies_.begin(), energies_.end() - 1, total * uniform(random)) - energies_.begin();
  if (chosen == own) return;
  offer(site, donors_[chosen], terms, count);
  for (int j = 0; j < rows; ++j) q_.subtractColumn(first + j, shifts_[j], gradient_);
  for (const int* k = terms; k != terms + count; ++k) partition_[*k][site] = partition_[*k][donors_[chosen]];
  graph_.forEachNeighbor(site, [&](int other, double) { awake_[other] = 1; });
}

void Sampler::tally(Cuts& cuts) const {
  ++cuts.partitions;
  const std::vector<int>& pairs = graph_.pairs();
  for (int k = 0; k < problem_.terms(); ++k) {
    const Labels& labels = partition_[k];
    for (int e = 0; trial_.clusters(k) > 1 && e < graph_.edges(); ++e) {
      const int from = pairs[2 * e];
      const int to = pairs[2 * e + 1];
      if (labels[from] == labels[to]) continue;
      ++cuts.count(k, e);
      const Matrix& alpha = trial_.surfaces().alpha[k];
      cuts.jump(k, e) +=
          (alpha.col(labels[to]) - alpha.col(labels[from])).dot(problem_.basis(from) + problem_.basis(to)) / 2;
    }
  }
}

Cuts countCuts(const Trial& trial, int sweeps, Random& random) {
  Cuts cuts(trial.study());
  if (trial.borders().empty()) {
    cuts.partitions = sweeps;
    return cuts;
  }
  Sampler sampler(trial);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    sampler.sweep(random);
    sampler.tally(cuts);
  }
  return cuts;
}

}  // namespace scvc
