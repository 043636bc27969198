#include "algebra.h"
#include "check.h"
#include "field_case.h"

namespace scvc::checks {
namespace {

// Blocks of several sizes, some of them empty, with about `degree` links each.
void expectBlockCholesky(int count, int widest, double degree, Draws& draws) {
  std::vector<int> sizes;
  std::vector<Index> start{0};
  for (int i = 0; i < count; ++i) start.push_back(start.back() + sizes.emplace_back(draws.below(widest + 1)));
  Matrix whole = Matrix::Zero(start.back(), start.back());
  const auto blockOf = [&](const Matrix& of, int i, int j) { return of.block(start[i], start[j], sizes[i], sizes[j]); };
  std::vector<std::pair<int, int>> links;
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j <= i; ++j) {
      if (j < i && draws.uniform() > degree / count) continue;
      links.emplace_back(i, j);
      for (double& value : whole.block(start[i], start[j], sizes[i], sizes[j]).reshaped()) value = draws.centred();
    }
  }
  whole += Matrix(whole.transpose());
  whole.diagonal() = whole.cwiseAbs().rowwise().sum().array() + 0.1;
  std::vector<std::pair<int, int>> offDiagonal;
  std::copy_if(links.begin(), links.end(), std::back_inserter(offDiagonal),
               [](auto link) { return link.first != link.second; });
  BlockCholesky system(sizes, offDiagonal, Context());
  for (const auto& [i, j] : links) system.set(i, j, blockOf(whole, i, j));
  expect(system.factor(Context()), "a factor");
  expectNear(system.logDeterminant(), logDeterminantOf(whole), 1e-10, "the determinant");

  Vector right(whole.rows());
  for (double& value : right) value = draws.centred();
  const auto applied = [&](void (BlockCholesky::*solve)(std::vector<Vector>&) const) {
    std::vector<Vector> parts(count);
    for (int i = 0; i < count; ++i) parts[i] = right.segment(start[i], sizes[i]);
    (system.*solve)(parts);
    Vector result(right.size());
    for (int i = 0; i < count; ++i) result.segment(start[i], sizes[i]) = parts[i];
    return result;
  };
  const Matrix inverse = inverseOf(whole);
  expectNear(applied(&BlockCholesky::solve), times(inverse, right), 1e-10, "a solution");
  const Vector draw = applied(&BlockCholesky::solveUpper);
  expectNear(sandwich(draw, whole, draw)(0), right.squaredNorm(), 1e-10, "a draw's length");

  system.invert(Context());
  for (const auto& [i, j] : links) expect(system.has(i, j), "every link on the pattern");
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) {
      if (system.has(i, j) && sizes[i] * sizes[j] > 0)
        expectNear(system.get(i, j), blockOf(inverse, i, j), 1e-10, "a block of the inverse");
    }
  }
}

}  // namespace

void checkBlockCholesky() {
  Draws draws(41);
  for (const double degree : {0.0, 1.0, 2.5, 8.0}) {
    expectBlockCholesky(100, 4, degree, draws);
    expectBlockCholesky(24, 24, degree, draws);
  }
}

void checkMergedEquations() {
  Draws draws(42);
  const FieldCase example(7, kRepeatedRows);
  const Trial trial = example.trial(example.study->borderless());
  const Problem& problem = trial.problem();
  NormalEquations equations = trial.equations();
  Partition partition = trial.partition();
  for (int round = 0; round < 30; ++round) {
    Labels& labels = partition[draws.below(problem.terms())];
    const int taken = draws.below(5);
    const int taker = draws.below(5);
    // A merge, then a cluster that loses its sites to two others, then a few sites that move.
    for (int& label : labels) {
      if (round % 3 < 2 && label == taken) label = (taker + round % 3 * draws.below(2)) % 5;
      if (round % 3 == 2 && draws.uniform() < 0.1) label = draws.below(5);
    }
    equations.assign(partition, Context());
    const NormalEquations fresh(example.study->problem, equations.whitening(), partition, Context());
    for (const auto& [clusters, block] : fresh.blocks()) expect(equations.blocks().count(clusters) == 1, "every block");
    for (const auto& [clusters, block] : equations.blocks()) {
      const auto found = fresh.blocks().find(clusters);
      expect(found != fresh.blocks().end() || clusters.first != clusters.second, "no cluster without sites");
      const auto expected = found != fresh.blocks().end() ? found->second : fresh.emptyBlock(clusters);
      expectNear(block.gram, expected.gram, 1e-9, "a block");
      if (clusters.first == clusters.second) expectNear(block.right, expected.right, 1e-9, "its right side");
      expectNear(block.mass, expected.mass, 1e-12, "its mass");
    }
  }
}

}  // namespace scvc::checks
