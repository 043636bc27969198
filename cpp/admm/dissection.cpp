#include "admm/dissection.h"

#include <utility>

namespace scvc {
namespace {

// Walking up, a site separates when the piece below it would grow too large, or would touch two separators.
std::vector<bool> chooseSeparators(const Problem& problem, int pieceRows) {
  const Tree& tree = problem.tree();
  std::vector<bool> separates(problem.sites());
  std::vector<int> size(problem.sites());
  std::vector<int> touched(problem.sites());
  for (auto site = tree.order.rbegin(); site != tree.order.rend(); ++site) {
    const int parent = tree.parent[*site];
    size[*site] += std::max(1, static_cast<int>(problem.rows(*site).cols()));
    separates[*site] = parent < 0 || size[*site] > pieceRows || touched[*site] > 1;
    if (parent < 0) break;
    size[parent] += separates[*site] ? 0 : size[*site];
    touched[parent] += separates[*site] ? 1 : touched[*site];
  }
  return separates;
}

struct Children {
  explicit Children(const Tree& tree) : order(tree.order), first(order.size()), count(order.size()) {
    for (int i = countOf(order) - 1; i > 0; --i) {
      first[tree.parent[order[i]]] = i;
      ++count[tree.parent[order[i]]];
    }
  }

  const std::vector<int>& order;
  std::vector<int> first;
  std::vector<int> count;
};

struct Branch {
  std::vector<int> sites;
  int bottom = -1;
  int top = -1;
};

// Breadth first, so that neighbours in memory seldom wait for each other's results.
Branch growBranch(int start, int top, const Children& children, const std::vector<bool>& separates) {
  Branch branch{{}, -1, top};
  const auto reach = [&](int site) {
    if (separates[site]) {
      branch.bottom = site;
    } else {
      branch.sites.push_back(site);
    }
  };
  reach(start);
  for (std::size_t head = 0; head < branch.sites.size(); ++head) {
    const int site = branch.sites[head];
    for (int c = 0; c < children.count[site]; ++c) reach(children.order[children.first[site] + c]);
  }
  return branch;
}

}  // namespace

Dissection::Dissection(const Problem& problem, int pieceRows, const Context& context) {
  const int lanes = std::max(4, kernels().lanes);
  shape = {problem.terms(), problem.globals(), problem.basisSize(), problem.freeSize(),
           (problem.basisSize() + lanes - 1) / lanes * lanes};
  const std::vector<bool> separates = chooseSeparators(problem, pieceRows);
  const Children children(problem.tree());
  std::vector<int> workRow(problem.sites(), kTopRow);
  std::vector<Branch> pending{{{}, problem.tree().order[0], -1}};
  while (!pending.empty()) {
    context.checkpoint();
    const Branch above = std::move(pending.back());
    pending.pop_back();
    const int index = countOf(separators);
    const int site = above.bottom;
    const int firstPiece = countOf(pieces);
    if (above.top >= 0) addPiece(problem, above.sites, site, workRow);
    for (int c = 0; c < children.count[site]; ++c) {
      Branch below = growBranch(children.order[children.first[site] + c], index, children, separates);
      if (below.bottom >= 0) {
        pending.push_back(std::move(below));
      } else {
        addPiece(problem, below.sites, -1, workRow);
      }
    }
    const int degree = children.count[site] + (above.top >= 0 ? 1 : 0);
    separators.push_back({site, above.top, index + 1, degree, firstPiece, countOf(pieces)});
  }
  for (int s = countOf(separators) - 1; s > 0; --s) {
    Separator& parent = separators[separators[s].parent];
    parent.end = std::max(parent.end, separators[s].end);
  }
  copyData(problem, context);
}

void Dissection::addPiece(const Problem& problem, const std::vector<int>& sites, int bottom,
                          std::vector<int>& workRow) {
  Piece piece{countOf(sites), 0, bottom >= 0, nodes.size(), paddedRows};
  for (int i = 0; i < piece.nodes(); ++i) {
    const int site = i < piece.sites ? sites[i] : bottom;
    const int rows = i < piece.sites ? static_cast<int>(problem.rows(site).cols()) : 0;
    if (i < piece.sites) workRow[site] = kFirstRow + i;
    nodes.push_back({workRow[problem.tree().parent[site]], kZeroRow, kZeroRow, rows});
    nodeSite.push_back(site);
    piece.rows += rows;
    if (i < piece.sites && rows != 1) piece.rowEach = false;
  }
  std::vector<bool> summed(piece.nodes() + kFirstRow);
  for (int i = piece.nodes() - 1; i >= 0; --i) {
    Node& node = nodes[piece.firstNode + i];
    if (summed[kFirstRow + i]) node.ownSum = kFirstRow + i;
    if (summed[node.parent]) node.parentSum = node.parent;
    summed[node.parent] = true;
  }
  paddedRows += padded(piece.rows);
  pieces.push_back(piece);
}

void Dissection::copyData(const Problem& problem, const Context& context) {
  basis = Buffer(nodes.size() * shape.stride);
  values = Buffer(paddedRows * problem.width());
  context.parallelFor(countOf(pieces), [&](int index, int /*slot*/) {
    const Piece& piece = pieces[index];
    double* row = values.data() + piece.firstRow * problem.width();
    for (std::size_t node = piece.firstNode; node < piece.firstNode + piece.sites; ++node) {
      std::copy_n(problem.basis(nodeSite[node]).data(), shape.basisSize, basis.data() + node * shape.stride);
      const auto rows = problem.rows(nodeSite[node]);
      row = std::copy_n(rows.data(), rows.size(), row);
    }
  });
}

Schedule::Schedule(const Dissection& dissection, int threads) : separators_(dissection.separators) {
  // A separator costs about as much as 40 sites.
  const auto weight = [&](int s) {
    const int last = separators_[separators_[s].end - 1].endPiece;
    const auto nodeAt = [&](int piece) {
      return piece < countOf(dissection.pieces) ? dissection.pieces[piece].firstNode : dissection.nodes.size();
    };
    return nodeAt(last) - nodeAt(separators_[s].firstPiece) + 40 * static_cast<std::size_t>(separators_[s].end - s);
  };
  const std::size_t limit = threads > 1 ? weight(0) / (2 * static_cast<std::size_t>(threads)) : weight(0);
  for (int s = 0; s < countOf(separators_);) {
    if (weight(s) > limit) {
      trunk_.push_back(s++);
    } else {
      branches_.push_back(s);
      s = separators_[s].end;
    }
  }
  std::sort(branches_.begin(), branches_.end(), [&](int a, int b) { return weight(a) > weight(b); });
}

}  // namespace scvc
