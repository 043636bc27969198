#pragma once

#include "kernels/isa/neighborhoods.h"

namespace scvc::SCVC_ISA {

// Places that lie together have most of their rows in common. So the covariances among all those rows are computed
// once, and each neighbourhood looks its own up.
class SharedPairs {
 public:
  static constexpr int kPlaces = 32;

  SharedPairs(const FieldView& field, int size)
      : field_(field),
        size_(size),
        most_(wholePacks(7 * size / 2)),
        rows_(new int[most_]),
        positions_(new int[kPlaces * size]),
        table_(new double[most_ * most_]),
        packed_(field, most_ / kLanes, 1) {}

  // Takes as many of the `count` places as have few enough rows among them, in whole registers unless it takes all.
  // Returns how many that is.
  int share(const int* members, int count) {
    count = count < kPlaces ? count : kPlaces;
    for (short& slot : slots_) slot = -1;
    int places = 0;
    int distinct = 0;
    for (int known = 0; places < count; distinct = known) {
      const int end = places + kLanes < count ? places + kLanes : count;
      for (int i = places * size_; i < end * size_ && known >= 0; ++i) positions_[i] = find(members[i], known);
      if (known < 0) break;
      places = end;
    }
    // Looking a pair up costs about a quarter of computing it.
    if (4 * distinct * distinct >= 3 * places * size_ * size_) return 0;
    tabulate(distinct);
    return places;
  }

  // Fills the matrix below its diagonal, for the places from `first`. Lanes past the `last` repeat it.
  void lookUp(int first, int last, PackMatrix& matrix) const {
    for (int i = 1; i < size_; ++i) {
      Pack* out = matrix[i];
      for (int l = 0; l < kLanes; ++l) {
        const int* positions = positions_.get() + (first + l < last ? first + l : last) * size_;
        const double* row = table_.get() + positions[i] * most_;
        for (int j = 0; j < i; ++j) lane(out[j], l) = row[positions[j]];
      }
    }
  }

 private:
  static constexpr unsigned kSlotBits = 12;
  static constexpr unsigned kSlots = 1U << kSlotBits;

  // A new row is added. If there is no room, `known` becomes −1.
  int find(int row, int& known) {
    unsigned slot = static_cast<unsigned>(row) * 2654435761U >> (32 - kSlotBits);
    while (slots_[slot] >= 0 && rows_[slots_[slot]] != row) slot = (slot + 1) % kSlots;
    if (slots_[slot] >= 0) return slots_[slot];
    if (known == most_) return known = -1;
    rows_[known] = row;
    return slots_[slot] = static_cast<short>(known++);
  }

  const double* record(int position) const {
    return field_.records + static_cast<Index>(rows_[position]) * (kLoadingsAt + kPerTerm * field_.terms);
  }

  // The rows lie across the lanes, and meet one row at a time in every lane.
  void tabulate(int count) {
    const int spare = most_ / kLanes;
    for (int i = 0; i < wholePacks(count); ++i) packed_.place(i / kLanes, i % kLanes, record(i < count ? i : 0));
    for (int pack = 0; pack * kLanes < count; ++pack) packed_.prepare(pack);
    for (int i = 0; i < count; ++i) {
      packed_.placeInAll(spare, record(i));
      packed_.prepare(spare);
      packed_.fillRow(spare, i / kLanes + 1);
      double* row = table_.get() + i * most_;
      for (int j = 0; j <= i; j += kLanes) store(row + j, packed_.matrix()[spare][j / kLanes]);
      for (int j = 0; j < i; ++j) table_[j * most_ + i] = row[j];
    }
  }

  const FieldView& field_;
  int size_;
  int most_;                          // distinct rows
  std::unique_ptr<int[]> rows_;       // of the problem
  std::unique_ptr<int[]> positions_;  // of each place's members, among those
  std::unique_ptr<double[]> table_;
  short slots_[kSlots];  // positions, by a hash of the row
  Neighborhoods packed_;
};

}  // namespace scvc::SCVC_ISA
