#ifndef softiga_operators_separable_fit_h
#define softiga_operators_separable_fit_h

#include "base/banded_matrix.h"
#include "operators/patch_model.h"

/*
 * Approximates the weights of a form by products of 1D functions, by least
 * squares on their logarithms, and folds those into 1D matrices. The result is
 * exact where the weights are such products and no term mixes two directions
 * or two components.
 */
namespace SoftIGA::internal
{
  /** Factors whose Kronecker sums approximate a @p component of K and S. */
  std::vector<Factors>
  fit_stiffness_factors(const PatchModel &model, unsigned int component = 0);

  /** Factors whose Kronecker product does so for M. Only mass is set. */
  std::vector<Factors>
  fit_mass_factors(const PatchModel &model, unsigned int component = 0);

  /** The weights of its factor @p d at some ascending @p points. */
  std::vector<double>
  mass_factor_weights(const PatchModel          &model,
                      unsigned int               d,
                      const std::vector<double> &points,
                      unsigned int               component = 0);

  /** The mass weight there, averaged across the other directions. */
  std::vector<double>
  mean_mass_weights(const PatchModel          &model,
                    unsigned int               d,
                    const std::vector<double> &points,
                    unsigned int               component = 0);

  /** The 1D eigenproblem that stands for one direction of a component. */
  struct LineFit
  {
    /** The points of the volume rule, and the averaged weights there. */
    std::vector<double> points, stiffness, mass;

    /** For the direction's basis without its conditions. */
    Factors factors;
  };

  LineFit
  fit_line(const PatchModel &model,
           unsigned int      direction,
           unsigned int      component);

  /**
   * For a box on which the equation falls into one for each direction, the
   * k / (m L^2) of each. Empty for any other model.
   */
  std::vector<double>
  separation_constants(const PatchModel &model);

  /**
   * The exact factors of such a box: K is the sum over d of stiffness_d times
   * the other directions' masses, S likewise, and M the product of the masses.
   */
  std::vector<Factors>
  box_factors(const PatchModel &model);
} // namespace SoftIGA::internal

#endif
