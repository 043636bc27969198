#pragma once

#include <vector>

#include "problem.h"
#include "support/buffer.h"

namespace scvc {

// A connected run of sites that hangs from one separator and leads to at most one more.
struct Piece {
  int sites = 0;
  int rows = 0;
  bool hasBottom = false;
  std::size_t firstNode = 0;  // also indexes the basis, the responses and the state
  std::size_t firstRow = 0;   // rows are padded, piece by piece
  bool rowEach = true;

  int nodes() const { return sites + (hasBottom ? 1 : 0); }
};

// Separators form a tree of their own, stored in preorder. Each owns the piece above it, and the dead ends below it.
struct Separator {
  int site = 0;
  int parent = -1;
  int end = 0;  // one past its last descendant
  int degree = 0;
  int firstPiece = 0;
  int endPiece = 0;
};

// The tree cut into pieces, with each piece's data stored contiguously, parents first.
class Dissection {
 public:
  Dissection(const Problem& problem, int pieceRows, const Context& context);

  Shape shape{};
  std::vector<Separator> separators;
  std::vector<Piece> pieces;
  std::vector<Node> nodes;
  std::vector<int> nodeSite;
  std::size_t paddedRows = 0;
  Buffer basis;   // nodes × stride
  Buffer values;  // paddedRows × (p + q + 1)

  template <class Visit>
  void forEachChild(int separator, const Visit& visit) const {
    for (int child = separator + 1; child < separators[separator].end; child = separators[child].end) visit(child);
  }

 private:
  void addPiece(const Problem& problem, const std::vector<int>& sites, int bottom, std::vector<int>& workRow);
  void copyData(const Problem& problem, const Context& context);
};

// An order of work on the separators: a small trunk, and branches that threads take whole. A separator always sums
// its children in the same order, so the result does not depend on the schedule.
class Schedule {
 public:
  Schedule(const Dissection& dissection, int threads);

  // Calls descend(s) after its parent's, then work(s, slot), then ascend(s) after its children's.
  template <class Descend, class Work, class Ascend>
  void run(const Context& context, const Descend& descend, const Work& work, const Ascend& ascend) const {
    for (const int s : trunk_) descend(s);
    context.parallelFor(countOf(branches_) + countOf(trunk_), [&](int task, int slot) {
      if (task >= countOf(branches_)) return work(trunk_[task - branches_.size()], slot);
      const int first = branches_[task];
      for (int s = first; s < separators_[first].end; ++s) {
        context.checkpoint();
        descend(s);
        work(s, slot);
        // As soon as a subtree is complete, while its matrices are still in cache.
        for (int t = s; t >= first && separators_[t].end == s + 1; t = separators_[t].parent) ascend(t);
      }
    });
    for (auto s = trunk_.rbegin(); s != trunk_.rend(); ++s) ascend(*s);
  }

 private:
  const std::vector<Separator>& separators_;
  std::vector<int> trunk_;
  std::vector<int> branches_;  // heaviest first
};

}  // namespace scvc
