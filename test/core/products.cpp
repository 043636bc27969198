#include "algebra.h"
#include "check.h"
#include "data.h"

namespace scvc::checks {

// The sizes fall on each side of every register's width, of each tile's, and of the limit for unpacked products.
void checkProducts() {
  Draws draws(13);
  const auto drawn = [&](Index rows, Index columns) {
    Matrix matrix(rows, columns);
    for (double& value : matrix.reshaped()) value = draws.centred();
    return matrix;
  };
  for (const Index rows : {1, 2, 3, 4, 7, 8, 9, 12, 16, 17, 24, 43, 900}) {
    for (const Index columns : {1, 2, 3, 4, 5, 6, 7, 11}) {
      const Index depth = rows > 100 ? 30 : draws.below(20);
      const Matrix a = drawn(rows, depth);
      const Matrix b = drawn(depth, columns);
      const Matrix turned = b.transpose();
      std::vector<OuterProduct> terms;
      for (Index i = 0; i < depth; ++i) terms.push_back({a.col(i).data(), turned.col(i).data()});
      // The margin around the product must stay as it is.
      const Matrix before = drawn(rows + 2, columns + 2);
      Matrix expected = before;
      expected.block(1, 1, rows, columns) -= 0.5 * times(a, b);
      std::vector<Matrix> results(4, before);
      dense::addProduct(results[0].block(1, 1, rows, columns), -0.5, a, b);
      dense::addInner(results[1].block(1, 1, rows, columns), -0.5, Matrix(a.transpose()), b);
      dense::addOuter(results[2].block(1, 1, rows, columns), -0.5, a, turned);
      dense::addOuters(results[3].block(1, 1, rows, columns), -0.5, terms);
      for (const Matrix& result : results) expectNear(result, expected, 1e-13, "the product");
    }
  }
}

}  // namespace scvc::checks
