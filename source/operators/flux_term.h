#ifndef softiga_operators_flux_term_h
#define softiga_operators_flux_term_h

#include "geometry/small_matrix.h"
#include "operators/surface_terms.h"

namespace SoftIGA::internal
{
  /** One side of a mesh line of a patch: of its boundary, or of a kink. */
  struct Bank
  {
    unsigned int patch, direction, break_point;
    Side         side;

    /** The bank that lies along side 2 * direction + end of a patch. */
    static Bank
    of(const DomainModel &model, const PatchSide &side);

    unsigned int
    element() const
    {
      return side == Side::right ? break_point : break_point - 1;
    }

    /** The break point at the element's other end, unless that is a kink too.
     */
    std::optional<unsigned int>
    first_knot(const DomainModel &model) const;

    /** The parameter just inside, where the coefficients are the bank's. */
    double
    position(const DomainModel &model) const;

    /** The value (0) or the slope (1) of a spline on the line. */
    Functional
    functional(const DomainModel &model, unsigned int order) const;
  };

  /** The weights of a second-order equation at one point of a patch. */
  struct PointWeights
  {
    PointWeights(const PatchModel &model, const Coordinates &xi);

    /**
     * stiffness[k][l][c][d] multiplies derivative k of test component c and
     * derivative l of trial component d, by the parameters. Derivative 3 is the
     * value. This is the G of the manual.
     */
    std::array<std::array<SmallMatrix, 4>, 4> stiffness = {};

    /** Of the first component. */
    double mass = 0.;

    NurbsPatch::Derivatives map;

    /** |det DF|, and gradients[k][i], the derivative of xi_k by x_i. */
    double      volume;
    SmallMatrix gradients = {};
  };

  /**
   * The mass on a stiff spring may grow only as the spring does, or its mode
   * would sink. So 1 / Q gains a part that holds lambda h^2 at this value.
   */
  constexpr double spring_relief = 6.;

  /** A surface on which true solutions have no net flux. */
  struct FluxSurface
  {
    /** One for a free side, and two for a kink or a joint. */
    std::vector<Bank> banks;

    /** How the second bank's directions follow the first's. */
    Joint joint = {};

    /** The components that are not held there. */
    std::vector<unsigned int> components;

    /** The a of a robin side, on which t + a u takes the place of the flux. */
    ScalarField spring = {};
  };

  /**
   * The integral of @p constant t^T Q t over the @p surface. The flux t is
   * summed over the banks, and so is 1 / Q = G_kk^2 / (mass weight * h^3).
   */
  SurfaceTerm
  flux_term(const DomainModel &model,
            const FluxSurface &surface,
            double             constant);
} // namespace SoftIGA::internal

#endif
