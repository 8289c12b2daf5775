#include "operators/scaling_plan.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "geometry/bernstein.h"
#include "operators/side_terms.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** Departures from a right angle, or from one ratio, that do no harm. */
    constexpr double slack = 1e-2;

    /** Calls visit(xi) on a few points of a bank, in each element along it. */
    template <typename Visit>
    void
    sample(const DomainModel &model, const Bank &bank, const Visit &visit)
    {
      const TensorSpace &space = model.patches[bank.patch].space;
      GridIndex          size  = {{1, 1, 1}};
      for (unsigned int d = 0; d < space.dimension(); ++d)
        size[d] = d == bank.direction ?
                    1 :
                    std::clamp(space.basis(d).n_elements(), 5U, 24U);
      for_each_index(size, [&](const GridIndex &index) {
        Coordinates xi = {};
        for (unsigned int d = 0; d < space.dimension(); ++d)
          xi[d] = d == bank.direction ? bank.position(model) :
                                        (index[d] + 0.4142) / size[d];
        visit(xi);
      });
    }

    /**
     * Whether the weights @p here keep apart what is even and what is odd
     * across direction @p n. A derivative along it is odd, and so is a
     * component that @p is_odd.
     */
    bool
    keeps_parity(const PointWeights        &here,
                 const unsigned int         n,
                 const std::array<bool, 3> &is_odd)
    {
      const auto &g = here.stiffness;
      for (unsigned int k = 0; k < 4; ++k)
        for (unsigned int l = 0; l < 4; ++l)
          for (unsigned int c = 0; c < 3; ++c)
            for (unsigned int d = 0; d < 3; ++d)
              if (((k == n) != is_odd[c]) != ((l == n) != is_odd[d]) &&
                  std::abs(g[k][l][c][d]) >
                    slack * std::sqrt(std::abs(g[k][k][c][c])) *
                      std::sqrt(std::abs(g[l][l][d][d])))
                return false;
      return true;
    }

    /** Whether the grid meets direction @p n at right angles @p here. */
    bool
    is_orthogonal(const PointWeights &here, const unsigned int n)
    {
      const auto metric = [&](const unsigned int a, const unsigned int b) {
        return std::inner_product(here.gradients[a].begin(),
                                  here.gradients[a].end(),
                                  here.gradients[b].begin(),
                                  0.);
      };
      for (unsigned int l = 0; l < 3; ++l)
        if (l != n && std::abs(metric(n, l)) > slack * std::sqrt(metric(n, n)) *
                                                 std::sqrt(metric(l, l)))
          return false;
      return true;
    }

    /**
     * Whether each component of a true mode meets the conditions of its 1D
     * problem on @p banks. For a solid, that is a flat side that slides.
     */
    bool
    is_like_a_line(const DomainModel &model, const std::vector<Bank> &banks)
    {
      const PatchModel    &patch = model.patches[banks[0].patch];
      const unsigned int   k     = banks[0].direction;
      const SideCondition &side =
        patch.sides[2 * k + (banks[0].side == Side::left ? 1 : 0)];
      const bool is_plate = patch.equation.stiffness.order() == 2;
      bool       holds    = model.n_components() == 1 ||
                   (banks.size() == 1 && !is_plate && !side.is_robin);
      std::vector<double> ratios;
      for (const Bank &bank : banks)
        {
          std::size_t q = 0;
          sample(model, bank, [&](const Coordinates &xi) {
            if (!holds)
              return;
            const PointWeights here(patch, xi);
            holds = is_plate ? is_orthogonal(here, k) :
                               keeps_parity(here, k, side.is_fixed);
            if (&bank == banks.data())
              ratios.push_back(here.stiffness[k][k][0][0]);
            else
              ratios[q++] /= here.stiffness[k][k][0][0];
          });
        }
      if (!holds || banks.size() == 1)
        return holds;
      const auto [least, most] =
        std::minmax_element(ratios.begin(), ratios.end());
      return *most <= (1. + slack) * *least;
    }

    /** Whether a @p surface has a spring that rivals the element beside it. */
    bool
    has_stiff_spring(const DomainModel &model, const FluxSurface &surface)
    {
      if (surface.spring.is_zero())
        return false;
      const Bank        &bank  = surface.banks[0];
      const PatchModel  &patch = model.patches[bank.patch];
      const unsigned int k     = bank.direction;
      const double h = patch.space.basis(k).knot_vector().width(bank.element());
      const SpringWeight spring(patch, surface.spring);
      bool               is_stiff = false;
      sample(model, bank, [&](const Coordinates &xi) {
        const PointWeights here(patch, xi);
        for (const unsigned int c : surface.components)
          is_stiff =
            is_stiff || spring(k, xi) * h > 0.5 * here.stiffness[k][k][c][c];
      });
      return is_stiff;
    }

    /** The banks of an end or kink. A seam has one at each end. */
    std::vector<Bank>
    banks_at(const unsigned int p,
             const unsigned int d,
             const SplineBasis &basis,
             const unsigned int b)
    {
      const unsigned int n = basis.n_elements();
      std::vector<Bank>  banks;
      if (b > 0 || basis.is_periodic())
        banks.push_back({p, d, b > 0 ? b : n, Side::left});
      if (b < n || basis.is_periodic())
        banks.push_back({p, d, b < n ? b : 0, Side::right});
      return banks;
    }

    /**
     * The weight of a heavy face at break point @p b. It doubles the mass of
     * the spline with the largest jump there, which is much like the outlier.
     * With more, errors at five elements a wavelength pass the standard
     * method's.
     */
    double
    heavy_weight(const SplineBasis &given, const unsigned int b)
    {
      // Without the conditions, ends that continue each other across a joint
      // get one weight, which keeps the joined inverse exact.
      const SplineBasis   basis = given.without_conditions();
      std::vector<double> jump(basis.n_unknowns());
      for (const auto &[function, value] :
           jump_at(basis, b, basis.knot_vector().width(b)))
        jump[basis.fold(function).unknown] += value;
      const LineRule      rule   = gauss_rule(basis, basis.degree() + 1, 0);
      std::vector<double> spline = jump;
      BandedCholesky(
        rule.matrix(0, std::vector<double>(rule.points.size(), 1.)))
        .solve(spline.data());
      return 1. /
             std::inner_product(jump.begin(), jump.end(), spline.begin(), 0.);
    }
  } // namespace

  std::optional<double>
  spring_ratio(const DomainModel &model, const FluxSurface &surface)
  {
    if (surface.spring.is_zero())
      return 0.;
    const Bank         &bank = surface.banks[0];
    const unsigned int  k    = bank.direction;
    const SpringWeight  weight(model.patches[bank.patch], surface.spring);
    std::vector<double> ratios;
    sample(model, bank, [&](const Coordinates &xi) {
      ratios.push_back(
        weight(k, xi) /
        PointWeights(model.patches[bank.patch], xi).stiffness[k][k][0][0]);
    });
    const auto [least, most] =
      std::minmax_element(ratios.begin(), ratios.end());
    if (*most > (1. + slack) * *least)
      return std::nullopt;
    return (*least + *most) / 2.;
  }

  ScalingPlan::ScalingPlan(
    const DomainModel                                &model,
    const std::function<bool(const SideCondition &)> &scales_side,
    const ScalarField                                &robin_coefficient,
    const bool                                        inverts_mass)
    : modal(model.patches.size())
  {
    const unsigned int dim   = model.dimension(),
                       order = model.patches[0].equation.stiffness.order();
    std::vector<unsigned int> all_components(model.n_components());
    std::iota(all_components.begin(), all_components.end(), 0);

    for (const Joint &joint : model.joints)
      surfaces.push_back(
        {{Bank::of(model, joint.first), Bank::of(model, joint.second)},
         joint,
         all_components});

    for (unsigned int p = 0; p < model.patches.size(); ++p)
      for (unsigned int d = 0; d < dim; ++d)
        for (const unsigned int b : model.patches[p].space.basis(d).kinks())
          {
            const PatchModel &patch = model.patches[p];
            FluxSurface       surface{banks_at(p, d, patch.space.basis(d), b),
                                {},
                                all_components};
            const bool        is_end  = surface.banks.size() == 1;
            const SideCondition &side = patch.sides[2 * d + (b > 0 ? 1 : 0)];
            if (is_end && (!side.is_outer || !scales_side(side)))
              continue;
            if (is_end)
              surface.components.erase(
                std::remove_if(surface.components.begin(),
                               surface.components.end(),
                               [&](const unsigned int c) {
                                 return side.is_fixed[c];
                               }),
                surface.components.end());

            if (is_end && side.is_robin)
              surface.spring = robin_coefficient;

            // A plate meets a beam's conditions only where it is held, and if
            // not clamped, only on a straight side.
            const bool may_be_modal =
              order == 1 ||
              (is_end && (side.is_clamped ||
                          (side.is_fixed[0] && patch.patch.box_lengths())));
            if (may_be_modal && is_like_a_line(model, surface.banks) &&
                spring_ratio(model, surface))
              {
                modal[p][d].push_back(b);
                if (!surface.spring.is_zero())
                  modal_springs.push_back(surface);
              }
            else if (!surface.components.empty() &&
                     (is_end || b < patch.space.basis(d).n_elements()))
              surfaces.push_back(surface);
          }

    const auto is_stiff = [&](const FluxSurface &surface) {
      return has_stiff_spring(model, surface);
    };
    const auto keeps_step = [&](const FluxSurface &surface) {
      // Without its uneven spring, such a side would have modal scaling.
      return is_stiff(surface) ||
             (!surface.spring.is_zero() && model.joints.empty() &&
              is_like_a_line(model, surface.banks));
    };
    is_kronecker = inverts_mass &&
                   std::none_of(surfaces.begin(), surfaces.end(), keeps_step);

    if (!is_kronecker)
      return;

    // Modal rows would differ between the two sides of a joint.
    surfaces.clear();
    if (!model.joints.empty() &&
        std::none_of(modal_springs.begin(), modal_springs.end(), is_stiff))
      *this = ScalingPlan(model.patches.size(), true);
  }

  void
  add_heavy_faces(DomainModel &model, const ScalingPlan &plan)
  {
    for (unsigned int p = 0; p < model.patches.size(); ++p)
      for (unsigned int d = 0; d < model.dimension(); ++d)
        {
          // Splines that are no smoother than they must be have no outliers.
          PatchModel        &patch = model.patches[p];
          const SplineBasis &basis = patch.space.basis(d);
          if (basis.jump_order() <= patch.equation.stiffness.order())
            continue;
          const std::vector<unsigned int> &modal = plan.modal[p][d];
          for (const unsigned int b : basis.kinks())
            for (const Bank &bank : banks_at(p, d, basis, b))
              if (const std::optional<unsigned int> knot =
                    bank.first_knot(model);
                  knot && std::count(modal.begin(), modal.end(), b) == 0)
                patch.heavy_faces[d][*knot] = heavy_weight(basis, *knot);
        }
  }
} // namespace SoftIGA::internal
