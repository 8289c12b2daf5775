#ifndef softiga_operators_mass_scaling_h
#define softiga_operators_mass_scaling_h

#include "operators/mass_rows.h"
#include "operators/scaling_plan.h"

namespace SoftIGA::internal
{
  /** Mass that outliers feel and true solutions do not. */
  struct MassScaling
  {
    /** No scaling. */
    MassScaling() = default;

    /** For a stiffness that @p eta softens. Every rank makes all of it. */
    MassScaling(const DomainModel &model, const ScalingPlan &plan, double eta);

    std::vector<SurfaceTerm> terms;

    /**
     * For each patch, or empty: what the terms add to a Kronecker product. That
     * is all of modal scaling, and of the flux term within a patch the part
     * with the normal derivative.
     */
    std::vector<PatchRows> rows;
  };
} // namespace SoftIGA::internal

#endif
