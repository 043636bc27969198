#pragma once

#include "gwr/site_tree.h"

namespace scvc::gwr {

// From the user's coordinates to places: degrees to radians on the sphere, and otherwise (value − origin) / scale.
class Chart {
 public:
  Chart(bool sphere, std::vector<double> origin, std::vector<double> scale)
      : sphere_(sphere), origin_(std::move(origin)), scale_(std::move(scale)) {
    require(origin_.size() >= 2 && scale_.size() >= 2, "an origin and a scale for each axis");
  }

  bool sphere() const { return sphere_; }

  std::vector<Place> places(const std::vector<double>& x, const std::vector<double>& y) const {
    require(x.size() == y.size(), "two coordinates for each place");
    std::vector<Place> result(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
      result[i] =
          sphere_ ? onSphere(x[i], y[i]) : Place{(x[i] - origin_[0]) / scale_[0], (y[i] - origin_[1]) / scale_[1]};
      require(std::abs(result[i][0]) < 1e120 && std::abs(result[i][1]) < 1e120, "finite coordinates");
    }
    return result;
  }

 private:
  // One spelling for each place, as when rows are sorted into sites.
  static Place onSphere(double longitude, double latitude) {
    constexpr double kRadians = 3.14159265358979323846 / 180;
    const double turned = std::abs(latitude) == 90 ? 0 : longitude - 360 * std::floor((longitude + 180) / 360);
    return {turned * kRadians, latitude * kRadians};
  }

  bool sphere_;
  std::vector<double> origin_;
  std::vector<double> scale_;
};

}  // namespace scvc::gwr
