#include "operators/separated_form.h"

#include <softiga/base/parallel.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <set>

#include "operators/weight_bases.h"

namespace SoftIGA::internal
{
  namespace
  {
    /** The bases come from some lines, and all others get this much slack. */
    constexpr double checked_tolerance = 40. * separation_tolerance;

    /** Least squares in one basis, from its values at some of the points. */
    class Fit
    {
    public:
      Fit(const DenseMatrix &functions, const std::vector<std::size_t> &places)
        : values(places.size(), functions.columns)
        , duals(values)
      {
        for (int a = 0; a < values.columns; ++a)
          for (int i = 0; i < values.rows; ++i)
            values(i, a) = functions(places[i], a);
        if (values.columns == 0)
          return;

        DenseMatrix               copy  = values, u, vt;
        const std::vector<double> sigma = singular_values(copy, u, vt);
        is_stable                       = sigma.back() > 0.02 * sigma[0];
        for (int a = 0; a < u.columns; ++a)
          for (int i = 0; i < u.rows; ++i)
            u(i, a) /= sigma[a];
        duals = product(u, Transpose::no, vt);
      }

      /** Writes the @p factors, so far apart, and leaves the error in @p line.
       */
      void
      operator()(double *line, double *factors, const std::size_t stride) const
      {
        for (int a = 0; a < values.columns; ++a)
          factors[a * stride] = std::transform_reduce(line,
                                                      line + values.rows,
                                                      duals.column(a),
                                                      0.);
        for (int a = 0; a < values.columns; ++a)
          {
            const double factor    = factors[a * stride],
                         *function = values.column(a);
            for (int i = 0; i < values.rows; ++i)
              line[i] -= factor * function[i];
          }
      }

      bool is_stable = true;

    private:
      DenseMatrix values, duals;
    };

    /** The fits along one axis, and the points that they read. */
    struct AxisFits
    {
      /** A smooth map needs few points; a coefficient may hide between them. */
      AxisFits(const AxisBases           &bases,
               const std::vector<double> &grid,
               const std::size_t          n_points)
      {
        for (const std::size_t n : {n_points, grid.size()})
          {
            const std::vector<std::size_t> places = spread(n, grid.size());
            points                                = pick(grid, places);
            fits.clear();
            for (const WeightBasis &basis : bases.bases)
              fits.emplace_back(basis.functions, places);
            if (std::all_of(fits.begin(),
                            fits.end(),
                            std::mem_fn(&Fit::is_stable)))
              return;
          }
      }

      std::vector<double> points;
      std::vector<Fit>    fits;
    };

    /** Writes each weight as the sum over a and c of X_a(x) Y_ac(y) Z_c(z). */
    class Projection
    {
    public:
      Projection(const PatchModel     &model,
                 const ParametricForm &form,
                 const Grid           &grid,
                 const AxisBases      &x,
                 const AxisBases      &z)
        : x(x)
        , z(z)
        , patch(model.patch)
        , form(form)
        , along_x(x, grid[0], n_points(model, x, 0))
        , along_z(z, grid[2], n_points(model, z, model.space.dimension() - 1))
        , samples{{along_x.points, grid[1], along_z.points}}
      {
        for (std::size_t t = 0; t < form.terms.size(); ++t)
          first.push_back(first.back() + rank(x, t) * rank(z, t));
        profiles.resize((first.back() + form.terms.size()) * grid[1].size());
      }

      static std::size_t
      rank(const AxisBases &bases, const std::size_t term)
      {
        return bases.bases[bases.of_term[term]].functions.columns;
      }

