#ifndef softiga_operators_side_terms_h
#define softiga_operators_side_terms_h

#include "operators/surface_terms.h"

/* What robin sides add to K, and absorbing sides to the damping. */
namespace SoftIGA::internal
{
  /**
   * The Robin @p coefficient times the area of a side, for each unit of its
   * parameters. The side is the one across @p normal that is nearest to @p xi.
   * Throws InputError unless the coefficient is finite and not negative.
   */
  class SpringWeight
  {
  public:
    SpringWeight(const PatchModel &model, const ScalarField &coefficient);

    double
    operator()(unsigned int normal, Coordinates xi) const;

  private:
    const PatchModel &model;
    const ScalarField field;
  };

  /** The integral of @p coefficient u . w, with a term for each robin side. */
  std::vector<SurfaceTerm>
  spring_terms(const DomainModel &model, const ScalarField &coefficient);

  /**
   * The integral of w . Z u over the absorbing sides. The impedance Z is the
   * root of the density times the acoustic tensor, which for a solid gives
   * Lysmer's dashpots.
   */
  std::vector<SurfaceTerm>
  dashpot_terms(const DomainModel &model);

  /**
   * Frees each robin side on which the @p coefficient vanishes throughout, so
   * that the others are just those that hold the body.
   */
  DomainModel
  without_slack_springs(DomainModel model, const ScalarField &coefficient);

  /**
   * Such @p terms of a spline, which may have boundary values, against each
   * B-spline.
   */
  std::vector<double>
  apply_side_terms(const DomainModel              &model,
                   const std::vector<SurfaceTerm> &terms,
                   const std::vector<double>      &coefficients);
} // namespace SoftIGA::internal

#endif
