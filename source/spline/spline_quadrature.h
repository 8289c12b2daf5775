#ifndef softiga_spline_spline_quadrature_h
#define softiga_spline_spline_quadrature_h

#include <utility>
#include <vector>

namespace SoftIGA::internal
{
  /** Ascending points, each with its weight. */
  using PointsAndWeights = std::vector<std::pair<double, double>>;

  /** Gauss's rule with @p n points on [0, 1]. */
  PointsAndWeights
  gauss_points(unsigned int n);

  /**
   * Gauss's rule for the splines of this @p degree, at most 2 max_degree, whose
   * inner @p break_points stand @p multiplicity times. It has one point for
   * every two B-splines, and positive weights. It is found by Newton's method
   * on dense matrices, so the elements should be few; empty if that fails.
   */
  PointsAndWeights
  spline_gauss_points(const std::vector<double> &break_points,
                      unsigned int               degree,
                      unsigned int               multiplicity);
} // namespace SoftIGA::internal

#endif
