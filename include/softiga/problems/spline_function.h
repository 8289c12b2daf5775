#ifndef softiga_problems_spline_function_h
#define softiga_problems_spline_function_h

#include <softiga/geometry/nurbs_patch.h>
#include <softiga/spline/tensor_space.h>

#include <vector>

namespace SoftIGA
{
  /** A mode or a solution: a spline, composed with the inverse of a map. */
  struct SplineFunction
  {
    NurbsPatch  patch;
    TensorSpace space;
    /** All coefficients, on every rank. */
    std::vector<double> coefficients;

    /** The value at the point @p x. Throws InputError if it lies outside. */
    double
    value(const Coordinates &x) const;
  };
} // namespace SoftIGA

#endif
