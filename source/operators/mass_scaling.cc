#include "operators/mass_scaling.h"

#include <algorithm>
#include <cmath>

#include "operators/outlier_modes.h"
#include "operators/side_terms.h"
#include "operators/uniform_line.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** How far above the interior's top an outlier is left. */
    constexpr double headroom = 1.02;

    /**
     * No direction is scaled below this share of the stiffest. That would gain
     * little, and sink modes that a coarse direction cannot resolve.
     */
    constexpr double least_share = 0.1;

    /** Adds the spring of a robin @p surface to its end of the @p line. */
    void
    add_spring(LineFit           &line,
               const DomainModel &model,
               const FluxSurface &surface)
    {
      const bool         is_first = surface.banks[0].side == Side::right;
      const std::size_t  q        = is_first ? 1 : line.points.size() - 2;
      const unsigned int i = is_first ? 0 : line.factors.stiffness.size() - 1;
      const double       there = surface.banks[0].position(model);

      // The line's weight is known at its own points, and the spring at the
      // end.
      const PatchModel  &patch  = model.patches[surface.banks[0].patch];
      const unsigned int k      = surface.banks[0].direction;
      const auto         weight = [&](const double position) {
        Coordinates xi = {};
        std::fill_n(xi.begin(), model.dimension(), 0.4714);
        xi[k] = position;
        return PointWeights(patch, xi).stiffness[k][k][0][0];
      };
      line.factors.stiffness.add(i,
                                 i,
                                 *spring_ratio(model, surface) *
                                   line.stiffness[q] * weight(there) /
                                   weight(line.points[q]));
    }

    /** The largest stiffness over mass over h^(2 order) in one direction. */
    double
    stiffest_element(const LineFit     &line,
                     const KnotVector  &knots,
                     const unsigned int order)
    {
      const std::vector<double> &breaks  = knots.break_points();
      double                     largest = 0.;
      for (std::size_t q = 0; q < line.points.size(); ++q)
        if (!std::binary_search(breaks.begin(), breaks.end(), line.points[q]))
          largest =
            std::max(largest,
                     line.stiffness[q] / line.mass[q] /
                       std::pow(knots.width(knots.find_element(line.points[q])),
                                2 * order));
      return largest;
    }

    /** The rows of modal scaling, for each patch. */
    std::vector<PatchRows>
    modal_rows(const DomainModel &model,
               const ScalingPlan &plan,
               const UniformLine &uniform)
    {
      // As [patch][component]. Scaling a slow patch down to its own level would
      // gain no step.
      const unsigned int                n = model.n_components();
      std::vector<std::vector<LineFit>> lines(model.patches.size() * n);
      std::vector<Coordinates>          tops(lines.size());
      const auto                        sum = [](const Coordinates &top) {
        return top[0] + top[1] + top[2];
      };
      double highest = 0.;
      for (std::size_t k = 0; k < lines.size(); ++k)
        {
          const PatchModel &patch = model.patches[k / n];
          for (unsigned int d = 0; d < model.dimension(); ++d)
            tops[k][d] =
              stiffest_element(lines[k].emplace_back(fit_line(patch, d, k % n)),
                               patch.space.basis(d).knot_vector(),
                               uniform.order);
          highest = std::max(highest, sum(tops[k]));
        }
      for (const FluxSurface &surface : plan.modal_springs)
        add_spring(lines[surface.banks[0].patch][surface.banks[0].direction],
                   model,
                   surface);

      const double           top = headroom * uniform.top();
      std::vector<PatchRows> rows(model.patches.size());
      for (unsigned int k = 0; k < lines.size(); ++k)
        for (unsigned int d = 0; d < model.dimension(); ++d)
          {
            const unsigned int               p = k / n, c = k % n;
            const PatchModel                &patch = model.patches[p];
            const std::vector<unsigned int> &modal = plan.modal[p][d];
            if (modal.empty())
              continue;
            const double target =
              top * highest * std::max(tops[k][d] / sum(tops[k]), least_share);
            const auto n_held = [&](const SideCondition &side) {
              return side.is_clamped ? 2U : (side.is_fixed[c] ? 1U : 0U);
            };
            for (const OutlierRow &row :
                 outlier_rows(patch.space.basis(d),
                              lines[k][d].factors,
                              uniform.eta,
                              target,
                              {{n_held(patch.sides[2 * d]),
                                n_held(patch.sides[2 * d + 1])}}))
              if (std::count(modal.begin(), modal.end(), row.break_point) > 0)
                {
                  const double position =
                    Bank{p, d, row.break_point, row.side}.position(model);
                  rows[p][d].push_back(
                    {position,
                     1. / mean_mass_weights(patch, d, {position}, c)[0],
                     row.functional,
                     c});
                }
          }
      return rows;
    }

    /** The part of a flux term within one patch that a 1D rule can hold. */
    MassRow
    normal_part(const DomainModel &model,
                const FluxSurface &surface,
                const unsigned int c,
                const double       constant)
    {
      MassRow row{surface.banks[0].position(model), 0., {}, c};
      double  inverse_q = 0., first_mass = 0.;
      for (const Bank &bank : surface.banks)
        {
          Coordinates xi = {};
          for (unsigned int d = 0; d < model.dimension(); ++d)
            xi[d] = d == bank.direction ? bank.position(model) : 0.4714;
          const PointWeights here(model.patches[bank.patch], xi);
          const double g = here.stiffness[bank.direction][bank.direction][c][c];
          const double h = model.patches[bank.patch]
                             .space.basis(bank.direction)
                             .knot_vector()
                             .width(bank.element());
          for (const auto &[function, slope] : bank.functional(model, 1))
            row.functional.push_back(
              {function, (bank.side == Side::left ? g : -g) * slope});
          const double spring =
            SpringWeight(model.patches[bank.patch],
                         surface.spring)(bank.direction, xi);
          if (spring > 0.)
            for (const auto &[function, value] : bank.functional(model, 0))
              row.functional.push_back({function, spring * value});
          inverse_q += g / here.mass *
                       (g + spring_relief * constant * spring * h) /
                       (h * h * h);
          first_mass = first_mass > 0. ? first_mass : here.mass;
        }
      row.weight = constant / (inverse_q * first_mass);
      return row;
    }

  } // namespace

  MassScaling::MassScaling(const DomainModel &model,
                           const ScalingPlan &plan,
                           const double       eta)
    : rows(model.patches.size())
  {
    const unsigned int order = model.patches[0].equation.stiffness.order();
    const UniformLine  uniform{model.degree(),
                              model.degree() + 1 -
                                model.patches[0].space.basis(0).jump_order(),
                              order,
                              eta,
                              model.patches[0].mass_eta};
    const std::vector<FluxSurface> &surfaces = plan.surfaces;
    if (std::any_of(plan.modal.begin(), plan.modal.end(), [](const auto &ends) {
          return !ends[0].empty() || !ends[1].empty() || !ends[2].empty();
        }))
      rows = modal_rows(model, plan, uniform);

    const double constant =
      order == 1 && !surfaces.empty() ? uniform.flux_constant() : 0.;
    const std::size_t n_surfaces = constant > 0. ? surfaces.size() : 0;

    // A stiff spring leaves the outliers of a fixed side, which have no flux to
    // speak of. One about as stiff as an element needs more than a fixed side.
    std::optional<double> jump_constant;
    for (std::size_t s = 0; s < n_surfaces; ++s)
      if (const Bank &bank = surfaces[s].banks[0];
          !surfaces[s].spring.is_zero() && bank.first_knot(model))
        {
          if (!jump_constant)
            jump_constant = 1.5 * uniform.jump_constant();
          const SplineBasis &basis =
            model.patches[bank.patch].space.basis(bank.direction);
          const double h = basis.knot_vector().width(bank.element());
          for (const unsigned int c : surfaces[s].components)
            if (*jump_constant > 0.)
              rows[bank.patch][bank.direction].push_back(
                {bank.position(model),
                 *jump_constant * h,
                 jump_at(basis, *bank.first_knot(model), h),
                 c});
        }

    for (unsigned int p = 0; p < model.patches.size(); ++p)
      for (SurfaceTerm &term : row_terms(model, p, rows[p], plan.is_kronecker))
        terms.push_back(std::move(term));

    for (std::size_t s = 0; s < n_surfaces; ++s)
      {
        terms.push_back(flux_term(model, surfaces[s], constant));
        for (const unsigned int c : surfaces[s].components)
          if (const Bank &bank = surfaces[s].banks[0]; s >= model.joints.size())
            rows[bank.patch][bank.direction].push_back(
              normal_part(model, surfaces[s], c, constant));
      }
  }
} // namespace SoftIGA::internal
