#ifndef softiga_operators_factor_rule_h
#define softiga_operators_factor_rule_h

#include "operators/line_rule.h"

namespace SoftIGA::internal
{
  /**
   * A rule with the matrices of the @p exact one for equal derivatives, and
   * only one "point" for each B-spline: its shapes are their Cholesky factors,
   * taken between each two kinks. It follows any further weight to low order,
   * which is enough along a surface whose term true solutions hardly feel. A
   * rule with a face at an end or a seam comes back as it is.
   */
  LineRule
  factor_rule(const SplineBasis &basis, const LineRule &exact);
} // namespace SoftIGA::internal

#endif
