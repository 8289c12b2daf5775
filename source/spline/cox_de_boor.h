#ifndef softiga_spline_cox_de_boor_h
#define softiga_spline_cox_de_boor_h

namespace SoftIGA::internal
{
  /**
   * Evaluates the degree + 1 B-splines that live between knots[degree] and
   * knots[degree + 1], as KnotVector::evaluate() describes. Reads
   * 2 * degree + 2 knots, which need not be open. The degree may be twice
   * max_degree.
   */
  void
  cox_de_boor(unsigned int  degree,
              const double *knots,
              double        s,
              unsigned int  n_derivatives,
              double       *values);
} // namespace SoftIGA::internal

#endif
