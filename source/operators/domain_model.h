#ifndef softiga_operators_domain_model_h
#define softiga_operators_domain_model_h

#include <softiga/geometry/domain.h>

#include "operators/patch_model.h"

namespace SoftIGA::internal
{
  /**
   * The patches of a domain with one continuous space on them. A spline has
   * its coefficients as [patch][component][B-spline], with those that patches
   * share repeated, and every rank holds them whole.
   */
  struct DomainModel
  {
    Domain                  domain;
    std::vector<PatchModel> patches;

    /** The joints across which the space is continuous. */
    std::vector<Joint> joints = {};

    unsigned int
    dimension() const
    {
      return domain.dimension();
    }

    unsigned int
    degree() const
    {
      return patches[0].space.degree();
    }

    unsigned int
    n_components() const
    {
      return patches[0].equation.n_components;
    }

    bool
    has_heavy_faces() const
    {
      return std::any_of(patches.begin(),
                         patches.end(),
                         std::mem_fn(&PatchModel::has_heavy_faces));
    }

    bool
    has_fixed_side() const
    {
      for (const PatchModel &patch : patches)
        for (const SideCondition &side : patch.sides)
          if (side.is_fixed != SideCondition().is_fixed)
            return true;
      return false;
    }

    /** Where each patch's coefficients start, and where the last ones end. */
    std::vector<std::size_t>
    first_coefficients() const
    {
      std::vector<std::size_t> starts = {0};
      for (const PatchModel &patch : patches)
        starts.push_back(starts.back() + patch.n_coefficients());
      return starts;
    }
  };

  inline DomainModel
  without_heavy_faces(DomainModel model)
  {
    for (PatchModel &patch : model.patches)
      patch.heavy_faces = {};
    return model;
  }

  /** @p model without any jump in its mass. */
  inline DomainModel
  with_plain_mass(DomainModel model)
  {
    for (PatchModel &patch : model.patches)
      patch.mass_eta = 0.;
    return without_heavy_faces(std::move(model));
  }

  /** @p model with the plain L2 product for its mass. */
  inline DomainModel
  with_unit_mass(DomainModel model)
  {
    for (PatchModel &patch : model.patches)
      {
        patch.equation.mass = {};
        for (unsigned int c = 0; c < patch.equation.n_components; ++c)
          patch.equation.mass.add(Derivative::value(c),
                                  Derivative::value(c),
                                  {});
      }
    return with_plain_mass(std::move(model));
  }
} // namespace SoftIGA::internal

#endif
