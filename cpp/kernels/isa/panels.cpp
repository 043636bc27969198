// Matrix-vector products on packed panels, and this instruction set's table.
#include "kernels/isa/isa.h"

namespace scvc::SCVC_ISA {
namespace {

// A panel interleaves its rows register by register, so it is read in one stream.
inline void dots(const double* panel, int width, const double* x, double* out) {
  Pack sums[kPanelRows];
  for (Pack& total : sums) total = splat(0);
  for (int j = 0; j < width; j += kLanes) {
    const Pack part = load(x + j);
    for (int r = 0; r < kPanelRows; ++r) sums[r] = fused(load(panel + j * kPanelRows + r * kLanes), part, sums[r]);
  }
  for (int r = 0; r < kPanelRows; ++r) out[r] = sum(sums[r]);
}

inline void addRows(const double* panel, int width, const double* weights, double* y) {
  Pack scales[kPanelRows];
  for (int r = 0; r < kPanelRows; ++r) scales[r] = splat(weights[r]);
  for (int j = 0; j < width; j += kLanes) {
    Pack total = load(y + j);
    for (int r = 0; r < kPanelRows; ++r) total = fused(load(panel + j * kPanelRows + r * kLanes), scales[r], total);
    store(y + j, total);
  }
}

}  // namespace

void applyInverse(const double* t, int size, const double* x, double* y) {
  for (int j = 0; j < size; j += kLanes) store(y + j, splat(0));
  for (int row = 0; row < size; row += kPanelRows) {
    const int width = wholePacks(row + kPanelRows);
    double weights[kPanelRows];
    dots(t, width, x, weights);
    addRows(t, width, weights, y);
    t += width * kPanelRows;
  }
}

void subtractProduct(const double* m, int rows, int columns, const double* x, double* y) {
  const int width = wholePacks(columns);
  for (int row = 0; row < rows; row += kPanelRows, m += width * kPanelRows) {
    double products[kPanelRows];
    dots(m, width, x, products);
    for (int r = 0; r < kPanelRows; ++r) y[row + r] -= products[r];
  }
}

void subtractTransposed(const double* m, int rows, int columns, const double* x, double* y) {
  const int width = wholePacks(columns);
  for (int row = 0; row < rows; row += kPanelRows, m += width * kPanelRows) {
    double weights[kPanelRows];
    for (int r = 0; r < kPanelRows; ++r) weights[r] = -x[row + r];
    addRows(m, width, weights, y);
  }
}

#define SCVC_QUOTE(name) #name
#define SCVC_NAME(name) SCVC_QUOTE(name)

extern const Kernels kTable;
const Kernels kTable{SCVC_NAME(SCVC_ISA),
                     kLanes,
                     addProduct,
                     addInner,
                     addOuter,
                     addOuters,
                     invertCholesky,
                     dots,
                     fillDesigns,
                     applyInverse,
                     subtractProduct,
                     subtractTransposed,
                     passPiece,
                     whiten,
                     score,
                     inform,
                     krige,
                     covary,
                     sweepCuts};

}  // namespace scvc::SCVC_ISA