      /** Fills the points from @p begin up to @p end, or says that it fails. */
      bool
      project(const std::size_t begin, const std::size_t end)
      {
        const std::size_t nx = samples[0].size(), ny = samples[1].size(),
                          nz = samples[2].size(), n_terms = form.terms.size();
        const WeightScales  find_scales(form);
        GridGeometry        geometry(patch, samples);
        std::vector<double> weights(form.weights.size() * nx),
          least(form.weights.size()), line(nx), scales;

        // As [term][a][z], and as [term][z].
        std::vector<double> factors(n_terms * x.highest_rank * nz),
          all_scales(n_terms * nz);
        for (std::size_t j = begin; j < end; ++j)
          {
            for (std::size_t k = 0; k < nz; ++k)
              {
                geometry.move_to(j, k);
                geometry.weights(form, weights.data(), nx);
                for (std::size_t w = 0; w < least.size(); ++w)
                  least[w] = std::transform_reduce(
                    &weights[w * nx],
                    &weights[w * nx] + nx,
                    HUGE_VAL,
                    [](const double a, const double b) {
                      return std::min(a, b);
                    },
                    [](const double a) { return std::abs(a); });
                find_scales(least, scales);
                for (std::size_t t = 0; t < n_terms; ++t)
                  {
                    std::copy_n(&weights[form.terms[t].weight * nx],
                                nx,
                                line.begin());
                    along_x.fits[x.of_term[t]](line.data(),
                                               factors.data() +
                                                 t * x.highest_rank * nz + k,
                                               nz);
                    if (!(std::transform_reduce(
                            line.begin(), line.end(), line.begin(), 0.) <=
                          nx * std::pow(checked_tolerance * scales[t], 2)))
                      return false;
                    all_scales[t * nz + k] = scales[t];
                  }
              }

            for (std::size_t t = 0; t < n_terms; ++t)
              {
                const double *scale = &all_scales[t * nz];
                profiles[(first.back() + t) * ny + j] =
                  *std::min_element(scale, scale + nz);
                for (std::size_t a = 0; a < rank(x, t); ++a)
                  {
                    // An orthonormal function is about one over this root.
                    double *errors    = &factors[(t * x.highest_rank + a) * nz];
                    const double root = std::sqrt(x.bases[0].functions.rows);
                    along_z.fits[z.of_term[t]](
                      errors,
                      profiles.data() + (first[t] + a * rank(z, t)) * ny + j,
                      ny);
                    for (std::size_t k = 0; k < nz; ++k)
                      if (!(std::abs(errors[k]) <=
                            checked_tolerance * root * scale[k]))
                        return false;
                  }
              }
          }
        return true;
      }

      const AxisBases &x, &z;

      /** Where each term's profiles start. Its least scales follow them all. */
      std::vector<std::size_t> first = {0};

      /** As [term][a][c][y]. */
      std::vector<double> profiles;

    private:
      static std::size_t
      n_points(const PatchModel  &model,
               const AxisBases   &bases,
               const unsigned int direction)
      {
        const bool is_smooth =
          model.equation.stiffness.has_constant_coefficients() &&
          model.equation.mass.has_constant_coefficients();
        return is_smooth ?
                 4 * bases.highest_rank +
                   3 * model.patch.knot_vector(direction).n_functions() :
                 std::numeric_limits<std::size_t>::max();
      }

      const NurbsPatch     &patch;
      const ParametricForm &form;
      const AxisFits        along_x, along_z;
      const Grid            samples;
    };

    /** Appends the functions of all @p bases, and returns where each starts. */
    std::vector<unsigned int>
    add_profiles(std::vector<SeparatedForm::Profile> &profiles,
                 const AxisBases                     &bases)
    {
      std::vector<unsigned int> starts;
      for (const WeightBasis &basis : bases.bases)
        {
          starts.push_back(profiles.size());
          for (int a = 0; a < basis.functions.columns; ++a)
            profiles.push_back(
              {basis.test,
               basis.trial,
               {basis.functions.column(a), basis.functions.column(a + 1)},
               basis.component});
        }
      return starts;
    }

    /** The place of a profile that is one throughout, which may be new. */
    unsigned int
    unit_profile(std::vector<SeparatedForm::Profile> &profiles,
                 const SeparatedForm::Profile        &wanted,
                 const std::size_t                    n_points)
    {
      for (unsigned int place = 0; place < profiles.size(); ++place)
        if (profiles[place].test == wanted.test &&
            profiles[place].trial == wanted.trial &&
            profiles[place].component == wanted.component)
          return place;
      profiles.emplace_back(wanted).values.assign(n_points, 1.);
      return profiles.size() - 1;
    }

