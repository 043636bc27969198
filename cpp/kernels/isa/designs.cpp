// Products with the basis, at scattered sites.
#include "kernels/isa/isa.h"

namespace scvc::SCVC_ISA {
namespace {

constexpr int kMostMembers = 256;

struct Members {
  int count = 0;
  const double* entries;
  const double* values[kMostMembers];
  const double* basis[kMostMembers];
};

// Two registers of the basis, from `first` and from `second`, for some terms. They may overlap.
template <int kTerms>
void fillTile(const Members& members, int term, int first, int second, double* design, int size) {
  Pack upper[kTerms];
  Pack lower[kTerms];
  for (int k = 0; k < kTerms; ++k) upper[k] = lower[k] = splat(0);
  for (int j = 0; j < members.count; ++j) {
    const Pack above = splat(members.entries[j]) * load(members.basis[j] + first);
    const Pack below = splat(members.entries[j]) * load(members.basis[j] + second);
    for (int k = 0; k < kTerms; ++k) {
      upper[k] = fused(above, splat(members.values[j][term + k]), upper[k]);
      lower[k] = fused(below, splat(members.values[j][term + k]), lower[k]);
    }
  }
  for (int k = 0; k < kTerms; ++k) {
    store(design + (term + k) * size + first, upper[k]);
    store(design + (term + k) * size + second, lower[k]);
  }
}

void fillTerms(const Members& members, int terms, int size, double* design) {
  for (int at = 0; at < size; at += 2 * kLanes) {
    const int first = at + kLanes > size ? size - kLanes : at;
    const int second = at + 2 * kLanes > size ? size - kLanes : at + kLanes;
    int k = 0;
    for (; k + 4 <= terms; k += 4) fillTile<4>(members, k, first, second, design, size);
    if (terms - k == 3) fillTile<3>(members, k, first, second, design, size);
    if (terms - k == 2) fillTile<2>(members, k, first, second, design, size);
    if (terms - k == 1) fillTile<1>(members, k, first, second, design, size);
  }
}

// Of a column times a function of the basis, or for −1, of the column alone.
double entryOf(const Members& members, int column, int function) {
  double total = 0;
  for (int j = 0; j < members.count; ++j)
    total += members.entries[j] * members.values[j][column] * (function < 0 ? 1 : members.basis[j][function]);
  return total;
}

}  // namespace

void fillDesigns(const DesignBatch& batch) {
  const int size = batch.basisSize;
  Members members;
  members.count = batch.size;
  double* design = batch.designs;
  for (int i = 0; i < batch.count; ++i) {
    const Index first = static_cast<Index>(batch.rows[i]) * batch.size;
    members.entries = batch.entries + first;
    for (int j = 0; j < batch.size; ++j) {
      const Index member = batch.members[first + j] < 0 ? 0 : batch.members[first + j];  // Padding weighs 0.
      members.values[j] = batch.values + member * batch.width;
      members.basis[j] = batch.basis + static_cast<Index>(batch.siteOf[member]) * size;
    }
    if (size >= kLanes) fillTerms(members, batch.terms, size, design);
    for (int e = 0; size < kLanes && e < batch.terms * size; ++e) design[e] = entryOf(members, e / size, e % size);
    design += batch.terms * size;
    for (int column = batch.terms; column < batch.width; ++column) *design++ = entryOf(members, column, -1);
  }
}

void dots(const OuterProduct* pairs, int count, int size, double* products) {
  const int whole = size / kLanes * kLanes;
  // The last register is moved back, and its lanes that were counted already are masked.
  double fresh[kLanes];
  for (int l = 0; l < kLanes; ++l) fresh[l] = size - kLanes + l >= whole ? 1 : 0;
  for (int i = 0; i < count; ++i) {
    const auto [u, v] = pairs[i];
    if (whole == 0) {
      products[i] = 0;
      for (int l = 0; l < size; ++l) products[i] += u[l] * v[l];
      continue;
    }
    Pack total = load(u + size - kLanes) * load(v + size - kLanes) * load(fresh);
    for (int l = 0; l < whole; l += kLanes) total = fused(load(u + l), load(v + l), total);
    products[i] = sum(total);
  }
}

}  // namespace scvc::SCVC_ISA
