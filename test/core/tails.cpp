#include "score/tails.h"

#include "check.h"
#include "field_case.h"

namespace scvc::checks {
namespace {

Vector evenSquares(int rows, Draws& draws) {
  Vector squares(rows);
  for (double& square : squares) square = 0.5 + draws.uniform();
  return squares;
}

// The grid's rows with equal weights, and the response in another unit.
Study inUnit(const FieldCase& example, double unit) {
  Data data = example.disc.data;
  const int width = data.input.terms + data.input.globals + 1;
  for (int row = 1; row <= data.rows(); ++row) data.input.values[row * width - 1] *= unit;
  return example.study->on(data.problem());
}

}  // namespace

void checkTails() {
  constexpr int kSide = 24;
  const FieldCase example(kSide, kSingleRows, false);
  Study study = inUnit(example, 1);
  const Vector ones = Vector::Ones(kSide * kSide);
  const auto at = [](int column, int row) { return row * kSide + column; };
  Draws draws(18);
  Vector squares = evenSquares(kSide * kSide, draws);
  for (int row = 0; row < 8; ++row) squares.segment(at(0, row), 8) *= 25;
  const int calm = at(20, 3);
  const int rough = at(2, 2);
  const int wild = at(17, 17);
  squares[calm] = squares[rough] = squares[wild + 1] = 1;
  squares[wild] = 400;

  const Tails tails = fitTails(study, squares);
  const Vector& weights = tails.weights;
  expectNear(weights.array().log().sum(), 0, 1e-9, "the log of the weights' product");
  expect(weights[wild] < weights[calm] / 10, "a wild row to count for little");
  expect(weights[wild + 1] > weights[calm] / 4, "its neighbour to count still");
  expect(weights[rough] < weights[calm] / 8, "a rough place to count for little, even where a row fits");

  for (const double unit : {1e-9, 1e9}) {
    const Tails scaled = fitTails(inUnit(example, unit), unit * unit * squares);
    expectNear(scaled.weights, weights, 1e-9, "the weights in another unit");
    expectNear(scaled.cost, tails.cost, 1e-9, "the cost in another unit");
  }
  for (const double square : {0.0, 3.0})
    expectNear(fitTails(study, square * ones).weights, ones, 1e-9, "the weights of equal squares");

  study.leastNoise = 0.7;
  const Vector milder = fitTails(study, squares).weights;
  expect(milder[rough] / milder[calm] > 2 * weights[rough] / weights[calm], "less drift where some noise is fixed");
  study.leastNoise = 1;
  const Tails fixed = fitTails(study, squares);
  expect(fixed.weights == ones && fixed.cost == 0, "normal errors where all the noise is fixed");
}

void checkStudentCost() {
  FieldCase example(4, kRepeatedRows, false);
  const double df = example.settings.tailDf = 5;
  example.settings.steadyShare = 0;
  example.settings.driftPasses = 2000;  // which leaves one scale s for the whole map
  Draws draws(19);
  Vector squares = evenSquares(example.problem().rowCount(), draws);
  squares.head(2) << 0, 30;
  const Tails tails = fitTails(*example.study, squares);

  // A weight goes as 1 / (ν s² + square), so two of them give s².
  const double scale = squares[1] / (tails.weights[0] / tails.weights[1] - 1) / df;
  double normal = tails.cost;
  double student = 0;
  for (Index r = 0; r < squares.size(); ++r) {
    const double z2 = squares[r] / scale;
    const double u = tails.weights[r] / tails.weights[0] * (df + 1) / df;
    normal += u * z2 - std::log(u);
    student += 1 + (df + 1) * std::log((df + z2) / (df + 1));  // −2 log of the density, and 1 at z = 1
  }
  expectNear(normal, student, 1e-9, "the weighted normal score");
}

}  // namespace scvc::checks
