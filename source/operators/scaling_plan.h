#ifndef softiga_operators_scaling_plan_h
#define softiga_operators_scaling_plan_h

#include "operators/flux_term.h"

namespace SoftIGA::internal
{
  /**
   * Where mass scaling puts which remedy: modal scaling on the sides and
   * kinks that true solutions see as mirrors, and the flux term on
   * other free sides, kinks and joints. See doc/method.md.
   */
  struct ScalingPlan
  {
    /** Neither remedy. */
    ScalingPlan(const std::size_t n_patches, const bool inverts_mass)
      : modal(n_patches)
      , is_kronecker(inverts_mass)
    {
    }

    /**
     * Outer sides stay as they are unless @p scales_side says yes. An absorbing
     * side is scaled as a free one, and a robin side with its
     * @p robin_coefficient.
     *
     * A run that @p inverts_mass in every step keeps it a Kronecker product,
     * since iterating costs far more than a longer step gains. The flux term
     * then stays only if springs would otherwise shorten the step.
     */
    ScalingPlan(const DomainModel                                &model,
                const std::function<bool(const SideCondition &)> &scales_side,
                const ScalarField &robin_coefficient = {},
                bool               inverts_mass      = false);

    /** The ends and kinks for modal scaling, as [patch][direction]. */
    std::vector<std::array<std::vector<unsigned int>, 3>> modal;

    /** The robin sides among those. */
    std::vector<FluxSurface> modal_springs;

    /** For the flux term. The joints come first. */
    std::vector<FluxSurface> surfaces;

    /** Whether the scaled mass is a Kronecker product where the mass is one. */
    bool is_kronecker = false;
  };

  /**
   * The spring of a robin @p surface over the stiffness across it, if that is
   * the same all along the side.
   */
  std::optional<double>
  spring_ratio(const DomainModel &model, const FluxSurface &surface);

  /**
   * Makes the first face heavy beside each end and kink to which the @p plan
   * gives no modal scaling. That lowers the outliers there, whatever the
   * condition, and keeps Kronecker products.
   */
  void
  add_heavy_faces(DomainModel &model, const ScalingPlan &plan);
} // namespace SoftIGA::internal

#endif