    void
    add_constant_terms(SeparatedForm        &result,
                       const PatchModel     &model,
                       const ParametricForm &form)
    {
      std::vector<double> weights(form.weights.size());
      GridGeometry        corner(model.patch, {{{0.}, {0.}, {0.}}});
      corner.move_to(0, 0);
      corner.weights(form, weights.data(), 1);
      for (const auto &[test, trial, weight] : form.terms)
        result.terms.push_back(
          {unit_profile(result.x,
                        {test.orders[0], trial.orders[0], {}, test.component},
                        result.grid[0].size()),
           unit_profile(result.z,
                        {test.orders[2], trial.orders[2], {}, trial.component},
                        result.grid[2].size()),
           {test.orders[1],
            trial.orders[1],
            std::vector<double>(result.grid[1].size(), weights[weight])}});
    }
  } // namespace

  double
  SeparatedForm::cost(const double width) const
  {
    std::set<unsigned int>                          along_x, along_z;
    std::set<std::pair<unsigned int, unsigned int>> along_y;
    for (const Term &term : terms)
      {
        along_x.insert(term.x);
        along_z.insert(term.z);
        along_y.emplace(term.x, term.z);
      }
    return width * (along_x.size() + along_z.size()) +
           (grid[1].size() > 1 ? width : 1.) * along_y.size();
  }

  std::optional<SeparatedForm>
  separate(const PatchModel &model,
           const Form        form,
           const MPI_Comm    communicator)
  {
    const ParametricForm parametric(model, form);
    PatchModel           with_all_faces = model;
    with_all_faces.mass_eta             = 1.;
    SeparatedForm result{grid_of(volume_rules(with_all_faces, 0)), {}, {}, {}};
    if (model.is_uniform())
      {
        add_constant_terms(result, model, parametric);
        return result;
      }

    std::optional<AxisBases>  x, z;
    std::optional<Projection> projection;
    std::atomic<bool>         has_failed = false;
    const std::size_t         ny         = result.grid[1].size(),
                      rank               = Parallel::rank(communicator),
                      n_ranks            = Parallel::n_ranks(communicator);
    Parallel::collectively(communicator, [&] {
      x = find_weight_bases(model.patch, parametric, result.grid, 0);
      z = x ? find_weight_bases(model.patch, parametric, result.grid, 2) : x;
      has_failed = !z;
      if (has_failed)
        return;
      projection.emplace(model, parametric, result.grid, *x, *z);
      const std::size_t lowest = ny * rank / n_ranks;
      Parallel::for_ranges(ny * (rank + 1) / n_ranks - lowest,
                           16,
                           [&](const std::size_t begin, const std::size_t end) {
                             if (!projection->project(lowest + begin,
                                                      lowest + end))
                               has_failed = true;
                           });
    });
    if (Parallel::max(has_failed ? 1. : 0., communicator) > 0.)
      return std::nullopt;
    Parallel::sum(projection->profiles.data(),
                  projection->profiles.size(),
                  communicator);

    const std::vector<unsigned int> first_x = add_profiles(result.x, *x),
                                    first_z = add_profiles(result.z, *z);
    const double negligible                 = separation_tolerance *
                              std::sqrt(result.grid[0].size()) *
                              std::sqrt(result.grid[2].size());
    for (std::size_t t = 0; t < parametric.terms.size(); ++t)
      for (std::size_t k = projection->first[t]; k < projection->first[t + 1];
           ++k)
        {
          const double *y = &projection->profiles[k * ny],
                       *scales =
                         &projection
                            ->profiles[(projection->first.back() + t) * ny];
          const unsigned int pair = k - projection->first[t],
                             n_z  = Projection::rank(*z, t);
          if (!std::equal(
                y, y + ny, scales, [&](const double value, const double scale) {
                  return std::abs(value) <= negligible * scale;
                }))
            result.terms.push_back({first_x[x->of_term[t]] + pair / n_z,
                                    first_z[z->of_term[t]] + pair % n_z,
                                    {parametric.terms[t].test.orders[1],
                                     parametric.terms[t].trial.orders[1],
                                     {y, y + ny}}});
        }
    return result;
  }
} // namespace SoftIGA::internal
