#include "problems/setup.h"

#include <softiga/base/exceptions.h>

#include "base/format.h"
#include "operators/separable_fit.h"
#include "operators/side_terms.h"
#include "problems/equation_types.h"
#include "problems/load_check.h"
#include "problems/mesh_lines.h"

namespace SoftIGA::internal
{
  namespace
  {
    ProblemData
    make_data(const EquationSettings &e, const unsigned int n_components)
    {
      const auto data = [&](const ScalarField              &all,
                            const std::vector<ScalarField> &components,
                            const std::string              &name) {
        const Data result{components.empty() ?
                            std::vector<ScalarField>(1, all) :
                            components,
                          "Equation/" + name};
        if (result.fields.size() != n_components &&
            (result.fields.size() > 1 || !result.is_zero()))
          throw InputError(result.entry,
                           join("This equation has ",
                                n_components,
                                n_components > 1 ? " components" : " component",
                                ", but the value has ",
                                result.fields.size(),
                                ". Give one expression for each, with "
                                "semicolons between them, or a single 0."));
        return result;
      };
      const VectorData &v = e.vectors;
      ProblemData       result{
        data(e.right_hand_side, v.right_hand_side, "Right hand side"),
        data(e.boundary_flux, v.boundary_flux, "Boundary flux"),
        data(e.boundary_values, v.boundary_values, "Boundary values"),
        data(e.initial_displacement,
             v.initial_displacement,
             "Initial displacement"),
        data(e.initial_velocity, v.initial_velocity, "Initial velocity"),
        {},
        {}};
      if (!e.point_sources.empty())
        result.point_strength =
          data(e.point_strength, v.point_strength, "Point strength");
      if (e.exact_solution || !v.exact_solution.empty())
        result.exact_solution = data(e.exact_solution.value_or(0.),
                                     v.exact_solution,
                                     "Exact solution");
      return result;
    }

    std::vector<double>
    scales_of(const DomainModel &model, const Numbering &numbering)
    {
      const std::array<SideCondition, 6> &sides = model.patches[0].sides;
      if (!numbering.is_identity() ||
          std::any_of(sides.begin(),
                      sides.end(),
                      std::mem_fn(&SideCondition::is_robin)))
        return {};
      return separation_constants(model.patches[0]);
    }

    ScalingPlan
    plan_scaling(const Setup &setup, const bool inverts_mass)
    {
      // A side whose data change in time does not meet the conditions on which
      // modal scaling and the flux term rest.
      const DomainModel &model = setup.model;
      if (model.has_fixed_side() &&
          setup.data.boundary_values.depends_on_time())
        return {model.patches.size(), inverts_mass};
      return {model,
              [&](const SideCondition &side) {
                return side.fixes(model.n_components()) ||
                       !setup.data.boundary_flux.depends_on_time();
              },
              setup.settings.equation.robin_coefficient,
              inverts_mass};
    }
  } // namespace

  Setup::Setup(const Settings           &settings,
               Observer                 &observer,
               const Fallback            fallback,
               const std::optional<bool> inverts_mass)
    : settings(settings)
    , model(without_slack_springs(make_model(settings, fallback, observer),
                                  settings.equation.robin_coefficient))
    , numbering(model)
    , null_modes(find_null_modes(model))
    , data(settings.problem == ProblemType::eigenvalue ?
             ProblemData() :
             make_data(settings.equation, model.n_components()))
    , scales(scales_of(model, numbering))
  {
    if (numbering.size() == 0)
      throw InputError(
        mesh_entry(settings.discretization),
        "The boundary conditions leave no unknowns. Use more elements.");
    for (const PatchModel &patch : model.patches)
      for (const SideCondition &side : patch.sides)
        if (side.is_absorbing && settings.problem != ProblemType::wave)
          throw InputError("Geometry/Boundary conditions",
                           "Only a wave can have absorbing sides. Make them "
                           "free, fixed or robin, or set Problem = wave.");
    warn_of_unresolved_loads(*this, observer);

    if (scales_mass())
      scaling_plan = plan_scaling(*this,
                                  inverts_mass.value_or(settings.problem ==
                                                        ProblemType::wave));
    if (scaling_plan && scaling_plan->is_kronecker)
      add_heavy_faces(model, *scaling_plan);
  }

  bool
  Setup::scales_mass() const
  {
    return model.patches[0].space.basis(0).outlier_removal() ==
             OutlierRemoval::mass_scaling &&
           settings.problem != ProblemType::source;
  }

  bool
  Setup::is_solved_by_direction() const
  {
    return !scales.empty() && !scales_mass() &&
           settings.solver.assembly.value_or(Assembly::tensor_product) ==
             Assembly::tensor_product;
  }

  bool
  Setup::can_take_coarse_ends() const
  {
    const DiscretizationSettings &given = settings.discretization;
    const PatchModel             &first = model.patches[0];
    if (given.continuity || model.patches.size() > 1 || !model.joints.empty() ||
        settings.equation.type != EquationType::scalar ||
        settings.equation.custom)
      return false;

    // Earlier runs also had no kinks but those that the user named.
    return !first.equation.stiffness.has_constant_coefficients() ||
           !first.equation.mass.has_constant_coefficients() ||
           (given.method != Method::standard && !given.outlier_removal &&
            (scales_mass() || first.space.basis(0).outlier_removal() ==
                                OutlierRemoval::unscaled));
  }

  std::size_t
  Setup::longest_direction() const
  {
    std::size_t longest = 0;
    for (const PatchModel &patch : model.patches)
      for (unsigned int d = 0; d < model.dimension(); ++d)
        longest =
          std::max<std::size_t>(longest, patch.space.basis(d).n_unknowns());
    return longest;
  }

  Field
  Setup::field(const std::vector<double> &coefficients) const
  {
    std::vector<Field::Patch> patches;
    const double             *next = coefficients.data();
    for (const PatchModel &patch : model.patches)
      {
        patches.push_back({{}, patch.equation.derived_fields});
        for (unsigned int c = 0; c < model.n_components();
             ++c, next += patch.space.n_coefficients())
          patches.back().components.push_back(
            {patch.patch,
             patch.space,
             {next, next + patch.space.n_coefficients()}});
      }
    return {model.domain, std::move(patches)};
  }
} // namespace SoftIGA::internal
