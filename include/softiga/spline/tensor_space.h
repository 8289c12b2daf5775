#ifndef softiga_spline_tensor_space_h
#define softiga_spline_tensor_space_h

#include <softiga/base/coordinates.h>
#include <softiga/spline/spline_basis.h>

#include <cstddef>
#include <vector>

namespace SoftIGA
{
  /**
   * The tensor product of one SplineBasis a direction, all of one degree.
   *
   * A spline is given by its unknowns, or by its coefficients: one for each
   * product of B-splines, which can also hold boundary values. In both the
   * first direction runs fastest.
   */
  class TensorSpace
  {
  public:
    explicit TensorSpace(std::vector<SplineBasis> bases);

    unsigned int
    dimension() const;

    unsigned int
    degree() const;

    const SplineBasis &
    basis(unsigned int direction) const;

    std::size_t
    n_unknowns() const;

    std::size_t
    n_coefficients() const;

    /** Whether no side is Dirichlet, which gives a zero mode. */
    bool
    contains_constants() const;

    /** SplineBasis::without_conditions() in each direction. */
    TensorSpace
    without_conditions() const;

    /** The coefficients of the spline with these @p unknowns. */
    std::vector<double>
    unfold(const std::vector<double> &unknowns) const;

    /** The transpose of unfold(), for right-hand sides. */
    std::vector<double>
    fold(const std::vector<double> &per_coefficient) const;

    /** The value of a spline at the parameter point @p xi. */
    double
    value(const std::vector<double> &coefficients, const Coordinates &xi) const;

  private:
    std::vector<SplineBasis> bases;
  };
} // namespace SoftIGA

#endif
